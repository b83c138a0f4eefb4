//! What `render` and `bench` do before the first frame: check the options, and prepare a model and its cameras.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use smalti_capture::{Capture, ModelFrame};
use smalti_core::Device;
use smalti_formats::Model;
use smalti_meshlet::Builder;
use smalti_scene::export::Shapes;
use smalti_scene::{Frame, Packing, Preparation, Scene, Settings, Shading, Up, make_copies};

use crate::backend::{Backend, Renderer};
use crate::cameras::{Given, Shot, Views};
use crate::input::picture;
use crate::options::{Drawing, Loading, PartOptions};
use crate::output::Plan;
use crate::{Usage, terminal};

/// The checked options of a run, and what it draws with.
pub struct Stage {
    pub device: Device,
    pub backend: Backend,
    pub views: Views,
    pub plan: Plan,
    pub settings: Settings,
    /// The files that are read besides the models.
    pub companions: Vec<PathBuf>,
    parts: PartOptions,
    copies: u32,
    packing: Packing,
    loading: Loading,
}

/// A model that is ready to draw.
pub struct Subject {
    /// How messages call it.
    pub name: String,
    pub shots: Vec<Shot>,
    pub up: Up,
    /// The name of each instance, if the metadata needs them.
    pub names: Vec<Arc<str>>,
    pub load_time: Duration,
    pub prepare_time: Duration,
    scene: Arc<Scene>,
    renderer: Renderer,
    /// What the scene was made from, and which instances it shows, if its frames are to be captured.
    origin: Option<(Model, Preparation, Vec<bool>)>,
}

impl Stage {
    /// `default_picture` says whether a picture is written without `-o`.
    pub fn new(drawing: Drawing, given: Given, default_picture: bool) -> Result<Self> {
        drawing.check()?;
        let Drawing { config, output, views, parts, mut settings, environment, copies, packing, loading, processor } =
            drawing;
        let companions = views.cameras.iter().chain(&environment).chain(&config).cloned().collect();
        let views = Views::new(views, given, &loading)?;
        let backend = output.backend.clone();
        let plan = Plan::new(output, default_picture.then(|| views.labels().len()))?;
        plan.adapt(&mut settings);
        let backend = backend.open(packing.renderer, &settings)?;
        if plan.has_capture() && backend.adapter().is_some() {
            return Err(Usage::error("--capture records the pipeline on the CPU, so it cannot go with --backend gpu"));
        }
        let device = processor.device()?;
        settings.environment = environment.map(|path| picture::environment(&path, &loading)).transpose()?.map(Arc::new);
        Ok(Self { device, backend, views, plan, settings, companions, parts, copies, packing, loading })
    }

    /// Loads a model, and says how long that took.
    pub fn load(&self, path: &Path) -> Result<(Model, Duration)> {
        let start = Instant::now();
        let mut model = self.loading.model(&self.device, path, true)?;
        self.device.install(|| make_copies(&mut model, self.copies))?.with_context(|| Loading::describe(path))?;
        Ok((model, start.elapsed()))
    }

    pub fn prepare(&self, path: &Path, (model, load_time): (Model, Duration), builder: Builder) -> Result<Subject> {
        let name = Loading::describe(path);
        let start = Instant::now();
        let prepare = || -> Result<Subject> {
            if self.has_idle_environment(&model) {
                terminal::warning(format_args!(
                    "{name}: --environment has no effect, for it has no pbr materials; add --shading pbr"
                ));
            }
            let shown = self.parts.shown(&model)?;
            let outline = self.device.install(|| shown.outline(&model, &Shapes::new(&model)))??;
            let shots = self.views.shots_around(&outline, &model, self.settings.size)?;
            shots.iter().try_for_each(|shot| self.loading.check_memory(shot.size, pixel_bytes(&self.settings)))?;
            let named = if self.plan.has_metadata() { &model.instances[..] } else { &[] };
            let names = named.iter().map(|instance| instance.name.clone()).collect();
            let up = self.views.up(&model);
            let mut preparation = Preparation::new(&self.settings, builder);
            preparation.packing = self.packing;
            let is_shown: Vec<_> = model.instances.iter().map(|instance| shown.has(instance)).collect();
            let origin = self.plan.has_capture().then(|| (model.clone(), preparation.clone(), is_shown.clone()));
            let mut scene = Scene::new(&self.device, model, &preparation)?;
            scene.set_visibility(&self.device, |index| is_shown[index])?;
            let scene = Arc::new(scene);
            let renderer = self.backend.renderer(&self.device, &scene)?;
            Ok(Subject {
                name: name.clone(),
                shots,
                up,
                names,
                load_time,
                prepare_time: start.elapsed(),
                scene,
                renderer,
                origin,
            })
        };
        prepare().context(name.clone())
    }

    /// Draws a shot again, from a scene of its own, as a replay will.
    pub fn capture(&self, subject: &Subject, shot: usize) -> Result<Capture> {
        let (model, preparation, is_shown) = subject.origin.as_ref().context("no capture was planned")?;
        let settings = self.settings_of(subject, shot);
        let camera = &subject.shots[shot].camera;
        Ok(ModelFrame::new(model, preparation, camera, &settings).visibility(is_shown).capture(&self.device)?)
    }

    pub fn draw(&self, subject: &mut Subject, shot: usize) -> Result<Frame> {
        let settings = self.settings_of(subject, shot);
        let camera = &subject.shots[shot].camera;
        subject.renderer.render(&subject.scene, camera, &settings).with_context(|| subject.name.clone())
    }

    fn settings_of(&self, subject: &Subject, shot: usize) -> Settings {
        let mut settings = self.settings.clone();
        settings.size = subject.shots[shot].size;
        settings.up = Some(subject.up);
        settings
    }

    /// Only the model tells what `--shading auto` stands for.
    fn has_idle_environment(&self, model: &Model) -> bool {
        let Settings { environment, shading, outputs, .. } = &self.settings;
        let is_studio = *shading == Shading::Auto && !model.materials.iter().any(|material| material.pbr);
        environment.is_some() && outputs.color && is_studio
    }
}

/// The memory for each pixel of a frame: its textures, a copy of them, and the encoded files.
pub fn pixel_bytes(settings: &Settings) -> u64 {
    let Settings { outputs, hdr, super_resolution, .. } = *settings;
    let color = if hdr { 16 } else { 4 };
    let enlarged = if super_resolution > 1 { color * u64::from(super_resolution).pow(2) } else { 0 };
    let textures = [(outputs.color, color), (outputs.depth, 4), (outputs.normals, 16), (outputs.ids, 4)];
    textures.iter().filter(|(drawn, _)| *drawn).map(|(_, bytes)| 3 * bytes).sum::<u64>() + enlarged
}
