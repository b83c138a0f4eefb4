//! Cameras and lights.

use glam::{DAffine3, DVec3};

/// A camera from the file. It looks along its own -z, with +y up.
#[derive(Clone, Debug, PartialEq)]
pub struct Camera {
    /// The camera's or its node's name; may be empty.
    pub name: String,
    /// Its pose: a rotation and a translation, without scale.
    pub world_from_camera: DAffine3,
    /// Its lens.
    pub projection: Projection,
}

/// A camera's lens. Distances are along the view axis, in world units.
#[derive(Clone, Copy, Debug, PartialEq)]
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

/// The shape of a light.
#[derive(Clone, Copy, Debug, PartialEq)]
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
