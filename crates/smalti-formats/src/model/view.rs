//! Cameras and lights.

use glam::{DAffine3, DVec3};

/// A camera from the file. It looks along its own -z, with +y up.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelCamera {
    /// The camera's or its node's name; may be empty.
    pub name: String,
    /// Its pose: a rotation and a translation, without scale.
    pub world_from_camera: DAffine3,
    /// Its lens.
    pub projection: Projection,
}

impl ModelCamera {
    /// A camera without a name.
    pub fn new(world_from_camera: DAffine3, projection: Projection) -> Self {
        Self { name: String::new(), world_from_camera, projection }
    }
}

/// A camera's lens. Distances are along the view axis, in world units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// A pinhole.
    Perspective {
        /// The vertical field of view in radians.
        y_fov: f64,
        /// Width over height, if the file states it.
        aspect_ratio: Option<f64>,
        /// The near plane.
        near: f64,
        /// The far plane; `None` for infinity.
        far: Option<f64>,
    },
    /// Parallel rays.
    Orthographic {
        /// Half the view's width.
        half_width: f64,
        /// Half the view's height.
        half_height: f64,
        /// The near plane.
        near: f64,
        /// The far plane.
        far: f64,
    },
}

/// A light of `KHR_lights_punctual`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// Its name; may be empty.
    pub name: String,
    /// Its shape.
    pub kind: LightKind,
    /// Where it is, in world space.
    pub position: DVec3,
    /// The unit direction in which it shines, in world space.
    pub direction: DVec3,
    /// Linear colour.
    pub color: [f32; 3],
    /// Lux for a directional light, otherwise candela.
    pub intensity: f32,
    /// The distance at which it has faded to nothing, if any.
    pub range: Option<f32>,
}

impl Light {
    /// A white light of intensity 1 at the origin, which shines along -z and never fades to nothing.
    pub fn new(kind: LightKind) -> Self {
        let position = DVec3::ZERO;
        let direction = DVec3::NEG_Z;
        Self { name: String::new(), kind, position, direction, color: [1.0; 3], intensity: 1.0, range: None }
    }
}

/// The shape of a light.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightKind {
    /// Parallel rays.
    Directional,
    /// The same in all directions.
    Point,
    /// A cone.
    Spot {
        /// The angle from the axis, in radians, at which it starts to fade.
        inner_angle: f32,
        /// The angle from the axis at which it is gone.
        outer_angle: f32,
    },
}
