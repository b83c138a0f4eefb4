//! Draws models: cameras, materials, lighting and the model renderer, all on Smalti's public pipeline API.
//!
//! Take an [`Outline`] of a model to frame [`Camera`]s, turn the model into a [`Scene`], and let a [`Renderer`] draw
//! [`Frame`]s of it.

extern crate smalti_core as smalti;

mod camera;
mod error;
#[doc(hidden)]
pub mod export;
mod frame;
mod look;
mod renderer;
mod scene;
mod settings;

pub use camera::{Camera, Framing, Intrinsics, Lens, Outline, Shapes, Up, View};
pub use error::Error;
pub use frame::Frame;
pub use renderer::Renderer;
pub use scene::{Footprint, Scene, replicate};
pub use settings::{
    Color, Culling, Environment, Markers, Outputs, Packing, Preparation, Section, Settings, Shading, Technique,
};
