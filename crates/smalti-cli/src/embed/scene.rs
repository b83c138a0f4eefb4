//! A model that stays prepared, and is drawn to memory.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use anyhow::{Context, Result, ensure};
use clap::{Args, Command, FromArgMatches};
use glam::DAffine3;
use smalti_core::Device;
use smalti_formats::{Bounds, Counts, Instance, Model};
use smalti_meshlet::Builder;
use smalti_scene::export::Shapes;
use smalti_scene::{
    Environment, Frame, Outline, Outputs, Packing, Preparation, Renderer, Scene, Settings, make_copies,
};
use toml::Table;

use super::abreast::draw_abreast;
use super::keywords::{self, names};
use crate::batch::{Disk, Store};
use crate::cameras::{Entry, Given, NOTHING_TO_DRAW, ViewOptions, Views};
use crate::input::picture;
use crate::options::{Drawing, Loading, PartOptions, Processor, Shown, part_count};
use crate::{Usage, lock};

/// Besides the settings and the parts, these can be given for a scene and for a picture.
const SHARED: [&str; 4] = ["environment", "threads", "simd", "up"];

/// The command that parses keywords, and those that each call takes.
struct Grammar {
    command: Command,
    for_pictures: Vec<String>,
    for_arrays: Vec<String>,
    for_files: Vec<String>,
}

static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| {
    let shared = [names::<Settings>(), names::<PartOptions>(), SHARED.map(String::from).to_vec()].concat();
    let mut for_pictures = names::<ViewOptions>();
    for_pictures.retain(|name| name != "viewpoint" && !shared.contains(name));
    for_pictures.extend(shared.clone());
    let for_arrays = [vec!["copies".into()], shared, names::<Packing>()].concat();
    let for_files = [names::<Loading>(), for_arrays.clone()].concat();
    let command = <Drawing>::augment_args(Command::new("smalti")).no_binary_name(true);
    Grammar { command, for_pictures, for_arrays, for_files }
});

/// Scenes share their threads.
static DEVICES: Mutex<Vec<(Processor, Device)>> = Mutex::new(Vec::new());

/// Where a model comes from.
pub enum Origin<'a> {
    /// A file.
    Path(&'a Path),
    /// A file's content, and the name that it goes by.
    Bytes(&'a [u8], &'a str),
    /// Arrays.
    Made(Box<Model>),
}

/// A model that is ready to draw. Any number of threads draw it at once; to move or hide parts, one waits for the rest.
pub struct Prepared {
    /// How many primitives it has.
    pub counts: Counts,
    /// Its box in world space, before anything moved.
    pub bounds: Option<Bounds>,
    /// What was odd about its file.
    pub warnings: Vec<String>,
    arrangement: RwLock<Arrangement>,
    shapes: Shapes,
    device: Device,
    loading: Loading,
    /// The keywords that it was made with, as far as they are about pictures.
    defaults: Table,
    /// The last panorama, which is slow to prepare.
    environment: Mutex<Option<(Edition, Arc<Environment>)>>,
}

/// A file, and its stamp.
type Edition = (PathBuf, Option<String>);

struct Arrangement {
    scene: Scene,
    /// The model without its arrays.
    shell: Model,
    shown: Shown,
    outline: Outline,
}

/// What to draw.
pub struct Request<'a> {
    /// A JSON object.
    pub keywords: &'a str,
    /// A JSON list of a cameras file's entries, in place of the views that keywords ask for.
    pub cameras: Option<&'a str>,
    /// The picture and the maps.
    pub outputs: Outputs,
    /// Refuse several views.
    pub only_one: bool,
}

/// One view.
pub struct Picture {
    /// What was drawn.
    pub frame: Frame,
    /// Its width and height.
    pub size: [u32; 2],
    /// Its entry in a cameras file, as JSON.
    pub camera: String,
}

impl Prepared {
    /// `keywords` are a JSON object.
    pub fn new(origin: Origin, keywords: &str) -> Result<Self> {
        let mut defaults: Table = serde_json::from_str(keywords)?;
        let known = if matches!(origin, Origin::Made(_)) { &GRAMMAR.for_arrays } else { &GRAMMAR.for_files };
        let drawing = parse(&defaults, known)?;
        drawing.check()?;
        let Drawing { settings, copies, packing, loading, processor, .. } = drawing;
        defaults.retain(|key, _| key != "threads" && GRAMMAR.for_pictures.iter().any(|name| name == key));
        let mut preparation = Preparation::new(&settings, Builder::Fast);
        preparation.normals = true;
        preparation.packing = packing;

        let device = device(processor)?;
        let options = loading.options();
        let (mut model, shapes, outline) = device.install(|| -> Result<_> {
            let mut model = match origin {
                Origin::Path(path) => smalti_formats::load(path, &options)?,
                Origin::Bytes(bytes, name) => smalti_formats::load_bytes(bytes, name, &options)?,
                Origin::Made(model) => *model,
            };
            make_copies(&mut model, copies).map_err(Usage::error)?;
            let shapes = Shapes::new(&model);
            let outline = shapes.outline(&model.instances).context(NOTHING_TO_DRAW)?;
            Ok((model, shapes, outline))
        })??;
        let mut shell = Model::default();
        shell.instances = model.instances.clone();
        shell.cameras = std::mem::take(&mut model.cameras);
        shell.up = model.up;
        let counts = model.counts();
        let warnings = std::mem::take(&mut model.warnings);
        let environment = Mutex::default();
        let scene = Scene::new(&device, model, &preparation)?;
        let bounds = device.install(|| scene.bounds())?;
        let shown = Shown(vec![true; part_count(&shell)]);
        let arrangement = RwLock::new(Arrangement { scene, shell, shown, outline });
        Ok(Self { counts, bounds, warnings, arrangement, shapes, device, loading, defaults, environment })
    }

