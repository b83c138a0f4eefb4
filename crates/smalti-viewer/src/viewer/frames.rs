//! Answers the page's calls about a view: its picture, the part under a pixel, its camera and its command.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context as _, Result, ensure};
use glam::DVec3;
use serde::Serialize;
use serde_json::{Value, json};
use smalti_core::Device;
use smalti_formats::Instance;
use smalti_jobs::Context;
use smalti_jobs::cameras::{CameraInputs, NamedCamera};
use smalti_jobs::draw::Setup;
use smalti_jobs::model::{OpenModel, PartVisibility, Prepared, part_count};
use smalti_jobs::options::Options;
use smalti_jobs::summary::{Contents, MeanStats, StoredMeshlets, milliseconds};
use smalti_scene::{Environment, Markers, Renderer, Settings};

use super::command;
use super::highlight::highlight;
use super::panel::{PageOptions, Panel};
use super::preview::{Preview, simplifying};
use super::requests::{Coarseness, FrameRequest, ModelRequest, PickRequest, ViewRequest};
use super::view_state::{Pose, ViewState};
use crate::png;
use crate::server::{Refusal, Reply};

/// In a picture, with its super-resolution.
const MAX_PIXELS: u64 = 8192 * 4096;
const MAX_DOWNSCALE: f32 = 8.0;
/// The page lists no more parts than this; the rest can still be picked.
const MAX_LISTED_PARTS: usize = 100_000;

pub struct Frames {
    pub model: OpenModel,
    context: Context,
    path: PathBuf,
    panel: Panel,
    /// The options that the page cannot change.
    fixed: Options,
    /// As it was read at the start.
    environment: Option<Arc<Environment>>,
    device: Device,
    preview: Preview,
    renderer: Renderer,
}

/// What the page shows of the model.
#[derive(Serialize)]
struct ModelDescription<'a> {
    #[serde(flatten)]
    contents: Contents,
    parts: usize,
    part_names: Vec<&'a str>,
    load_ms: f64,
}

/// What comes with a picture.
#[derive(Serialize)]
struct FrameDescription {
    pose: Pose,
    /// Of the exact picture.
    size: [u32; 2],
    draw_ms: f64,
    prepare_ms: f64,
    simplified: bool,
    stats: Option<MeanStats>,
    stored_meshlets: StoredMeshlets,
}

/// A view state, as `render` would understand it.
struct ResolvedView {
    options: Options,
    setup: Setup,
    visibility: PartVisibility,
    pose: Pose,
}

impl Frames {
    /// `background` prepares the preview.
    pub fn new(
        context: &Context,
        path: PathBuf,
        options: &Options,
        setup: &Setup,
        model: OpenModel,
        background: Device,
    ) -> Result<Self> {
        Ok(Self {
            model,
            context: context.clone(),
            path,
            panel: Panel::new(),
            fixed: Panel::fixed_options(options),
            environment: setup.settings.environment.clone(),
            device: setup.device.clone(),
            preview: Preview::new(background),
            renderer: setup.renderer()?,
        })
    }

    /// The model, with the copies that these options ask for.
    pub fn model(&mut self, ModelRequest { options }: &ModelRequest) -> Result<Reply, Refusal> {
        self.apply(options).map_err(Refusal::bad)?;
        let model = self.model.model();
        let parts = model.instances.chunk_by(|a, b| a.part == b.part).take(MAX_LISTED_PARTS);
        Reply::json(&ModelDescription {
            contents: self.device.install(|| Contents::new(&model)).map_err(Refusal::failure)?,
            parts: part_count(&model.instances),
            part_names: parts.map(|instances| &*instances[0].name).collect(),
            load_ms: milliseconds(self.model.load_time),
        })
    }

    pub fn describe(&mut self, request: &ViewRequest) -> Result<Reply, Refusal> {
        let ResolvedView { mut options, visibility, pose, .. } = self.resolve(&request.state).map_err(Refusal::bad)?;
        let plate = options.parts.plate;
        options.parts = command::part_options(&self.model.model(), &visibility).map_err(Refusal::failure)?;
        options.parts.plate = plate;
        Reply::json(&json!({ "pose": pose, "command": command::line(&self.path, &options) }))
    }

    pub fn frame(&mut self, request: &FrameRequest) -> Result<Reply, Refusal> {
        let (description, size, pixels) = self.draw(request).map_err(Refusal::bad)?;
        Reply::packet(&description, &[png(size, &pixels)?])
    }

    pub fn pick(&mut self, request: &PickRequest) -> Result<Reply, Refusal> {
        Reply::json(&self.find(request).map_err(Refusal::bad)?)
    }

    /// The file that `render --capture` would write.
    pub fn capture(&mut self, request: &ViewRequest) -> Result<Reply, Refusal> {
        let ResolvedView { setup, visibility, .. } = self.resolve(&request.state).map_err(Refusal::bad)?;
        let prepared = self.model.prepare_parts(&setup, &visibility).map_err(Refusal::bad)?;
        Ok(Reply::bytes("application/zip", prepared.capture(0).map_err(Refusal::failure)?))
    }

    /// All the options that the page's own amount to. The model gets the copies that they ask for.
    fn apply(&mut self, page_options: &PageOptions) -> Result<Options> {
        let mut options = self.fixed.clone();
        self.panel.apply(page_options, &mut options)?;
        if options.picture.copies() != self.model.copies() {
            self.model = self.model.with_copies(&self.device, options.picture.copies())?;
        }
        Ok(options)
    }

