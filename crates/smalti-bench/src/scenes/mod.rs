//! A model file and the cameras that every renderer sees it from.

mod generated;
mod glb;
mod shapes;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use glam::dcamera::rh::view::look_at_affine3;
use glam::{DAffine3, DMat4, DQuat, DVec3};
use serde_json::json;
use smalti_formats::{Bounds, Model, Projection, Up};

pub use generated::GeneratedScene;

const VIEWS: u32 = 8;
const Y_FOV: f64 = 0.7;

pub struct BenchScene {
    pub name: String,
    /// Absolute.
    pub path: PathBuf,
    /// At least one.
    pub cameras: Vec<BenchCamera>,
    /// The same, for `--cameras`.
    pub cameras_file: PathBuf,
}

/// A pinhole that looks along its own -z.
#[derive(Clone, Copy)]
pub struct BenchCamera {
    pub world_from_camera: DAffine3,
    pub y_fov: f64,
    pub near: f64,
    pub far: f64,
}

impl BenchScene {
    /// Takes the file's perspective cameras, or else an orbit, and writes them into `folder`.
    pub fn load(path: &Path, folder: &Path) -> Result<Self> {
        let model = smalti_formats::load(path, &Default::default())?;
        ensure!(model.counts().triangles > 0, "{} has no triangles", path.display());
        let Bounds { min, max } = model.bounds().with_context(|| format!("{} has no size", path.display()))?;
        let centre = min.midpoint(max);
        let radius = min.distance(max) / 2.0;
        ensure!(radius.is_normal(), "{} has no size", path.display());
        let own = model.cameras.iter().filter_map(|camera| {
            let Projection::Perspective { y_fov, near, far, .. } = camera.projection else { return None };
            let behind_all = camera.world_from_camera.translation.distance(centre) + radius + near;
            Some(BenchCamera {
                world_from_camera: camera.world_from_camera,
                y_fov,
                near,
                far: far.unwrap_or(behind_all),
            })
        });
        let mut cameras: Vec<_> = own.collect();
        if cameras.is_empty() {
            let upright =
                if model.up == Up::Z { DQuat::from_rotation_arc(DVec3::Y, DVec3::Z) } else { DQuat::IDENTITY };
            cameras = orbit(2.5 * radius, 25.0, 360.0, radius);
            let place = DAffine3::from_rotation_translation(upright, centre);
            cameras.iter_mut().for_each(|camera| camera.world_from_camera = place * camera.world_from_camera);
        }
        Self::new(path, folder, cameras)
    }

    fn new(path: &Path, folder: &Path, cameras: Vec<BenchCamera>) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        let path = std::path::absolute(path)?;
        // Two models may have one name.
        let mut hasher = DefaultHasher::new();
        path.hash(&mut hasher);
        let cameras_file = folder.join(format!("cameras-{:016x}.json", hasher.finish()));
        let entry = |&BenchCamera { world_from_camera, y_fov, near, far }: &BenchCamera| {
            let rows = DMat4::from(world_from_camera).transpose().to_cols_array_2d();
            json!({ "convention": "opengl", "world_from_camera": rows, "fov": y_fov.to_degrees(), "near": near, "far": far })
        };
        let text = json!({ "version": 1, "cameras": cameras.iter().map(entry).collect::<Vec<_>>() }).to_string();
        std::fs::write(&cameras_file, text).with_context(|| format!("cannot write {}", cameras_file.display()))?;
        Ok(Self { name, path, cameras, cameras_file })
    }

    pub fn model(&self) -> Result<Model> {
        Ok(smalti_formats::load(&self.path, &Default::default())?)
    }
}

/// Cameras on an arc around y, which look at a bounding sphere around the origin. Angles are in degrees.
fn orbit(distance: f64, elevation: f64, arc: f64, radius: f64) -> Vec<BenchCamera> {
    let camera = |view: u32| {
        let azimuth = arc * ((f64::from(view) + 0.5) / f64::from(VIEWS) - 0.5);
        let turn = DQuat::from_rotation_y(azimuth.to_radians()) * DQuat::from_rotation_x(-elevation.to_radians());
        let world_from_camera = look_at_affine3(turn * DVec3::Z * distance, DVec3::ZERO, DVec3::Y).inverse();
        BenchCamera {
            world_from_camera,
            y_fov: Y_FOV,
            near: (distance - radius).max(distance / 8.0),
            far: distance + radius,
        }
    };
    (0..VIEWS).map(camera).collect()
}
