//! What a model takes of `--max-memory`, worked out before the memory is allocated.
//!
//! Its arrays and its copies must fit, or it is refused. Meshlets, mipmaps and working memory cannot be known as well,
//! nor be done without, so where only they pass the limit there is a warning.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Result, ensure};
use smalti_formats::{Instance, Mesh, Model};
use smalti_scene::{Preparation, Scene};

use super::Reuse;
use crate::Frontend;
use crate::memory::{self, Size};

/// An instance in a model.
const MODEL_INSTANCE_BYTES: u64 = size_of::<Instance>() as u64;
/// An instance in a scene: its placement, and whether it shows.
const SCENE_INSTANCE_BYTES: u64 = 128;
/// An object group: its place in the BVH, and in a frame's list of what may be seen.
const OBJECT_GROUP_BYTES: u64 = 28;
/// The primitives of an object group whose meshlets are half full.
const OBJECT_GROUP_PRIMITIVES: usize = 1 << 14;

/// The sizes of a model and its copies, which stay known when a scene has taken its arrays.
#[derive(Clone, Copy)]
pub(super) struct ModelCost {
    mesh_bytes: u64,
    /// The positions and indices among those.
    shape_bytes: u64,
    image_bytes: u64,
    largest_image_bytes: u64,
    instances: u64,
    object_groups: u64,
    /// What stays beside the scene.
    kept_bytes: u64,
}

impl ModelCost {
    /// For a model that has yet to get these copies.
    pub fn new(model: &Model, copies: u32, reuse: &Reuse) -> Self {
        let images = || model.images.iter().map(|image| image.rgba.len() as u64);
        let primitives = |instance: &Instance| model.meshes.get(instance.mesh).map_or(0, Mesh::primitive_count);
        let groups = model.instances.iter().map(|one| primitives(one).div_ceil(OBJECT_GROUP_PRIMITIVES) as u64);
        let copied = |count: u64| count * u64::from(copies);
        let mesh_bytes = model.meshes.iter().map(mesh_bytes).sum();
        let shape_bytes = model.meshes.iter().map(shape_bytes).sum();
        let image_bytes = images().sum();
        let instances = copied(model.instances.len() as u64);
        let kept_bytes = match reuse {
            Reuse::Once => 0,
            Reuse::AnySettings(_) => instances * MODEL_INSTANCE_BYTES,
            Reuse::KeepArrays => instances * MODEL_INSTANCE_BYTES + mesh_bytes + image_bytes,
        };
        let largest_image_bytes = images().max().unwrap_or(0);
        Self {
            mesh_bytes,
            shape_bytes,
            image_bytes,
            largest_image_bytes,
            instances,
            object_groups: copied(groups.sum()),
            kept_bytes,
        }
    }

    /// Refuses copies that would pass the limit, or that the system has no memory for.
    pub fn check_copies(&self, copies: u32, reuse: &Reuse, max_memory: Option<u64>) -> Result<()> {
        let lists = if matches!(reuse, Reuse::Once) { 1 } else { 2 };
        let instance_bytes = self.instances * (lists * MODEL_INSTANCE_BYTES + SCENE_INSTANCE_BYTES);
        let bytes = instance_bytes + self.object_groups.saturating_sub(self.instances) * OBJECT_GROUP_BYTES;
        let needed = self.mesh_bytes + self.image_bytes + bytes;
        if let Some(limit) = max_memory {
            ensure!(
                needed <= limit,
                "{copies} copies need {}, more than --max-memory allows ({})",
                Size(needed),
                Size(limit)
            );
        }
        memory::check_available(bytes, format_args!("{copies} copies"))
    }

    /// Fails if the system has no memory to build a scene.
    pub fn check_scene(&self, preparation: &Preparation) -> Result<()> {
        // With one thread, for a refusal must not rest on the worst case.
        memory::check_available(self.building_bytes(preparation, 1), "its meshlets and textures")
    }

    /// Fails if the system has no memory for a clone of the model.
    pub fn check_clone(&self) -> Result<()> {
        memory::check_available(self.model_bytes(), "a copy of the model")
    }

