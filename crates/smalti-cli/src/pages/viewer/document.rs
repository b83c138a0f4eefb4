//! The model that is open. It is kept whole, to be prepared again for other options.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde::Serialize;
use smalti_core::Device;
use smalti_formats::Model;
use smalti_scene::export::Shapes;
use smalti_scene::{Outline, make_copies};

use super::watch::Source;
use crate::json::{Contents, milliseconds};
use crate::options::{Loading, Shown, part_count};

/// The page lists no more parts than this; the rest can still be picked.
const MOST_LISTED: usize = 100_000;

pub struct Document {
    /// With its copies. Another arrangement is another allocation.
    pub model: Arc<Model>,
    copies: u32,
    own_instances: usize,
    shapes: Shapes,
    /// The last that was asked for.
    outline: Option<(Shown, Arc<Outline>)>,
    load_time: Duration,
}

/// What the page shows of it.
#[derive(Serialize)]
pub struct Description<'a> {
    #[serde(flatten)]
    contents: Contents,
    parts: usize,
    part_names: Vec<&'a str>,
    load_ms: f64,
}

impl Document {
    pub fn load(source: &Source, device: &Device) -> Result<Self> {
        let start = Instant::now();
        let model = source.load(device)?;
        let shapes = device.install(|| Shapes::new(&model))?;
        let shown = Shown(vec![true; part_count(&model)]);
        let own_instances = model.instances.len();
        let load_time = start.elapsed();
        let mut document = Self { model: Arc::new(model), copies: 1, own_instances, shapes, outline: None, load_time };
        document.outline(device, &shown).with_context(|| Loading::describe(&source.path))?;
        Ok(document)
    }

    pub fn set_copies(&mut self, device: &Device, copies: u32) -> Result<()> {
        if copies != self.copies {
            let mut model = Model::clone(&self.model);
            model.instances.truncate(self.own_instances);
            self.shapes = device.install(|| make_copies(&mut model, copies).map(|()| Shapes::new(&model)))??;
            self.model = Arc::new(model);
            self.copies = copies;
            self.outline = None;
        }
        Ok(())
    }

    pub fn outline(&mut self, device: &Device, shown: &Shown) -> Result<Arc<Outline>> {
        if let Some((_, outline)) = self.outline.as_ref().filter(|(last, _)| last == shown) {
            return Ok(outline.clone());
        }
        let outline = Arc::new(device.install(|| shown.outline(&self.model, &self.shapes))??);
        Ok(self.outline.insert((shown.clone(), outline)).1.clone())
    }

    pub fn describe(&self, device: &Device) -> Result<Description<'_>> {
        let parts = self.model.instances.chunk_by(|a, b| a.part == b.part).take(MOST_LISTED);
        Ok(Description {
            contents: device.install(|| Contents::new(&self.model))?,
            parts: part_count(&self.model),
            part_names: parts.map(|instances| &*instances[0].name).collect(),
            load_ms: milliseconds(self.load_time),
        })
    }
}
