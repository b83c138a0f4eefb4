//! Answers the page's calls about a sight: its picture, the part under a pixel, its camera and its command.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use glam::DVec3;
use serde::Serialize;
use serde_json::{Value, json};
use smalti_capture::ModelFrame;
use smalti_formats::Instance;
use smalti_scene::{Environment, Outline, Packing, Renderer, Settings};
use smalti_viewer::server::{Refusal, Reply};

use super::command;
use super::document::Document;
use super::highlight::highlight;
use super::panel::{Options, Panel};
use super::requests::{Coarseness, FrameRequest, ModelRequest, PickRequest, SightRequest};
use super::scenes::{self, Scenes};
use super::sight::{Pose, Sight};
use super::watch::Source;
use crate::cameras::{Given, Shot, Views};
use crate::json::{Stats, StoredMeshlets, milliseconds};
use crate::options::{Drawing, Shown, part_count};
use crate::pages::png;
use crate::stage::pixel_bytes;

/// In a picture, with its super-resolution.
const MOST_PIXELS: u64 = 8192 * 4096;
const MOST_SHRINK: f32 = 8.0;

pub struct Studio {
    pub document: Document,
    source: Arc<Source>,
    panel: Panel,
    /// The arguments that the page cannot change.
    fixed: Vec<String>,
    environment: Option<Arc<Environment>>,
    scenes: Scenes,
    renderer: Renderer,
}

/// What comes with a picture.
#[derive(Serialize)]
struct Facts {
    pose: Pose,
    /// Of the exact picture.
    size: [u32; 2],
    draw_ms: f64,
    prepare_ms: f64,
    simplified: bool,
    stats: Option<Stats>,
    stored_meshlets: StoredMeshlets,
}

/// A sight, as `render` understands its arguments.
struct Resolved {
    words: Vec<String>,
    settings: Settings,
    packing: Packing,
    shown: Shown,
    outline: Arc<Outline>,
    shot: Shot,
}

impl Studio {
    pub fn new(
        source: Arc<Source>,
        panel: Panel,
        fixed: Vec<String>,
        environment: Option<Arc<Environment>>,
        document: Document,
    ) -> Result<Self> {
        let renderer = Renderer::new(&source.device)?;
        let scenes = Scenes::default();
        Ok(Self { document, source, panel, fixed, environment, scenes, renderer })
    }

    /// The model, with the copies that these options ask for.
    pub fn model(&mut self, ModelRequest { options }: &ModelRequest) -> Result<Reply, Refusal> {
        self.arrange(options).map_err(Refusal::bad)?;
        Reply::json(&self.document.describe(&self.source.device).map_err(Refusal::failure)?)
    }

    pub fn describe(&mut self, SightRequest { sight }: &SightRequest) -> Result<Reply, Refusal> {
        let Resolved { mut words, shown, outline, shot, .. } = self.resolve(sight)?;
        words.extend(command::part_words(&self.document.model, &shown).into_iter().chain(self.fixed.clone()));
        Reply::json(&json!({ "pose": Pose::new(&shot, &outline), "command": command::line(&self.source.path, &words) }))
    }

    pub fn frame(&mut self, request: &FrameRequest) -> Result<Reply, Refusal> {
        let resolved = self.resolve(&request.sight)?;
        let (facts, size, pixels) = self.draw(request, resolved).map_err(Refusal::bad)?;
        Reply::packet(&facts, &[png(size, &pixels)?])
    }

    pub fn pick(&mut self, request: &PickRequest) -> Result<Reply, Refusal> {
        let resolved = self.resolve(&request.sight)?;
        Reply::json(&self.find(request.at, resolved).map_err(Refusal::bad)?)
    }

    /// The file that `render --capture` would write.
    pub fn capture(&mut self, SightRequest { sight }: &SightRequest) -> Result<Reply, Refusal> {
        let Resolved { settings, packing, shown, shot, .. } = self.resolve(sight)?;
        let model = &self.document.model;
        let preparation = scenes::preparation(&settings, packing).map_err(Refusal::bad)?;
        let is_shown: Vec<_> = model.instances.iter().map(|instance| shown.has(instance)).collect();
        let frame = ModelFrame::new(model, &preparation, &shot.camera, &settings).visibility(&is_shown);
        Ok(Reply::bytes("application/zip", frame.capture(&self.source.device).map_err(Refusal::failure)?.to_bytes()))
    }

    fn arrange(&mut self, options: &Options) -> Result<()> {
        let drawing = self.panel.parse(&self.panel.words(options)?)?;
        self.document.set_copies(&self.source.device, drawing.copies)
    }

    fn resolve(&mut self, sight: &Sight) -> Result<Resolved, Refusal> {
        let resolved = self.parse(sight).map_err(Refusal::bad)?;
        let Settings { size, super_resolution, .. } = resolved.settings;
        let [width, height] = size.map(|side| u64::from(side * super_resolution));
        if width * height > MOST_PIXELS {
            return Err(Refusal::bad(format!(
                "a picture of {width}x{height} is over the limit of {MOST_PIXELS} pixels"
            )));
        }
        self.source.loading.check_memory(size, pixel_bytes(&resolved.settings)).map_err(Refusal::bad)?;
        Ok(resolved)
    }

