//! Cameras, in double precision, and how they are aimed at a model.

mod clear;
mod extent;
mod framing;
mod lens;
mod outline;
mod shapes;
mod strays;
mod view;

use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4};
use smalti_formats::{ModelCamera, Projection, Up};

pub use framing::Framing;
pub use lens::{Intrinsics, Lens};
pub use outline::Outline;
pub use shapes::{Coverage, FramedOutline, Shapes};
pub use view::View;

use crate::Error;
use crate::error::check_camera;

/// How far a pose's axes may be from unit length and right angles: enough for a matrix printed with four decimals.
const POSE_TOLERANCE: f64 = 1e-3;

/// The nearest that a fitted near plane comes, as a share of the model's farthest distance. Single-precision vertices
/// cannot tell less from nothing.
const MIN_NEAR: f64 = 1e-7;

/// How far beyond what is framed, in its radii, orthographic planes reach for strays. Their depth is linear, and would
/// otherwise have no precision left for the model.
const MAX_STRAY_DEPTH: f64 = 65_536.0;

/// A pose, a lens, and the range of distances that is drawn.
///
/// In view space x points right, y up, and z toward the viewer. Distances are along the view axis, in world units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// A rotation and a translation.
    pub world_from_view: DAffine3,
    /// How view space falls on the picture.
    pub lens: Lens,
    /// Nothing nearer is drawn.
    pub near: f64,
    /// Nothing farther is drawn. It may be infinite, unless the lens is orthographic.
    pub far: f64,
}

impl Camera {
    /// A camera with stated near and far planes.
    pub fn new(world_from_view: DAffine3, lens: Lens, near: f64, far: f64) -> Self {
        Self { world_from_view, lens, near, far }
    }

    /// A camera whose planes cut nothing of the model that lies in front of it, and leave room for the ground.
    pub fn fitted(world_from_view: DAffine3, lens: Lens, outline: &Outline) -> Self {
        let eye = world_from_view.translation;
        let ahead = -world_from_view.z_axis;
        let (_, farthest_framed) = outline.distances(eye, ahead);
        let (nearest, farthest) = outline.drawn_distances(eye, ahead);
        let room = outline.radius();
        let (near, far) = if lens.is_orthographic() {
            let farthest = farthest.min(farthest_framed + MAX_STRAY_DEPTH * room);
            ((nearest - room).max(0.0), farthest.max(0.0) + room)
        } else {
            // Reversed floating-point depth is as precise with a close near plane, and most precise with no far one.
            ((nearest / 16.0).max(farthest_framed.max(room) * MIN_NEAR), f64::INFINITY)
        };
        Self::new(world_from_view, lens, near, far)
    }

    /// A [`fitted`](Self::fitted) camera at `eye` that looks at `target`. If that is straight down or up, it is turned
    /// like [`View::TOP`] or [`View::BOTTOM`].
    pub fn look_at(eye: DVec3, target: DVec3, up: Up, lens: Lens, outline: &Outline) -> Result<Self, Error> {
        let back = (eye - target).normalize_or_zero();
        check_camera(
            back != DVec3::ZERO,
            format_args!("the eye is {eye} and the target {target}; they must be two finite points"),
        )?;
        let right = up.vector().cross(back).try_normalize().unwrap_or(up.right());
        let axes = DMat3::from_cols(right, back.cross(right), back);
        Ok(Self::fitted(DAffine3::from_mat3_translation(axes, eye), lens, outline))
    }

    /// Where it stands.
    pub fn eye(&self) -> DVec3 {
        self.world_from_view.translation
    }

    /// The inverse of its pose.
    pub fn view_from_world(&self) -> DAffine3 {
        self.world_from_view.inverse()
    }

    /// The projection onto a picture of this width and height. Depth is reversed: 1 at `near`, and 0 at `far`.
    pub fn clip_from_view(&self, size: [u32; 2]) -> DMat4 {
        let Self { near, far, .. } = *self;
        let (scale, shift) = self.lens.scale_and_shift(size);
        let (z, w) = if self.lens.is_orthographic() {
            (DVec4::new(0.0, 0.0, 1.0 / (far - near), 0.0), DVec4::new(0.0, 0.0, far / (far - near), 1.0))
        } else {
            let slope = near / (far - near);
            (DVec4::new(-shift.x, -shift.y, slope, -1.0), DVec4::new(0.0, 0.0, near + near * slope, 0.0))
        };
        DMat4::from_cols(DVec4::X * scale.x, DVec4::Y * scale.y, z, w)
    }

    /// Checks that it can draw a picture.
    pub fn validate(&self) -> Result<(), Error> {
        let Self { world_from_view, lens, near, far } = *self;
        let axes = world_from_view.matrix3;
        let is_rotation = (axes.transpose() * axes).abs_diff_eq(DMat3::IDENTITY, POSE_TOLERANCE);
        check_camera(
            world_from_view.is_finite() && is_rotation && axes.determinant() > 0.0,
            "the pose must be a rotation and a translation, without scale or mirroring",
        )?;
        lens.validate()?;
        check_camera(near < far, format_args!("the near plane ({near}) must be nearer than the far plane ({far})"))?;
        if lens.is_orthographic() {
            check_camera(
                (far - near).is_finite(),
                format_args!(
                    "the near and far planes are at {near} and {far}; an orthographic camera needs finite ones"
                ),
            )
        } else {
            check_camera(near > 0.0, format_args!("the near plane is at {near}; it must be in front of the camera"))
        }
    }
}

/// A file's camera keeps its vertical extent; the picture's shape gives the horizontal one, so pixels stay square.
impl From<&ModelCamera> for Camera {
    fn from(camera: &ModelCamera) -> Self {
        let pose = camera.world_from_camera;
        match camera.projection {
            Projection::Perspective { y_fov, near, far, .. } => {
                Self::new(pose, Lens::Perspective { y_fov }, near, far.unwrap_or(f64::INFINITY))
            }
            Projection::Orthographic { half_height, near, far, .. } => {
                Self::new(pose, Lens::Orthographic { half_height }, near, far)
            }
            _ => unreachable!("both crates are of one release, which has no other projection"),
        }
    }
}