    fn resolve(&mut self, state: &ViewState) -> Result<ResolvedView> {
        let mut options = self.apply(&state.options)?;
        let visibility = state.parts.visibility(part_count(&self.model.model().instances));
        // The plate is stated, so that it stays when the view is turned and its camera is no longer a framed one.
        options.parts.plate = options.parts.plate.or(self.model.first_plate(&visibility));
        let outline = self.model.outline(&self.device, &options, &visibility)?;
        state.place_camera(&outline, &mut options)?;

        // The panorama is not read again.
        let environment_path = options.picture.environment.take();
        let mut setup = Setup::new(&self.context, &options, CameraInputs::default())?;
        setup.settings.environment = self.environment.clone();
        options.picture.environment = environment_path;

        let Settings { size, super_resolution, .. } = setup.settings;
        let [width, height] = size.map(|side| u64::from(side * super_resolution));
        ensure!(width * height <= MAX_PIXELS, "a picture of {width}x{height} is over the limit of {MAX_PIXELS} pixels");
        let camera = self.model.cameras(&setup, &visibility)?.pop().context("there is no view")?;
        Ok(ResolvedView { options, setup, visibility, pose: Pose::new(&camera, &outline) })
    }

    fn draw(&mut self, request: &FrameRequest) -> Result<(FrameDescription, [u32; 2], Vec<[u8; 4]>)> {
        let &FrameRequest { moving, chosen, stats, .. } = request;
        let ResolvedView { setup, visibility, pose, .. } = self.resolve(&request.state)?;
        let preview_setup = simplifying(&setup);
        // The exact scene comes first, so that the first picture does not compete with the preview.
        let mut prepared = self.model.prepare_parts(&setup, &visibility)?;
        let preview = self.preview.get(&self.context, &self.model, &setup)?;
        // Markers would jump to other meshlets.
        let preview = preview.filter(|_| moving.is_some() && setup.settings.markers == Markers::default());
        if let Some(preview) = preview {
            prepared = preview.prepare_parts(&preview_setup, &visibility)?;
        }
        if let Some(coarseness) = moving {
            coarsen(&mut prepared, coarseness, preview.is_some())?;
        }
        let size = prepared.cameras[0].size;

        // The ids for a highlight must not show in the counters.
        prepared.settings.stats = stats;
        prepared.settings.outputs.ids = chosen.is_some() && !stats;
        let start = Instant::now();
        let frame = prepared.draw(&mut self.renderer, 0)?;
        let draw_time = start.elapsed();
        let mut pixels = frame.to_rgba8()?;
        if let Some(part) = chosen {
            let ids = if frame.ids.is_some() {
                frame.to_ids()?
            } else {
                ask_for_maps(&mut prepared.settings);
                prepared.draw(&mut self.renderer, 0)?.to_ids()?
            };
            let model = prepared.source();
            let is_chosen = |id| instance(&model.instances, id).is_some_and(|instance| instance.part == part);
            highlight(&mut pixels, &ids, size[0] as usize, is_chosen);
        }
        let description = FrameDescription {
            pose,
            size: setup.settings.size,
            draw_ms: milliseconds(draw_time),
            prepare_ms: milliseconds(prepared.prepare_time()),
            simplified: preview.is_some(),
            stats: stats.then(|| MeanStats::new(&frame.stats)),
            stored_meshlets: self.device.install(|| StoredMeshlets::new(prepared.scene()))?,
        };
        Ok((description, size, pixels))
    }

    /// What shows at a place in the picture; null for nothing.
    fn find(&mut self, &PickRequest { ref state, at }: &PickRequest) -> Result<Value> {
        let ResolvedView { setup, visibility, .. } = self.resolve(state)?;
        if !at.iter().all(|share| (0.0..1.0).contains(share)) {
            return Ok(Value::Null);
        }
        let mut prepared = self.model.prepare_parts(&setup, &visibility)?;
        ask_for_maps(&mut prepared.settings);
        let frame = prepared.draw(&mut self.renderer, 0)?;
        let NamedCamera { size, camera, .. } = &prepared.cameras[0];
        let [x, y] = [0, 1].map(|axis| (at[axis] * f64::from(size[axis])).floor());
        let pixel = y as usize * size[0] as usize + x as usize;
        let id = frame.to_ids()?[pixel];
        let depth = f64::from(frame.to_depth()?[pixel]);
        let model = prepared.source();
        let Some(hit) = instance(&model.instances, id) else { return Ok(Value::Null) };

        let lens = camera.lens.intrinsics(*size);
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

/// Turns a picture's settings into those for its maps of ids and depth.
fn ask_for_maps(settings: &mut Settings) {
    settings.outputs.color = false;
    settings.outputs.ids = true;
    settings.outputs.depth = true;
    settings.stats = false;
}

/// Leaves out what costs most and is missed least in motion.
fn coarsen(prepared: &mut Prepared, Coarseness { downscale, error }: Coarseness, is_simplified: bool) -> Result<()> {
    ensure!(
        (1.0..=MAX_DOWNSCALE).contains(&downscale),
        "a moving picture is 1 to {MAX_DOWNSCALE} times smaller, not {downscale}"
    );
    let size = &mut prepared.cameras[0].size;
    *size = size.map(|side| (side as f32 / downscale).round().max(1.0) as u32);
    let settings = &mut prepared.settings;
    settings.point_size = settings.point_size.map(|size| (size / downscale).max(size.min(1.0)));
    settings.samples = 1;
    settings.super_resolution = 1;
    settings.ambient_occlusion = false;
    settings.edges = false;
    if is_simplified || settings.lod_error > 0.0 {
        settings.lod_error = settings.lod_error.max(error);
    }
    Ok(())
}
