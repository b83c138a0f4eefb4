//! Shaders whose layout is known only at run time, such as those of WGSL. Not part of the API.
//!
//! Such a shader states its [`Interface`] as data, and is given a [`Call`] that deals in words. Its crate compiles its
//! own code for each level, through [`Simd::run`]; no stage of the pipeline is compiled again for it.

mod resources;
mod sources;

use std::any::Any;

pub use resources::{BufferWords, ImageTraits, interleave_four};
pub use sources::*;

pub use crate::compute::runtime::ComputeRun;
use crate::lanes::{Level, dispatch};
pub use crate::render::runtime_fragment::{Attributes, FragmentRun, RuntimeFragments};
pub use crate::render::runtime_geometry::{MeshRun, ObjectRun, VertexRun};
use crate::resource::Binding;
pub use crate::texture::{format::Numbers, sample::Extras};
use crate::{Bindings, Effects, Lanes, Topology};

/// One function of a shading language.
pub trait RuntimeShader: Any + Send + Sync {
    /// What it takes and gives.
    fn interface(&self) -> &Interface;
    /// Why it cannot be in any pipeline, if so.
    fn check(&self) -> Result<(), String>;
    /// The bindings to run with, from those that the encoder holds for its stage.
    fn select(&self, set: Option<&dyn Any>) -> Result<Selected, String>;
    /// Runs it, with the bound form of what it selected.
    fn run(&self, simd: Simd, bound: &(dyn Any + Send + Sync), call: Call<'_>);
}

/// Bindings of any type.
pub struct Selected(pub(crate) Binding);

impl Selected {
    /// Declares what they use.
    pub fn new(bindings: impl Bindings) -> Self {
        Self(Binding::new(bindings))
    }
}

/// One piece of work for a stage.
#[expect(missing_docs)]
pub enum Call<'a> {
    Object(ObjectRun<'a>),
    Mesh(MeshRun<'a>),
    Vertex(VertexRun<'a>),
    Fragment(FragmentRun<'a>),
    Compute(ComputeRun),
}

/// One attribute of a vertex or a primitive.
#[derive(Clone, Debug)]
#[expect(missing_docs)]
pub struct Field {
    pub location: u32,
    pub numbers: Numbers,
    pub words: usize,
}

impl Field {
    /// The location of a primitive's number, if a mesh stage gives it one.
    pub const PRIMITIVE_INDEX: u32 = u32::MAX;
}

/// What the constants and types of a Rust shader say. Fields lie one after another, in the order of their locations.
#[derive(Clone, Debug)]
#[expect(missing_docs)]
pub struct Interface {
    pub name: String,
    /// `object`, `mesh`, `vertex`, `fragment` or `compute`.
    pub stage: &'static str,
    pub threads: [u32; 3],
    pub payload_bytes: usize,
    /// What a vertex stage fetches, or a fragment stage returns.
    pub external: Vec<Field>,
    pub vertex: Vec<Field>,
    pub primitive: Vec<Field>,
    pub topology: Topology,
    pub max_vertices: usize,
    pub max_primitives: usize,
    pub clip_distances: usize,
    pub effects: Effects,
}

/// A level that the processor has.
#[derive(Clone, Copy)]
pub struct Simd(pub(crate) Level);

/// Work that is generic over the level.
pub trait AtLevel {
    /// Does the work.
    fn run<S: Lanes>(self);
}

impl Simd {
    /// Does `work` with this level's instructions.
    #[inline(always)]
    pub fn run(self, work: impl AtLevel) {
        dispatch!(self.0, S => work.run::<S>());
    }
}
