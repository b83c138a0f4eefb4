//! What changes in an open model: which parts show, where they are, and the scene that is built from it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use glam::DAffine3;
use smalti_core::Device;
use smalti_formats::Model;
use smalti_scene::export::{FramedOutline, Shapes};
use smalti_scene::{Outline, Preparation, Scene};

use super::account::ModelCost;
use super::selection::Selection;
use super::{PartVisibility, Reuse};
use crate::cameras::NamedCamera;
use crate::draw::{Setup, Upload};

pub(super) struct State {
    /// The whole model until a scene takes its arrays; then what [`Reuse`] keeps of it.
    pub model: Arc<Model>,
    selection: Selection,
    /// Of what the selection frames.
    pub outline: Arc<Outline>,
    /// The primitives that show, but are too far away to be framed.
    pub strays: u64,
    pub built: Option<BuiltScene>,
    pub cost: ModelCost,
}

pub(super) struct BuiltScene {
    /// Only the upload shares it.
    pub scene: Arc<Scene>,
    pub upload: Option<Upload>,
    pub preparation: Preparation,
    pub time: Duration,
    /// The parts that the scene shows.
    visibility: Option<PartVisibility>,
}

impl BuiltScene {
    /// The scene, to be changed. Its copy on an adapter would be out of date, and goes.
    fn scene_mut(&mut self) -> &mut Scene {
        self.upload = None;
        Arc::get_mut(&mut self.scene).expect("only the upload shares the scene")
    }
}

impl State {
    /// With every part visible, and no scene.
    pub fn new(device: &Device, model: Arc<Model>, shapes: &Shapes, cost: ModelCost) -> Result<Self> {
        let visibility = PartVisibility::new(&Default::default(), &model.instances)?;
        let selection = Selection::of_parts(visibility, shapes);
        let FramedOutline { outline, strays } = device.install(|| selection.outline(&model.instances, shapes))??;
        Ok(Self { model, selection, outline: Arc::new(outline), strays, built: None, cost })
    }

    /// Makes this the selection. The scene follows in [`Self::build`].
    pub fn show(&mut self, device: &Device, shapes: &Shapes, selection: Selection) -> Result<()> {
        if selection != self.selection {
            self.set_outline(device.install(|| selection.outline(&self.model.instances, shapes))??);
            self.selection = selection;
        }
        Ok(())
    }

    fn set_outline(&mut self, framed: FramedOutline) {
        self.outline = Arc::new(framed.outline);
        self.strays = framed.strays;
    }

    /// The cameras of the setup's views, if their frames fit the memory.
    pub fn cameras(&self, setup: &Setup) -> Result<Vec<NamedCamera>> {
        let cameras = setup.views.cameras(&self.outline, &self.model, setup.settings.size)?;
        setup.frame_cost(&cameras)?;
        Ok(cameras)
    }

    /// Whether [`Self::show`] and [`Self::build`] have nothing to do.
    pub fn is_ready(&self, setup: &Setup, reuse: &Reuse, selection: &Selection) -> bool {
        self.built.as_ref().is_some_and(|built| {
            self.selection == *selection
                && built.visibility.as_ref() == Some(&selection.drawn)
                && reuse.accepts(&built.preparation, setup)
                && setup.backend.is_served_by(built.upload.as_ref())
        })
    }

    /// Leaves a scene that the setup's back end can draw, with the visible parts.
    pub fn build(&mut self, setup: &Setup, reuse: &Reuse) -> Result<()> {
        let start = Instant::now();
        let device = &setup.device;
        self.built.take_if(|built| !reuse.accepts(&built.preparation, setup));
        let is_new = self.built.is_none();
        let is_current =
            self.built.as_ref().is_some_and(|built| built.visibility.as_ref() == Some(&self.selection.drawn));
        // A new scene may take the instances with it.
        let is_visible = (!is_current).then(|| self.instance_visibility());
        let built = match self.built.take() {
            Some(built) => built,
            None => self.new_scene(device, reuse, reuse.preparation(setup))?,
        };
        let built = self.built.insert(built);
        if let Some(is_visible) = is_visible {
            built.scene_mut().set_visibility(device, |index| is_visible[index])?;
            built.visibility = Some(self.selection.drawn.clone());
        }
        if !setup.backend.is_served_by(built.upload.as_ref()) {
            built.upload = setup.backend.upload(device, &built.scene)?;
        }
        if is_new {
            built.time = start.elapsed();
        }
        Ok(())
    }

    /// For each instance, whether it is drawn.
    pub fn instance_visibility(&self) -> Vec<bool> {
        self.model.instances.iter().map(|instance| self.selection.drawn.shows(instance)).collect()
    }

    pub fn new_scene(&mut self, device: &Device, reuse: &Reuse, preparation: Preparation) -> Result<BuiltScene> {
        self.cost.check_scene(&preparation)?;
        let model = match reuse {
            Reuse::KeepArrays => Model::clone(&self.model),
            Reuse::Once | Reuse::AnySettings(_) => self.take_arrays(matches!(reuse, Reuse::AnySettings(_))),
        };
        let scene = Arc::new(Scene::new(device, model, &preparation)?);
        Ok(BuiltScene { scene, upload: None, preparation, time: Duration::ZERO, visibility: None })
    }

    /// Takes the model, and leaves what cameras need of it.
    fn take_arrays(&mut self, keep_instances: bool) -> Model {
        let mut rest = Model::default();
        rest.cameras = self.model.cameras.clone();
        rest.up = self.model.up;
        if keep_instances {
            rest.instances = self.model.instances.clone();
        }
        Arc::unwrap_or_clone(std::mem::replace(&mut self.model, Arc::new(rest)))
    }

    /// Gives instances new placements, in the model and in its scene. If that fails, none has moved.
    pub fn move_instances(&mut self, device: &Device, shapes: &Shapes, moves: &[(usize, DAffine3)]) -> Result<()> {
        let mut moved = Model::clone(&self.model);
        for &(index, placement) in moves {
            moved.instances.get_mut(index).context("there is no such instance")?.world_from_mesh = placement;
        }
        let outline = device.install(|| self.selection.outline(&moved.instances, shapes))??;
        if let Some(built) = &mut self.built {
            built.scene_mut().move_instances(device, moves.iter().copied())?;
        }
        self.model = Arc::new(moved);
        self.set_outline(outline);
        Ok(())
    }
}