    /// About the most that is held while a scene is built.
    pub fn building_peak(&self, preparation: &Preparation, threads: usize) -> u64 {
        self.model_bytes() + self.building_bytes(preparation, threads)
    }

    /// What is held while a scene is drawn.
    pub fn held_bytes(&self, scene: &Scene) -> u64 {
        let geometry = scene.footprint().total_bytes().max(self.mesh_bytes);
        let instances = self.instances * SCENE_INSTANCE_BYTES + self.object_groups * OBJECT_GROUP_BYTES;
        self.kept_bytes + geometry + self.image_bytes / 3 * 4 + instances
    }

    /// What building a scene takes besides the model.
    pub fn building_bytes(&self, preparation: &Preparation, threads: usize) -> u64 {
        // Each thread holds an image until its texture is filled. Mipmaps add a third.
        let textures = (self.largest_image_bytes * threads as u64).min(self.image_bytes).max(self.image_bytes / 3);
        // Meshlets repeat the arrays. The lists that cut them, and the normals that are made, take about as much as the
        // positions and indices; simplifying takes twice that again.
        let meshlets = self.mesh_bytes + self.shape_bytes * if preparation.levels_of_detail { 3 } else { 1 };
        self.kept_bytes + textures.max(self.image_bytes / 3 + meshlets + self.instances * SCENE_INSTANCE_BYTES)
    }

    fn model_bytes(&self) -> u64 {
        self.mesh_bytes + self.image_bytes + self.instances * MODEL_INSTANCE_BYTES
    }
}

fn mesh_bytes(mesh: &Mesh) -> u64 {
    fn bytes<T>(array: &Option<Vec<T>>) -> usize {
        array.as_deref().map_or(0, size_of_val)
    }
    let attributes = bytes(&mesh.normals) + bytes(&mesh.tangents) + bytes(&mesh.colors);
    let uvs: usize = mesh.uvs.iter().map(bytes).sum();
    shape_bytes(mesh) + (attributes + uvs) as u64
}

fn shape_bytes(mesh: &Mesh) -> u64 {
    (size_of_val(&mesh.positions[..]) + size_of_val(&mesh.indices[..])) as u64
}

/// Warns, once for a model, that it has passed `--max-memory` by more than the tolerance of a quarter.
pub(crate) struct PeakWarning {
    max_memory: Option<u64>,
    /// The process's peak before the model was read, which an earlier model may have set.
    earlier_peak: Option<u64>,
    is_given: AtomicBool,
}

impl PeakWarning {
    /// For a model that is about to be read.
    pub fn new(frontend: &dyn Frontend, max_memory: Option<u64>) -> Self {
        Self { max_memory, earlier_peak: max_memory.and_then(|_| frontend.peak_memory()), is_given: false.into() }
    }

    /// For the same model with other copies or another scene.
    pub fn again(&self) -> Self {
        Self { is_given: false.into(), ..*self }
    }

    /// The limit.
    pub fn max_memory(&self) -> Option<u64> {
        self.max_memory
    }

    /// Goes by an estimate of the peak.
    pub fn check_estimate(&self, frontend: &dyn Frontend, name: &str, bytes: u64) {
        let is_passed = |&limit: &u64| bytes > limit.saturating_add(limit / 4);
        if let Some(limit) = self.max_memory.filter(is_passed)
            && !self.is_given.swap(true, Relaxed)
        {
            frontend.warn(&format!(
                "{name}: with its meshlets and working memory it takes about {}, more than --max-memory ({}), which \
                 refuses only a model or a picture that does not fit on its own",
                Size(bytes),
                Size(limit)
            ));
        }
    }

    /// Goes by the process's own peak, where the front end knows it. That also finds what no estimate foresees.
    pub fn check_process(&self, frontend: &dyn Frontend, name: &str) {
        let peak = self.earlier_peak.and_then(|earlier| frontend.peak_memory().filter(|&peak| peak > earlier));
        if let Some(peak) = peak {
            self.check_estimate(frontend, name, peak);
        }
    }
}
