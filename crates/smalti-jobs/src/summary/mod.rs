//! What is told of models and frames, in the form that JSON has.
//!
//! Keys are American and in snake case. A time is in milliseconds, and its key ends in `_ms`. A key is never left
//! out; without a value it is `null`.
#![allow(missing_docs, reason = "the fields are keys of JSON, which the manual explains")]

mod contents;
mod json;
mod meshlets;
mod stats;

use std::time::Duration;

use anyhow::{Context as _, Result};
use serde::Serialize;
use smalti_scene::{Preparation, Scene};

pub use contents::Contents;
pub use json::escape_json;
pub use meshlets::StoredMeshlets;
pub use stats::MeanStats;

use crate::model::{Origin, PeakWarning, load, load_options};
use crate::options::Options;
use crate::{Context, Usage};

/// What a model file holds, and how it is stored as meshlets.
#[derive(Serialize)]
pub struct ModelSummary {
    #[serde(flatten)]
    pub contents: Contents,
    pub stored_meshlets: StoredMeshlets,
}

impl ModelSummary {
    /// Reads a model, without decoding its images, as the options about loading, packing and the processor say. Its
    /// scene is returned too, for a process that ends next is quicker if it does not free it.
    pub fn read(context: &Context, origin: Origin, options: &Options) -> Result<(Self, Option<Scene>)> {
        let mut preparation = Preparation::default();
        preparation.packing = options.packing.packing();
        preparation.packing.validate().map_err(Usage::error)?;
        let device = context.device(&options.processor)?;
        let name = origin.name();
        let mut load_options = load_options(context, &options.loading);
        load_options.decode_images = false;
        let peak_warning = PeakWarning::new(&*context.frontend, options.loading.max_memory);
        let mut model = load(context, &device, origin, &load_options)?;
        let contents = device.install(|| Contents::new(&model))?;
        // They were counted, but not decoded.
        model.images.clear();
        let scene = contents.has_triangles().then(|| Scene::new(&device, model, &preparation));
        let scene = scene.transpose().with_context(|| name.clone())?;
        let stored_meshlets = device.install(|| scene.as_ref().map(StoredMeshlets::new).unwrap_or_default())?;
        peak_warning.check_process(&*context.frontend, &name);
        Ok((Self { contents, stored_meshlets }, scene))
    }
}

/// To the microsecond.
pub fn milliseconds(duration: Duration) -> f64 {
    duration.as_micros() as f64 / 1000.0
}
