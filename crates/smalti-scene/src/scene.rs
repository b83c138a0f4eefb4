//! A model, prepared for drawing.

use smalti::Device;
use smalti_formats::Model;
use smalti_meshlet::Statistics;

use crate::{Error, Preparation};

/// A model, prepared for drawing.
#[derive(Debug)]
pub struct Scene {
    statistics: Statistics,
}

impl Scene {
    /// Prepares a model.
    pub fn new(_device: &Device, _model: Model, _preparation: &Preparation) -> Result<Self, Error> {
        Err(Error::Invalid("no renderer yet".into()))
    }

    /// How well the meshes fill their meshlets.
    pub fn meshlet_statistics(&self) -> Statistics {
        self.statistics
    }
}
