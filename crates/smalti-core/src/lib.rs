//! The mesh-shading, tile-based deferred pipeline of Smalti. Use it through the `smalti` crate.
//!
//! Passes (`render`, `compute` and `blit`) build on `command`, and that on `resource`, `texture`, `probe` and `device`.
//! `capture` stands above them all, and nothing imports it.
#![warn(missing_debug_implementations)]

// The macros name everything through `smalti`.
extern crate self as smalti;

mod blit;
#[allow(missing_debug_implementations, reason = "not part of the API")]
mod capture;
mod command;
mod compare;
mod compute;
mod debug;
mod device;
mod error;
mod event;
mod grid;
mod lanes;
mod parallel;
#[allow(missing_debug_implementations, reason = "not part of the API")]
mod probe;
mod render;
mod resource;
#[allow(missing_debug_implementations, reason = "not part of the API")]
mod runtime;
mod setters;
mod texture;
mod type_names;

pub mod limits;

pub use blit::*;
pub use command::*;
pub use compare::CompareFunction;
pub use compute::*;
pub use device::{Device, DeviceDescriptor};
pub use error::Error;
pub use grid::{Grid, Threads};
pub use lanes::{
    Float, Int, LANES, Lanes, Mask, Select, SimdLevel, UInt, Vec2, Vec3, Vec4, Wide, gather, gather_four, load,
    prefetch,
};
pub use render::*;
pub use resource::*;
pub use runtime::{ComputeFunction, FragmentFunction, MeshFunction, ObjectFunction, VertexFunction};
pub use smalti_macros::{Bindings, Wide, shader};
pub use texture::*;

/// What the macros expand to, and what a shading language plugs into. Not part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::lanes::{EntryPoints, WordSink, WordSource, vectorize, vectorize_apart};
    pub use crate::resource::hazards::{Access, Uses};
    pub use crate::runtime::*;
    pub use crate::type_names::short_type;

    pub mod capture {
        pub use crate::capture::*;
        pub use crate::command::site::Stack;
        pub use crate::probe::{Cost, Findings, Measure, Patches, REPEATED, Span, Stage};
    }
}
