//! Where a scene's meshes stand, and which are shown. When that changes the geometry stays as it was prepared, and only
//! the draws are sorted again.

use glam::DAffine3;
use smalti::{Buffer, Device, DrawCommand};
use smalti_meshlet::Statistics;

use super::Scene;
use super::bvh::Bvh;
use super::geometry::{Geometry, MeshStorage};
use super::indexed::Commands;
use super::magnitudes::Magnitudes;
use super::placement::{Draw, Instance, Job, Jobs, Kind, Work, by_kind};
use crate::Error;
use crate::error::check_model;

#[derive(Debug)]
pub(crate) struct Instances {
    /// In the model's order, hidden ones too.
    pub buffer: Buffer<Instance>,
    /// For each instance.
    is_shown: Vec<bool>,
    /// Those that are shown, sorted by their state.
    pub draws: Vec<Draw>,
    /// The finest meshlets of all that are shown.
    pub totals: Statistics,
    /// Their meshlets at all levels of detail.
    pub meshlets_at_all_levels: u64,
    /// Of their faces, if they have any.
    pub magnitudes: Option<Magnitudes>,
}

impl Instances {
    /// Runs on rayon's current pool.
    pub(super) fn new(
        device: &Device,
        geometry: &Geometry,
        buffer: Buffer<Instance>,
        is_shown: Vec<bool>,
    ) -> Result<Self, Error> {
        let mut totals = Statistics::default();
        let mut meshlets_at_all_levels = 0;
        let mut magnitudes = None;
        let draws = buffer.read(|instances| {
            for (instance, _) in instances.iter().zip(&is_shown).filter(|(_, is_shown)| **is_shown) {
                let summary = &geometry.summaries[instance.mesh as usize];
                totals += summary.statistics;
                meshlets_at_all_levels += summary.meshlets;
                magnitudes = magnitudes.into_iter().chain(Magnitudes::of(instance, summary)).reduce(Magnitudes::union);
            }
            sort_into_draws(device, geometry, instances, &is_shown)
        })?;
        Ok(Self { buffer, is_shown, draws, totals, meshlets_at_all_levels, magnitudes })
    }
}

fn sort_into_draws(
    device: &Device,
    geometry: &Geometry,
    instances: &[Instance],
    is_shown: &[bool],
) -> Result<Vec<Draw>, Error> {
    let shown = (0..).zip(instances).filter(|&(index, _)| is_shown[index as usize]);
    let kinds = shown.map(|(index, instance)| {
        let mesh = instance.mesh as usize;
        (geometry.summaries[mesh].kind.of(instance), index, mesh)
    });
    match &geometry.storage {
        MeshStorage::Meshlets { ranges, patches, batches, details } => {
            let jobs =
                |instance, mesh: usize| ranges[mesh].clone().map(move |patch| Job { instance, patch: patch as u32 });
            let draw = |(kind, jobs)| {
                let bvh = patches.read(|patches| Bvh::new(jobs, instances, patches));
                let patches = patches.clone();
                let batches = batches.clone();
                let details = details.clone();
                Draw { kind, work: Work::Jobs(Jobs { bvh, patches, batches, details }) }
            };
            Ok(by_kind(kinds.map(|(kind, index, mesh)| (kind, jobs(index, mesh)))).map(draw).collect())
        }
        MeshStorage::Indexed { commands, short_indices, long_indices } => {
            let command = |(kind, first_instance, mesh): (Kind, u32, usize)| {
                (kind, [DrawCommand { first_instance, ..commands[mesh] }])
            };
            let draw = |(kind, commands): (Kind, Vec<DrawCommand>)| {
                let short_indices = short_indices.clone();
                let long_indices = long_indices.clone();
                let commands = Commands { commands: device.buffer("draws", commands)?, short_indices, long_indices };
                Ok(Draw { kind, work: Work::Commands(commands) })
            };
            by_kind(kinds.map(command)).map(draw).collect()
        }
    }
}

impl Scene {
    /// How many instances the model has, hidden or not.
    pub fn instance_count(&self) -> usize {
        self.instances.is_shown.len()
    }

    /// Gives instances, by their index in the model, new placements in the world. After an error nothing has moved.
    ///
    /// The time depends on the number of instances, not on their triangles. The scene keeps the model's
    /// first box, so clip planes and the ground stay where they are.
    pub fn move_instances(
        &mut self,
        device: &Device,
        moves: impl IntoIterator<Item = (usize, DAffine3)>,
    ) -> Result<(), Error> {
        let mut instances = self.instances.buffer.to_vec();
        let count = self.instance_count();
        for (index, world_from_mesh) in moves {
            check_model(index < count, format_args!("there is no instance {index}: the scene has {count}"))?;
            check_model(world_from_mesh.is_finite(), format_args!("the placement of instance {index} is not finite"))?;
            instances[index] = Instance::new(instances[index].mesh as usize, world_from_mesh);
        }
        self.set_instances(device, device.buffer("instances", instances)?, self.instances.is_shown.clone())
    }

    /// Draws only the instances, by their index in the model, for which `is_shown` holds. They keep their ids, and
    /// clip planes and the ground stay where they are.
    pub fn set_visibility(&mut self, device: &Device, is_shown: impl FnMut(usize) -> bool) -> Result<(), Error> {
        let is_shown: Vec<_> = (0..self.instance_count()).map(is_shown).collect();
        if is_shown == self.instances.is_shown {
            return Ok(());
        }
        self.set_instances(device, self.instances.buffer.clone(), is_shown)
    }

    fn set_instances(&mut self, device: &Device, buffer: Buffer<Instance>, is_shown: Vec<bool>) -> Result<(), Error> {
        self.instances = device.install(|| Instances::new(device, &self.geometry, buffer, is_shown))??;
        self.ground = Default::default();
        Ok(())
    }
}
