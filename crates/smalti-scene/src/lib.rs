//! Draws models: cameras, materials, lighting and the model renderer, all on Smalti's public pipeline API.
//!
//! Take an [`Outline`] of a model to frame [`Camera`]s, turn the model into a [`Scene`], and let a [`Renderer`] draw
//! [`Frame`]s of it.

// Each module uses only those before it: `settings` and `camera`, `look`, `scene`, `plan`, `renderer`, `export`.

extern crate smalti_core as smalti;

mod camera;
mod error;
#[doc(hidden)]
pub mod export;
mod frame;
mod look;
mod plan;
mod renderer;
mod scene;
mod settings;
mod stats;

pub use camera::{Camera, Framing, Intrinsics, Lens, Outline, View};
pub use error::Error;
pub use frame::Frame;
/// The version of glam whose vectors and transforms this module takes.
pub use glam;
pub use renderer::Renderer;
pub use scene::{Scene, make_copies};
pub use settings::{
    Clip, Color, CreaseAngle, Culling, Environment, Markers, Outputs, Packing, Preparation, RendererKind, Settings,
    Shading,
};
pub use smalti_formats::Up;
pub use stats::Stats;
