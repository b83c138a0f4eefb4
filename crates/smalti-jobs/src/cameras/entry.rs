//! One camera of a cameras file.

use anyhow::{Context, Result, bail, ensure};
use glam::{DAffine3, DMat4, DVec3};
use serde::{Deserialize, Deserializer, Serialize};
use smalti_scene::{Camera, Framing, Intrinsics, Lens, Outline, Settings};

use super::NamedCamera;

/// One pose, at most one lens, and optional planes.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a camera")]
pub struct CameraEntry {
    pub(crate) name: Option<String>,
    #[serde(deserialize_with = "whole_size")]
    pub(crate) size: Option<[u32; 2]>,
    #[serde(skip_serializing)]
    pub(crate) eye: Option<[f64; 3]>,
    #[serde(skip_serializing)]
    pub(crate) target: Option<[f64; 3]>,
    pub(crate) convention: Option<Convention>,
    pub(crate) world_from_camera: Option<Rows>,
    #[serde(skip_serializing)]
    pub(crate) camera_from_world: Option<Rows>,
    pub(crate) orthographic: bool,
    #[serde(skip_serializing)]
    pub(crate) fov: Option<f64>,
    #[serde(skip_serializing)]
    pub(crate) view_height: Option<f64>,
    pub(crate) intrinsics: Option<Intrinsics>,
    pub(crate) near: Option<f64>,
    pub(crate) far: Option<f64>,
}

/// Three or four rows of a matrix.
type Rows = Vec<[f64; 4]>;

/// Which way a pose's camera axes point.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Convention {
    /// x right, y down, z ahead.
    OpenCv,
    /// x right, y up, z back.
    OpenGl,
}

impl Convention {
    /// Turns a pose from this convention to OpenGL's, or back.
    fn turn(self, pose: DAffine3) -> DAffine3 {
        match self {
            Self::OpenCv => pose * DAffine3::from_scale(DVec3::new(1.0, -1.0, -1.0)),
            Self::OpenGl => pose,
        }
    }
}

impl CameraEntry {
    pub(crate) fn check_size(&self) -> Result<()> {
        let mut settings = Settings::default();
        settings.size = self.size.unwrap_or(settings.size);
        Ok(settings.validate()?)
    }

    pub(crate) fn has_lens(&self) -> bool {
        self.fov.is_some() || self.view_height.is_some() || self.intrinsics.is_some()
    }

    /// The camera, with whatever is not stated taken from the framing or fitted to the outline.
    pub(crate) fn camera(&self, mut framing: Framing, outline: &Outline) -> Result<Camera> {
        framing.orthographic = self.orthographic;
        framing.fov = self.fov.unwrap_or(framing.fov);
        Lens::Perspective { y_fov: framing.fov.to_radians() }.validate()?;
        let mut camera = if let Some(eye) = self.eye.map(DVec3::from) {
            let has_matrix = self.world_from_camera.is_some() || self.camera_from_world.is_some();
            ensure!(!has_matrix, "it has both `eye` and a matrix; give one pose");
            let target = self.target.map_or(outline.center(), DVec3::from);
            let lens = self.stated_lens()?.unwrap_or(framing.lens(eye.distance(target)));
            Camera::look_at(eye, target, framing.up.unwrap_or(outline.up()), lens, outline)?
        } else {
            let pose = self.matrix_pose()?;
            let lens = self.stated_lens()?;
            ensure!(lens.is_some() || !self.orthographic, "an orthographic camera needs `view_height`");
            Camera::fitted(pose, lens.unwrap_or(framing.lens(1.0)), outline)
        };
        camera.far = self.far.unwrap_or(camera.far.max(2.0 * self.near.unwrap_or(0.0)));
        camera.near = self.near.unwrap_or(if camera.near < camera.far { camera.near } else { camera.far / 2.0 });
        Ok(camera)
    }

    fn matrix_pose(&self) -> Result<DAffine3> {
        ensure!(self.target.is_none(), "`target` needs `eye`");
        let pose = match (&self.world_from_camera, &self.camera_from_world) {
            (Some(rows), None) => affine(rows)?,
            (None, Some(rows)) => affine(rows)?.inverse(),
            _ => bail!("it needs one pose: `eye`, `world_from_camera` or `camera_from_world`"),
        };
        let convention = self
            .convention
            .context(r#"a matrix needs a `convention`: "opencv" (y down, z ahead) or "opengl" (y up, z back)"#)?;
        Ok(convention.turn(pose))
    }

    /// The lens, unless it follows from the field of view.
    fn stated_lens(&self) -> Result<Option<Lens>> {
        let lens = match (self.fov, self.view_height, self.intrinsics) {
            (_, None, None) => return Ok(None),
            (None, Some(height), None) => {
                ensure!(self.orthographic, "`view_height` needs `\"orthographic\": true`");
                Lens::Orthographic { half_height: height / 2.0 }
            }
            (None, None, Some(intrinsics)) => {
                let size = self.size.context("`intrinsics` need the `size` of the picture that they are for")?;
                if !self.orthographic {
                    return Ok(Some(Lens::Calibrated { size, intrinsics }));
                }
                let lens = Lens::Orthographic { half_height: f64::from(size[1]) / 2.0 / intrinsics.fy };
                let Intrinsics { fx, fy, cx, cy, .. } = intrinsics;
                let centred = lens.intrinsics(size);
                let is_plain = fx == fy && (cx, cy) == (centred.cx, centred.cy);
                ensure!(is_plain, "orthographic `intrinsics` must be centred, with `fx` equal to `fy`");
                lens
            }
            _ => bail!("it needs at most one of `fov`, `view_height` and `intrinsics`"),
        };
        Ok(Some(lens))
    }
}

impl From<&NamedCamera> for CameraEntry {
    fn from(NamedCamera { label, size, camera }: &NamedCamera) -> Self {
        let convention = Convention::OpenCv;
        let rows = DMat4::from(convention.turn(camera.world_from_view)).transpose().to_cols_array_2d();
        Self {
            name: Some(label.clone()),
            size: Some(*size),
            convention: Some(convention),
            // Adding zero turns -0 into 0.
            world_from_camera: Some(rows.map(|row| row.map(|value| value + 0.0)).to_vec()),
            orthographic: camera.lens.is_orthographic(),
            intrinsics: Some(camera.lens.intrinsics(*size)),
            near: Some(camera.near),
            far: Some(camera.far).filter(|far| far.is_finite()),
            ..Self::default()
        }
    }
}

/// A program that works in floats writes 640 as `640.0`.
fn whole_size<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<[u32; 2]>, D::Error> {
    match Option::<[f64; 2]>::deserialize(deserializer)? {
        Some(size) if size.iter().any(|&side| side != f64::from(side as u32)) => {
            Err(serde::de::Error::custom("a size is a width and a height in whole pixels"))
        }
        size => Ok(size.map(|size| size.map(|side| side as u32))),
    }
}

fn affine(rows: &Rows) -> Result<DAffine3> {
    const LAST: [f64; 4] = [0.0, 0.0, 0.0, 1.0];
    // Inverting a matrix leaves rounding errors in its last row.
    let is_last = |row: [f64; 4]| row.iter().zip(LAST).all(|(value, wanted)| (value - wanted).abs() < 1e-6);
    match rows[..] {
        [x, y, z, ref rest @ ..] if rest.len() <= 1 && rest.iter().copied().all(is_last) => {
            Ok(DAffine3::from_mat4(DMat4::from_cols_array_2d(&[x, y, z, LAST]).transpose()))
        }
        _ => bail!("a matrix is three rows with the translation last in each, and may end with the row 0, 0, 0, 1"),
    }
}
