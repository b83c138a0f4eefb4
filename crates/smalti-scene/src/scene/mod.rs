//! A model, prepared for drawing: its `geometry`, its `instances`, its appearance and its lights, each kept apart.
//!
//! Each mesh is `cut` into meshlets. `geometry` packs them into `block`s of words, with compact `attributes`, and their
//! bounds into the `patch`es that object groups test. For the standard renderer, `indexed` keeps meshes whole.
//! `instances` sorts the `placement`s into draws, each with a `bvh`, again whenever any are moved or hidden. What only
//! some settings need, the `bounds` and some `cones`, is made when it is first asked for.

pub(crate) mod attributes;
mod bare_points;
pub(crate) mod block;
mod bounds;
pub(crate) mod bvh;
mod check;
mod cones;
mod copies;
mod curve;
mod cut;
mod footprint;
pub(crate) mod geometry;
pub(crate) mod halves;
pub(crate) mod indexed;
mod instances;
mod magnitudes;
pub(crate) mod patch;
pub(crate) mod placement;

use std::sync::OnceLock;

use rayon::prelude::*;
use smalti::{Buffer, Device};
use smalti_formats::{Bounds, Light, Model};
use smalti_meshlet::Statistics;

pub use copies::{check_copy_count, make_copies};
pub use footprint::Footprint;
use geometry::Geometry;
pub(crate) use instances::Instances;
pub(crate) use magnitudes::Magnitudes;
use placement::{Instance, Opacity};

use crate::look::effects::GroundCache;
use crate::look::{Appearance, BoundingSphere, Lighting, Panorama, Punctual};
use crate::{Camera, Error, Preparation, RendererKind, Settings, Shading};

/// A model, prepared for drawing. Drawing does not change it, so any number of renderers can draw it at once.
#[derive(Debug)]
pub struct Scene {
    pub(crate) geometry: Geometry,
    pub(crate) instances: Instances,
    pub(crate) appearance: Appearance,
    /// In world space, as bright as the model has them.
    lights: Vec<Light>,
    /// See [`bare_points::find`].
    bare_points: Option<Buffer<u32>>,
    pub(crate) preparation: Preparation,
    /// The instances where the model had them, around which the box is measured.
    first_instances: Buffer<Instance>,
    bounds: OnceLock<Option<Bounds>>,
    pub(crate) ground: GroundCache,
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
        let bare_points = bare_points::find(device, &model)?;
        // Rounding to half floats loses the positions that the box is measured from, so then it cannot wait.
        let bounds = if preparation.packing.half_attributes { OnceLock::from(model.bounds()) } else { OnceLock::new() };
        // A mesh without normals is drawn flat.
        if preparation.normals && preparation.crease_angle.degrees() > 0.0 {
            model.make_normals(preparation.crease_angle.degrees());
        }
        if preparation.packing.half_attributes {
            model.meshes.iter_mut().try_for_each(halves::round)?;
        }
        let Model { meshes, instances, materials, lights, .. } = model;
        let instances = instances.into_par_iter().with_min_len(1024);
        let instances: Vec<_> = instances.map(|one| Instance::new(one.mesh, one.world_from_mesh)).collect();
        let geometry = match preparation.packing.renderer {
            RendererKind::Mesh => geometry::prepare(device, meshes, &instances, &materials, preparation)?,
            RendererKind::Standard => indexed::prepare(device, meshes, &materials, &preparation.packing)?,
        };
        let is_shown = vec![true; instances.len()];
        let first_instances = device.buffer("instances", instances)?;
        let instances = Instances::new(device, &geometry, first_instances.clone(), is_shown)?;
        let preparation = preparation.clone();
        let ground = GroundCache::default();
        Ok(Self { geometry, instances, appearance, lights, bare_points, preparation, first_instances, bounds, ground })
    }

    /// How well the triangle meshes fill their meshlets. Each mesh counts once, and simplified surfaces not at all.
    /// The first call finds the normal cones of double-sided meshes, on rayon's current pool.
    pub fn meshlet_statistics(&self) -> Statistics {
        self.geometry.meshlet_statistics()
    }

    /// The memory that its geometry takes.
    #[doc(hidden)]
    pub fn footprint(&self) -> Footprint {
        self.geometry.footprint
    }

    /// The model's tight box in world space, if something finite is drawn. Moving or hiding instances does not change
    /// it. The first call measures it, on rayon's current pool.
    #[doc(hidden)]
    pub fn bounds(&self) -> Option<Bounds> {
        let measure = || self.first_instances.read(|instances| bounds::measure(&self.geometry, instances));
        *get_or_make(&self.bounds, measure)
    }

    /// Whether what lies behind surfaces of this opacity shows through them.
    pub(crate) fn is_translucent(&self, opacity: Opacity, settings: &Settings) -> bool {
        opacity == Opacity::Blended
            || (opacity == Opacity::Transmissive && self.appearance.shading(settings) == Shading::Pbr)
            || settings.color.is_some_and(|color| color.0[3] < 255)
    }

    /// Whether any instance that is shown is translucent.
    pub(crate) fn has_translucency(&self, settings: &Settings) -> bool {
        self.instances.draws.iter().any(|draw| self.is_translucent(draw.kind.opacity, settings))
    }

    /// The light of `pbr` in one view. An environment is prepared the first time.
    pub(crate) fn lighting(&self, device: &Device, camera: &Camera, settings: &Settings) -> Result<Lighting, Error> {
        let mut lights = self.lights.clone();
        if !lights.is_empty() {
            Punctual::dim(&mut lights, BoundingSphere::around(device.install(|| self.bounds())?));
        }
        let panorama =
            settings.environment.as_ref().map(|environment| Panorama::of(device, environment)).transpose()?;
        Lighting::new(device, camera, self.appearance.up(settings), panorama, &lights)
    }
}

/// Like [`OnceLock::get_or_init`], but `make` runs outside the lock. A thread that waits for rayon's jobs takes up
/// others, and would deadlock in one that asks for the same value. Threads that race make equal values.
fn get_or_make<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = make();
        cell.get_or_init(|| value)
    })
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
