//! Moves and hides instances. The meshes stay as they were prepared; only the draws are sorted again.

use std::ops::Range;

use glam::DAffine3;
use smalti::{Buffer, Device, DrawCommand};
use smalti_meshlet::Statistics;

use super::indexed::Commands;
use super::patch::{Batch, Details, Patch};
use super::placement::{Draw, Instance, Job, Jobs, Kind, Work, by_kind};
use super::tree::Tree;
use super::{Contents, Scene};
use crate::Error;
use crate::error::check_model;

/// What each instance of a mesh adds to a scene.
#[derive(Debug)]
pub(super) struct Share {
    /// Unless it is mirrored.
    pub kind: Kind,
    /// Of the finest level.
    pub statistics: Statistics,
    /// At all levels.
    pub meshlets: u64,
}

/// What draws are made from. The lists have an entry for each mesh.
#[derive(Debug)]
pub(super) enum Stock {
    Meshlets { ranges: Vec<Range<usize>>, patches: Buffer<Patch>, batches: Buffer<Batch>, details: Buffer<Details> },
    Indexed { commands: Vec<DrawCommand>, short_indices: Buffer<u16>, long_indices: Buffer<u32> },
}

impl Scene {
    /// How many instances the model has, hidden or not.
    pub fn instance_count(&self) -> usize {
        self.is_shown.len()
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
        let mut instances = self.instances.to_vec();
        let count = self.instance_count();
        for (index, world_from_mesh) in moves {
            check_model(index < count, format_args!("there is no instance {index}: the scene has {count}"))?;
            check_model(world_from_mesh.is_finite(), format_args!("the placement of instance {index} is not finite"))?;
            instances[index] = Instance::new(instances[index].mesh as usize, world_from_mesh);
        }
        let instances = device.buffer("instances", instances)?;
        instances.read(|all| device.install(|| self.contents.arrange(device, all, &self.is_shown)))??;
        self.instances = instances;
        self.appearance.forget_ground();
        Ok(())
    }

    /// Draws only the instances, by their index in the model, for which `is_shown` holds. They keep their ids, and
    /// clip planes and the ground stay where they are.
    pub fn set_visibility(&mut self, device: &Device, is_shown: impl FnMut(usize) -> bool) -> Result<(), Error> {
        let is_shown: Vec<_> = (0..self.instance_count()).map(is_shown).collect();
        if is_shown != self.is_shown {
            self.instances.read(|all| device.install(|| self.contents.arrange(device, all, &is_shown)))??;
            self.is_shown = is_shown;
            self.appearance.forget_ground();
        }
        Ok(())
    }
}

impl Contents {
    /// Makes the draws of the instances that are shown, and counts them. Runs on rayon's current pool.
    pub(super) fn arrange(&mut self, device: &Device, instances: &[Instance], is_shown: &[bool]) -> Result<(), Error> {
        let shown = || (0..).zip(instances).filter(|&(index, _)| is_shown[index as usize]);
        let share = |instance: &Instance| &self.shares[instance.mesh as usize];
        let kinds = shown().map(|(index, instance)| (share(instance).kind.of(instance), index, instance.mesh as usize));
        let draws = match &self.stock {
            Stock::Meshlets { ranges, patches, batches, details } => {
                let jobs = |instance, mesh: usize| {
                    ranges[mesh].clone().map(move |patch| Job { instance, patch: patch as u32 })
                };
                let draw = |(kind, jobs)| {
                    let tree = patches.read(|patches| Tree::new(jobs, instances, patches));
                    let patches = patches.clone();
                    let batches = batches.clone();
                    let details = details.clone();
                    Draw { kind, work: Work::Jobs(Jobs { tree, patches, batches, details }) }
                };
                by_kind(kinds.map(|(kind, index, mesh)| (kind, jobs(index, mesh)))).map(draw).collect()
            }
            Stock::Indexed { commands, short_indices, long_indices } => {
                let command = |(kind, first_instance, mesh): (Kind, u32, usize)| {
                    (kind, [DrawCommand { first_instance, ..commands[mesh] }])
                };
                let draw = |(kind, commands): (Kind, Vec<DrawCommand>)| {
                    let short_indices = short_indices.clone();
                    let long_indices = long_indices.clone();
                    let commands =
                        Commands { commands: device.buffer("draws", commands)?, short_indices, long_indices };
                    Ok(Draw { kind, work: Work::Commands(commands) })
                };
                by_kind(kinds.map(command)).map(draw).collect::<Result<_, Error>>()?
            }
        };
        let mut placed = Statistics::default();
        let mut at_all_levels = 0;
        for (_, instance) in shown() {
            placed += share(instance).statistics;
            at_all_levels += share(instance).meshlets;
        }
        self.draws = draws;
        self.placed = placed;
        self.placed_at_all_levels = at_all_levels;
        Ok(())
    }
}
