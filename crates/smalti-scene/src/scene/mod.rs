//! A model, prepared for drawing.
//!
//! Each mesh is `cut` into meshlets. `geometry` packs them into `block`s of words, with compact `attributes`, and their
//! bounds into the `patch`es that object groups test. `placement` sorts the instances into draws, each with a `tree`
//! of boxes. For the standard renderer, `indexed` keeps meshes whole. `arrange` makes the draws, again whenever
//! instances are moved or hidden.

mod arrange;
pub(crate) mod attributes;
pub(crate) mod block;
mod check;
mod copies;
mod curve;
mod cut;
mod footprint;
pub(crate) mod geometry;
pub(crate) mod halves;
pub(crate) mod indexed;
pub(crate) mod patch;
pub(crate) mod placement;
pub(crate) mod tree;

use rayon::prelude::*;
use smalti::{Buffer, Device};
use smalti_formats::{Bounds, DEFAULT_CREASE_DEGREES, Model};
use smalti_meshlet::Statistics;

use arrange::{Share, Stock};
pub use copies::make_copies;
pub use footprint::Footprint;
use geometry::MeshInfo;
use placement::{Draw, Instance};

use crate::look::Appearance;
use crate::{Error, Preparation, RendererKind};

/// A model, prepared for drawing. Drawing does not change it, so any number of renderers can draw it at once.
#[derive(Debug)]
pub struct Scene {
    pub(crate) contents: Contents,
    pub(crate) instances: Buffer<Instance>,
    pub(crate) appearance: Appearance,
    pub(crate) preparation: Preparation,
    bounds: Option<Bounds>,
    /// For each instance.
    is_shown: Vec<bool>,
}

/// A scene's geometry, for either renderer.
#[derive(Debug)]
pub(crate) struct Contents {
    /// The [`Block`](block::Block)s.
    pub words: Buffer<u32>,
    pub meshes: Buffer<MeshInfo>,
    pub draws: Vec<Draw>,
    /// The finest meshlets of all shown instances together.
    pub placed: Statistics,
    /// The meshlets of all instances at all levels.
    pub placed_at_all_levels: u64,
    /// For each mesh.
    shares: Vec<Share>,
    stock: Stock,
    statistics: Statistics,
    footprint: Footprint,
}

impl Contents {
    /// With nothing arranged or counted yet.
    fn new(
        words: Buffer<u32>,
        meshes: Buffer<MeshInfo>,
        shares: Vec<Share>,
        stock: Stock,
        footprint: Footprint,
    ) -> Self {
        let (draws, placed, placed_at_all_levels, statistics) = Default::default();
        Self { words, meshes, draws, placed, placed_at_all_levels, shares, stock, statistics, footprint }
    }
}

impl Scene {
    /// Prepares a model on the device's threads, and frees its arrays along the way.
    pub fn new(device: &Device, mut model: Model, preparation: &Preparation) -> Result<Self, Error> {
        preparation.packing.validate()?;
        device.install(|| check::check(&model))??;
        let images = std::mem::take(&mut model.images);
        let appearance = Appearance::new(device, &model, images)?;
        device.install(|| Self::with_appearance(device, model, appearance, preparation))?
    }

    fn with_appearance(
        device: &Device,
        mut model: Model,
        appearance: Appearance,
        preparation: &Preparation,
    ) -> Result<Self, Error> {
        drop_what_is_not_drawn(&mut model, preparation);
        let bounds = preparation.bounds.then(|| model.bounds()).flatten();
        if preparation.normals {
            model.make_normals(DEFAULT_CREASE_DEGREES);
        }
        if preparation.packing.half_attributes {
            model.meshes.iter_mut().try_for_each(halves::round)?;
        }
        let Model { meshes, instances, materials, .. } = model;
        let instances = instances.into_par_iter().with_min_len(1024);
        let instances: Vec<_> = instances.map(|one| Instance::new(one.mesh, one.world_from_mesh)).collect();
        let mut contents = match preparation.packing.renderer {
            RendererKind::Mesh => geometry::prepare(device, meshes, &instances, &materials, preparation)?,
            RendererKind::Standard => indexed::prepare(device, meshes, &materials, &preparation.packing)?,
        };
        let is_shown = vec![true; instances.len()];
        contents.arrange(device, &instances, &is_shown)?;
        let instances = device.buffer("instances", instances)?;
        let preparation = preparation.clone();
        Ok(Self { contents, instances, appearance, preparation, bounds, is_shown })
    }

    /// How well the triangle meshes fill their meshlets. Each mesh counts once, and simplified surfaces not at all.
    pub fn meshlet_statistics(&self) -> Statistics {
        self.contents.statistics
    }

    /// The memory that its geometry takes.
    #[doc(hidden)]
    pub fn footprint(&self) -> Footprint {
        self.contents.footprint
    }

    /// The model's tight box in world space, if the preparation asked for it and something finite is drawn.
    #[doc(hidden)]
    pub fn bounds(&self) -> Option<Bounds> {
        self.bounds
    }
}

fn drop_what_is_not_drawn(model: &mut Model, preparation: &Preparation) {
    let mut is_placed = vec![false; model.meshes.len()];
    model.instances.iter().for_each(|instance| is_placed[instance.mesh] = true);
    for (mesh, is_placed) in model.meshes.iter_mut().zip(is_placed) {
        if !is_placed {
            mesh.material = std::mem::take(mesh).material;
        }
        if !preparation.normals {
            mesh.normals = None;
            mesh.tangents = None;
        }
    }
}
