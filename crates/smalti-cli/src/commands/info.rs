//! `smalti info`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::Serialize;
use smalti_formats::Model;
use smalti_scene::export::Footprint;
use smalti_scene::{Packing, Preparation, Scene, Up};

use crate::options::{Loading, Processor};
use crate::terminal::{self, Progress, row};

#[derive(clap::Args)]
pub struct Arguments {
    /// The model file; - is standard input.
    model: PathBuf,
    /// Print JSON.
    #[arg(long)]
    json: bool,
    #[command(flatten, next_help_heading = "Meshlets")]
    packing: Packing,
    #[command(flatten, next_help_heading = "Loading")]
    loading: Loading,
    #[command(flatten, next_help_heading = "Processor")]
    processor: Processor,
}

#[derive(Serialize)]
struct Report {
    format: Option<&'static str>,
    triangles: u64,
    lines: u64,
    points: u64,
    bbox_min: Option<[f64; 3]>,
    bbox_max: Option<[f64; 3]>,
    up: Up,
    instances: usize,
    meshes: usize,
    vertices: usize,
    materials: usize,
    images: usize,
    lights: usize,
    cameras: Vec<String>,
    meshlets: Meshlets,
    warnings: Vec<String>,
}

#[derive(Default, Serialize)]
struct Meshlets {
    count: u64,
    /// In all meshlets together. A vertex counts in each meshlet that has it.
    vertices: u64,
    primitives: u64,
    vertex_utilization: f64,
    primitive_utilization: f64,
    backface_cullable: f64,
    /// The share of all bytes of the meshlets that is padding.
    padding_waste: f64,
    #[serde(flatten)]
    footprint: Footprint,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    arguments.packing.validate().map_err(crate::Usage::error)?;
    let (device, name) = (arguments.processor.device()?, Loading::describe(&arguments.model));
    let progress = Progress::start(1);
    progress.show(0, format_args!("loading {name}"));
    let mut model = arguments.loading.model(&device, &arguments.model, false)?;
    let mut report = device.install(|| Report::new(&model))?;
    if report.triangles > 0 && report.bbox_min.is_some() {
        let mut preparation = Preparation::default();
        (preparation.bounds, preparation.packing) = (false, arguments.packing);
        // They were counted, but not decoded.
        model.images.clear();
        let scene = Scene::new(&device, model, &preparation).context(name)?;
        report.meshlets = Meshlets::new(&scene);
        std::mem::forget(scene);
    }
    drop(progress);
    if arguments.json { terminal::print_json(&report) } else { terminal::print(report.table()) }
}

impl Meshlets {
    fn new(scene: &Scene) -> Self {
        let (statistics, footprint) = (scene.meshlet_statistics(), scene.footprint());
        Self {
            count: statistics.meshlets,
            vertices: statistics.vertices,
            primitives: statistics.triangles,
            vertex_utilization: statistics.vertex_utilization(),
            primitive_utilization: statistics.primitive_utilization(),
            backface_cullable: statistics.usable_cone_share(),
            padding_waste: footprint.padding_bytes as f64 / footprint.total_bytes().max(1) as f64,
            footprint,
        }
    }
}

impl Report {
    fn new(model: &Model) -> Self {
        let (counts, bounds) = (model.counts(), model.bounds());
        Self {
            format: model.format.map(|format| format.name()),
            triangles: counts.triangles,
            lines: counts.lines,
            points: counts.points,
            bbox_min: bounds.map(|bounds| bounds.min.into()),
            bbox_max: bounds.map(|bounds| bounds.max.into()),
            up: model.up,
            instances: model.instances.len(),
            meshes: model.meshes.len(),
            vertices: model.meshes.iter().map(|mesh| mesh.positions.len()).sum(),
            materials: model.materials.len(),
            images: model.images.len(),
            lights: model.lights.len(),
            cameras: model.cameras.iter().map(|camera| camera.name.clone()).collect(),
            meshlets: Meshlets::default(),
            warnings: model.warnings.clone(),
        }
    }

    fn table(&self) -> String {
        let mut rows = vec![
            row("format", self.format.unwrap_or_default()),
            row("triangles", self.triangles),
            row("lines", self.lines),
            row("points", self.points),
        ];
        if let Some((min, max)) = self.bbox_min.zip(self.bbox_max) {
            let size = [0, 1, 2].map(|axis| max[axis] - min[axis]);
            // Six digits of the model's size, however far from the origin it lies.
            let largest = size.into_iter().fold(0.0, f64::max);
            let decimals = if largest > 0.0 { (5.0 - largest.log10().floor()).max(0.0) as usize } else { 6 };
            let numbers = |point: [f64; 3]| point.map(|value| format!("{value:.decimals$}")).join("  ");
            rows.extend([("lowest", min), ("highest", max), ("size", size)].map(|(name, at)| row(name, numbers(at))));
        }
        rows.extend([
            row("up", self.up),
            row("instances", self.instances),
            row("meshes", self.meshes),
            row("vertices", self.vertices),
            row("materials", self.materials),
            row("images", self.images),
            row("lights", self.lights),
            row("cameras", self.cameras.len()),
        ]);
        let named = self.cameras.iter().enumerate().filter(|(_, name)| !name.is_empty());
        rows.extend(named.map(|(index, name)| row(&format!("  camera {index}"), name)));
        let Meshlets { count, vertices, primitives, footprint, .. } = self.meshlets;
        let Meshlets { vertex_utilization, primitive_utilization, backface_cullable, padding_waste, .. } =
            self.meshlets;
        rows.extend([row("meshlets", count), row("  their vertices", vertices), row("  their primitives", primitives)]);
        let shares = [
            ("  vertex utilization", vertex_utilization),
            ("  primitive utilization", primitive_utilization),
            ("  back-face cullable", backface_cullable),
            ("  padding waste", padding_waste),
        ];
        rows.extend(shares.map(|(name, share)| row(name, format_args!("{:.1}%", 100.0 * share))));
        let sizes = [
            ("  bytes as indices", footprint.index_bytes),
            ("  bytes as meshlets", footprint.meshlet_bytes),
            ("  bytes of vertices", footprint.vertex_bytes),
            ("  bytes of order", footprint.order_bytes),
            ("  bytes of padding", footprint.padding_bytes),
        ];
        rows.extend(sizes.map(|(name, bytes)| row(name, bytes)));
        terminal::table(&rows)
    }
}
