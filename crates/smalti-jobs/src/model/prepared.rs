//! Draws the views of a model that is ready.

use std::sync::RwLockReadGuard;
use std::time::Duration;

use anyhow::Result;
use smalti_formats::Model;
use smalti_scene::export::FrameTextures;
use smalti_scene::{Frame, Renderer, Scene, Settings, Up};

use super::state::{BuiltScene, State};
use super::{OpenModel, PartVisibility};
use crate::Context;
use crate::cameras::NamedCamera;
use crate::draw::{FrameBudget, FrameCost, Setup, draw_in_parallel};
use crate::memory;

/// A model with its scene and its cameras. While this lives, no part of the model moves or is hidden.
pub struct Prepared<'a> {
    /// The model.
    pub model: &'a OpenModel,
    /// One for each view.
    pub cameras: Vec<NamedCamera>,
    /// For every view, whose own size replaces this one. They may be changed, within what the scene was built for.
    pub settings: Settings,
    /// The axis that points up in the views.
    pub up: Up,
    /// What the views leave out without having been told to.
    omissions: Vec<String>,
    setup: &'a Setup,
    state: RwLockReadGuard<'a, State>,
    /// Of the dearest view.
    frame_cost: FrameCost,
}

impl<'a> Prepared<'a> {
    pub(super) fn new(
        model: &'a OpenModel,
        setup: &'a Setup,
        visibility: &PartVisibility,
        cameras: Vec<NamedCamera>,
        state: RwLockReadGuard<'a, State>,
    ) -> Result<Self> {
        let mut frame_cost = setup.frame_cost(&cameras)?;
        // Nobody asked for depth shading, so like working memory it costs a warning at most.
        if let Some(built) = &state.built {
            let bytes =
                |camera: &NamedCamera| FrameTextures::depth_shading_bytes(&built.scene, &setup.settings, camera.size);
            let bytes = cameras.iter().map(bytes).max().unwrap_or(0);
            frame_cost.textures += bytes;
            frame_cost.counted += bytes;
        }
        let frame_bytes = frame_cost.textures + frame_cost.arrays;
        memory::check_available(frame_bytes, "a frame")?;
        let up = setup.views.up(&state.model);
        let omissions = model.omissions(setup, visibility, &state);
        let prepared =
            Self { model, cameras, settings: setup.settings.clone(), up, omissions, setup, state, frame_cost };
        model.peak_warning.check_estimate(&*setup.frontend, &model.name, prepared.held_bytes() + frame_bytes);
        Ok(prepared)
    }

    /// Warns of the plates and the strays that the views leave out.
    pub fn warn_of_omissions(&self, context: &Context) {
        self.omissions.iter().for_each(|omission| context.warn(omission));
    }

    /// The scene that is drawn.
    pub fn scene(&self) -> &Scene {
        &self.built().scene
    }

    /// What is kept of the model that it was built from; see [`OpenModel::model`].
    pub fn source(&self) -> &Model {
        &self.state.model
    }

    /// How long it took to get from the model to its scene.
    pub fn prepare_time(&self) -> Duration {
        self.model.framing_time + self.built().time
    }

    /// Draws one view, on the setup's back end.
    pub fn draw(&self, renderer: &mut Renderer, view: usize) -> Result<Frame> {
        self.draw_within(self.budget(1), renderer, view)
    }

    fn draw_within(&self, budget: FrameBudget, renderer: &mut Renderer, view: usize) -> Result<Frame> {
        renderer.set_memory_budget(budget.working_bytes);
        let built = self.built();
        let camera = &self.cameras[view].camera;
        let settings = self.settings_of(view);
        match built.upload.as_ref().filter(|_| self.setup.backend.adapter().is_some()) {
            Some(upload) => upload.render(camera, &settings),
            None => Ok(renderer.render(&built.scene, camera, &settings)?),
        }
    }

    /// Draws every view, several at once if they fit `max_memory`, and has `read_out` take each frame on the device's
    /// threads. `check_interrupt` is called between two views, and its error ends the work.
    pub fn draw_all<T: Send>(
        &self,
        read_out: impl Fn(&NamedCamera, Frame) -> Result<T> + Sync,
        check_interrupt: &dyn Fn() -> Result<()>,
    ) -> Result<Vec<T>> {
        let device = &self.setup.device;
        let count = self.cameras.len();
        let budget = self.budget(device.threads().min(count));
        let draw = |renderer: &mut Renderer, view: usize| {
            let frame = self.draw_within(budget, renderer, view)?;
            // The results of all views pile up, and other threads are adding theirs.
            memory::check_available(self.frame_cost.arrays * budget.frames_in_flight as u64, "a frame's arrays")?;
            device.install(|| read_out(&self.cameras[view], frame))?
        };
        // The first view makes the panorama and the ground's shadow for the others.
        let alone = usize::from(self.settings.environment.is_some() || self.settings.ground_shadow).min(count);
        let mut drawn = draw_in_parallel(device, 0..alone, 1, &draw, check_interrupt)?;
        drawn.extend(draw_in_parallel(device, alone..count, budget.frames_in_flight, &draw, check_interrupt)?);
        Ok(drawn)
    }

    /// The bytes of a capture of one view. It is drawn again, on the CPU and from a scene of its own, as a replay will
    /// draw it. The model must keep its arrays.
    #[cfg(feature = "capture")]
    pub fn capture(&self, view: usize) -> Result<Vec<u8>> {
        anyhow::ensure!(matches!(self.model.reuse, super::Reuse::KeepArrays), "a capture needs the model's arrays");
        let settings = self.settings_of(view);
        let is_visible = self.state.instance_visibility();
        let camera = &self.cameras[view].camera;
        let frame = smalti_capture::ModelFrame::new(&self.state.model, &self.built().preparation, camera, &settings);
        Ok(frame.visibility(&is_visible).capture(&self.setup.device)?.to_bytes())
    }

    /// Fails: this build makes no captures.
    #[cfg(not(feature = "capture"))]
    pub fn capture(&self, _view: usize) -> Result<Vec<u8>> {
        Err(crate::Usage::error("a capture needs a build with the cargo feature `capture`"))
    }

    fn budget(&self, max_frames: usize) -> FrameBudget {
        FrameBudget::new(self.setup.max_memory, self.held_bytes(), self.frame_cost, max_frames)
    }

    fn held_bytes(&self) -> u64 {
        self.state.cost.held_bytes(self.scene())
    }

    fn settings_of(&self, view: usize) -> Settings {
        let mut settings = self.settings.clone();
        settings.size = self.cameras[view].size;
        settings.up = Some(self.up);
        settings
    }

    fn built(&self) -> &BuiltScene {
        self.state.built.as_ref().expect("a model is prepared by building its scene")
    }
}
