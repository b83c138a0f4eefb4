//! Tile pipelines.

use std::fmt;
use std::sync::Arc;

use crate::error::{Name, Result};
use crate::render::shader::TileStage;
use crate::setters::setters;
use crate::{Device, TileShader};

/// Describes a [`TilePipeline`].
#[derive(Clone)]
pub struct TilePipelineDescriptor {
    label: String,
    stage: TileStage,
}

impl TilePipelineDescriptor {
    /// A pipeline that runs this shader.
    pub fn new(shader: impl TileShader) -> Self {
        Self { label: String::new(), stage: TileStage::new(shader) }
    }

    setters! {}
}

/// A tile shader, ready to be dispatched between the draws of a render pass.
#[derive(Clone)]
pub struct TilePipeline {
    pub(crate) name: Arc<Name>,
    pub(crate) stage: TileStage,
}

impl Device {
    /// Makes a tile pipeline.
    pub fn tile_pipeline(&self, descriptor: &TilePipelineDescriptor) -> Result<TilePipeline> {
        Ok(TilePipeline { name: Name::new("tile pipeline", &descriptor.label).into(), stage: descriptor.stage.clone() })
    }
}

impl fmt::Debug for TilePipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name.0)
    }
}