    /// Draws views, and has `read_out` take each on the device's threads. `may_go_on` is asked between two of them.
    pub fn draw<T: Send>(
        &self,
        Request { keywords, cameras, outputs, only_one }: Request,
        read_out: fn(Picture) -> Result<T>,
        may_go_on: &dyn Fn() -> Result<()>,
    ) -> Result<Vec<T>> {
        let mut table = self.defaults.clone();
        let own = serde_json::from_str::<Table>(keywords)?;
        let given = Given { size_is_stated: own.contains_key("size"), viewpoints: Default::default() };
        table.extend(own);
        let Drawing { mut settings, views, parts, environment, processor, .. } = parse(&table, &GRAMMAR.for_pictures)?;
        let mut views = Views::new(views, given, &self.loading)?;
        if let Some(cameras) = cameras {
            views.take_cameras(serde_json::from_str::<Vec<Entry>>(cameras).map_err(Usage::error)?)?;
        }
        let Arrangement { scene, shell, outline, .. } = &*self.showing(&parts)?;
        let shots = views.shots_around(outline, shell, settings.size);
        let shots = shots.map_err(|error| Usage::error(format_args!("{error:#}")))?;
        settings.up = Some(views.up(shell));
        settings.outputs = outputs;
        settings.environment = environment.map(|path| self.environment(path)).transpose()?;
        ensure!(!only_one || shots.len() == 1, "render draws one view, not {}; use render_views", shots.len());

        let device = device(processor)?;
        let draw = |renderer: &mut Renderer, view: usize| {
            let shot = &shots[view];
            let mut settings = settings.clone();
            settings.size = shot.size;
            let frame = renderer.render(scene, &shot.camera, &settings)?;
            let picture = Picture { frame, size: shot.size, camera: serde_json::to_string(&Entry::from(shot))? };
            device.install(|| read_out(picture))?
        };
        // The first view makes the panorama and the ground's shadow for the others.
        let alone = usize::from(settings.environment.is_some() || settings.ground_shadow).min(shots.len());
        let mut drawn = draw_abreast(&device, 0..alone, &draw, may_go_on)?;
        drawn.extend(draw_abreast(&device, alone..shots.len(), &draw, may_go_on)?);
        Ok(drawn)
    }

    /// Gives instances new placements. If that fails, none has moved.
    pub fn move_instances(&self, moves: &[(usize, DAffine3)]) -> Result<()> {
        let Arrangement { scene, shell, shown, outline } = &mut *self.write();
        let mut moved = shell.clone();
        for &(index, placement) in moves {
            moved.instances.get_mut(index).context("there is no such instance")?.world_from_mesh = placement;
        }
        let new_outline = self.device.install(|| shown.outline(&moved, &self.shapes))??;
        scene.move_instances(&self.device, moves.iter().copied())?;
        *shell = moved;
        *outline = new_outline;
        Ok(())
    }

    /// Lets `read` see the instances. An id is an index into them, plus one.
    pub fn instances<T>(&self, read: impl FnOnce(&[Instance]) -> T) -> T {
        read(&self.read().shell.instances)
    }

    /// The scene with these parts shown, which stays so while it is held.
    fn showing(&self, parts: &PartOptions) -> Result<RwLockReadGuard<'_, Arrangement>> {
        let current = self.read();
        let wanted = parts.shown(&current.shell)?;
        if wanted == current.shown {
            return Ok(current);
        }
        drop(current);
        let mut changed = self.write();
        let Arrangement { scene, shell, shown, outline } = &mut *changed;
        let new_outline = self.device.install(|| wanted.outline(shell, &self.shapes))??;
        scene.set_visibility(&self.device, |index| wanted.has(&shell.instances[index]))?;
        *shown = wanted;
        *outline = new_outline;
        Ok(RwLockWriteGuard::downgrade(changed))
    }

    fn read(&self) -> RwLockReadGuard<'_, Arrangement> {
        self.arrangement.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Arrangement> {
        self.arrangement.write().unwrap_or_else(PoisonError::into_inner)
    }

    fn environment(&self, path: PathBuf) -> Result<Arc<Environment>> {
        let mut last = lock(&self.environment);
        let edition = (path.clone(), Disk.stamp(&path)?);
        let environment = match last.take().filter(|(known, _)| *known == edition) {
            Some((_, environment)) => environment,
            None => Arc::new(picture::environment(&path, &self.loading)?),
        };
        Ok(last.insert((edition, environment)).1.clone())
    }
}

fn parse(keywords: &Table, known: &[String]) -> Result<Drawing> {
    let arguments = keywords::arguments(&GRAMMAR.command, keywords, known)?;
    let drawing = <Drawing>::from_arg_matches(&keywords::matches(GRAMMAR.command.clone(), arguments)?)?;
    drawing.settings.validate().map_err(Usage::error)?;
    Ok(drawing)
}

fn device(processor: Processor) -> Result<Device> {
    let mut devices = lock(&DEVICES);
    if let Some((_, device)) = devices.iter().find(|(known, _)| *known == processor) {
        return Ok(device.clone());
    }
    let device = processor.device()?;
    devices.push((processor, device.clone()));
    Ok(device)
}
