//! What is chosen once for a scene.

use smalti_meshlet::Builder;

use super::{Settings, Shading};

/// How to turn a model into a [`Scene`](crate::Scene). The default can be drawn with any settings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Preparation {
    /// The meshlet builder. It never changes a pixel.
    pub builder: Builder,
    /// Keep the model's normals, and make those that it lacks.
    pub normals: bool,
    /// Keep the model's textures.
    pub textures: bool,
}

impl Preparation {
    /// The least that these settings need.
    pub fn new(settings: &Settings, builder: Builder) -> Self {
        let lit = settings.shading != Shading::Unlit || settings.ambient_occlusion || settings.edges;
        // Even a depth map needs textures, for their alpha may cut holes.
        Self { builder, normals: settings.outputs.normals || (settings.outputs.color && lit), textures: true }
    }
}

impl Default for Preparation {
    fn default() -> Self {
        Self { builder: Builder::default(), normals: true, textures: true }
    }
}