    fn parse(&mut self, sight: &Sight) -> Result<Resolved> {
        self.arrange(&sight.options)?;
        let shown = sight.parts.shown(part_count(&self.document.model));
        let outline = self.document.outline(&self.source.device, &shown)?;
        let (options, mut words) = sight.arguments(&outline);
        words.extend(self.panel.words(&options)?);
        let Drawing { views, mut settings, packing, .. } = self.panel.parse(&words)?;
        scenes::preparation(&settings, packing)?;
        let given = Given { size_is_stated: true, viewpoints: Default::default() };
        let views = Views::new(views, given, &self.source.loading)?;
        let shot =
            views.shots_around(&outline, &self.document.model, settings.size)?.pop().context("there is no view")?;
        settings.up = Some(views.up(&self.document.model));
        settings.environment = self.environment.clone();
        Ok(Resolved { words, settings, packing, shown, outline, shot })
    }

    fn draw(&mut self, request: &FrameRequest, resolved: Resolved) -> Result<(Facts, [u32; 2], Vec<[u8; 4]>)> {
        let Resolved { mut settings, packing, shown, outline, shot, .. } = resolved;
        let &FrameRequest { moving, chosen, stats, .. } = request;
        let model = &self.document.model;
        let prepared = self.scenes.get(&self.source, model, (&settings, packing), &shown, moving.is_some())?;
        if let Some(coarseness) = moving {
            coarsen(&mut settings, coarseness, prepared.is_simplified)?;
        }
        // The ids for a highlight must not show in the counters.
        settings.stats = stats;
        settings.outputs.ids = chosen.is_some() && !stats;
        let start = Instant::now();
        let frame = self.renderer.render(&prepared.scene, &shot.camera, &settings)?;
        let time = start.elapsed();
        let mut pixels = frame.to_rgba8()?;
        if let Some(part) = chosen {
            let ids = match frame.ids {
                Some(_) => frame.to_ids()?,
                None => self.renderer.render(&prepared.scene, &shot.camera, &maps(&settings))?.to_ids()?,
            };
            let is_chosen = |id| instance(&model.instances, id).is_some_and(|instance| instance.part == part);
            highlight(&mut pixels, &ids, settings.size[0] as usize, is_chosen);
        }
        let facts = Facts {
            pose: Pose::new(&shot, &outline),
            size: shot.size,
            draw_ms: milliseconds(time),
            prepare_ms: milliseconds(prepared.time),
            simplified: prepared.is_simplified,
            stats: stats.then(|| Stats::new(&frame.stats)),
            stored_meshlets: StoredMeshlets::new(&prepared.scene),
        };
        Ok((facts, settings.size, pixels))
    }

    /// What shows at a place in the picture; null for nothing.
    fn find(&mut self, at: [f64; 2], Resolved { settings, packing, shown, shot, .. }: Resolved) -> Result<Value> {
        let Shot { size, camera, .. } = shot;
        let model = &self.document.model;
        if !at.iter().all(|share| (0.0..1.0).contains(share)) {
            return Ok(Value::Null);
        }
        let prepared = self.scenes.get(&self.source, model, (&settings, packing), &shown, false)?;
        let frame = self.renderer.render(&prepared.scene, &camera, &maps(&settings))?;
        let [x, y] = [0, 1].map(|axis| (at[axis] * f64::from(size[axis])).floor());
        let pixel = y as usize * size[0] as usize + x as usize;
        let id = frame.to_ids()?[pixel];
        let depth = f64::from(frame.to_depth()?[pixel]);
        let Some(hit) = instance(&model.instances, id) else { return Ok(Value::Null) };

        let lens = camera.lens.intrinsics(size);
        let spread = if camera.lens.is_orthographic() { 1.0 } else { depth };
        let in_view = DVec3::new((x - lens.cx) / lens.fx * spread, (lens.cy - y) / lens.fy * spread, -depth);
        let members = model.instances.iter().filter(|instance| instance.part == hit.part);
        Ok(json!({
            "part": hit.part,
            "name": &*hit.name,
            "id": id,
            "material": model.materials[model.meshes[hit.mesh].material].name,
            "primitives": members.map(|instance| model.meshes[instance.mesh].primitive_count()).sum::<usize>(),
            "point": camera.world_from_view.transform_point3(in_view).to_array(),
        }))
    }
}

fn instance(instances: &[Instance], id: u32) -> Option<&Instance> {
    instances.get(id.checked_sub(1)? as usize)
}

/// The same view as maps of ids and depth.
fn maps(settings: &Settings) -> Settings {
    let mut maps = settings.clone();
    maps.outputs.color = false;
    maps.outputs.ids = true;
    maps.outputs.depth = true;
    maps.stats = false;
    maps
}

/// Leaves out what costs most and is missed least in motion.
fn coarsen(settings: &mut Settings, Coarseness { shrink, error }: Coarseness, is_simplified: bool) -> Result<()> {
    ensure!((1.0..=MOST_SHRINK).contains(&shrink), "a moving picture is 1 to {MOST_SHRINK} times smaller");
    settings.size = settings.size.map(|side| (side as f32 / shrink).round().max(1.0) as u32);
    settings.point_size = settings.point_size.map(|size| (size / shrink).max(size.min(1.0)));
    settings.samples = 1;
    settings.super_resolution = 1;
    settings.ambient_occlusion = false;
    settings.edges = false;
    if is_simplified || settings.lod_error > 0.0 {
        settings.lod_error = settings.lod_error.max(error);
    }
    Ok(())
}
