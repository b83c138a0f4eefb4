//! Cameras and punctual lights.

use glam::{DAffine3, DMat3, DVec3};

use super::json::{Document, Node, index, item, number, numbers, text};
use crate::error::{Result, ensure, invalid};
use crate::{Light, LightKind, ModelCamera, Projection};

/// The node's pose without its scale.
fn rigid(world: &DAffine3) -> DAffine3 {
    let back = world.matrix3.z_axis.normalize_or(DVec3::Z);
    let right = world.matrix3.y_axis.cross(back).try_normalize().unwrap_or_else(|| back.any_orthonormal_vector());
    DAffine3 { matrix3: DMat3::from_cols(right, back.cross(right), back), translation: world.translation }
}

pub fn camera(document: &Document, node: &Node, world: &DAffine3) -> Result<Option<ModelCamera>> {
    let Some(number) = node.camera else { return Ok(None) };
    let json = item(&document.cameras, number, "camera")?;
    let kind = text(&json["type"]);
    let member = |name: &str| json[kind][name].as_f64();
    let required = |name: &str| member(name).ok_or_else(|| invalid!("camera {number} has no `{name}`"));
    ensure!(world.is_finite(), "the transform of camera {number} is not finite");
    let near = required("znear")?;
    let far = member("zfar");
    let projection = match kind {
        "orthographic" => Projection::Orthographic {
            half_width: required("xmag")?,
            half_height: required("ymag")?,
            near,
            far: required("zfar")?,
        },
        _ => Projection::Perspective {
            y_fov: required("yfov")?,
            aspect_ratio: member("aspectRatio").filter(|&a| a > 0.0),
            near,
            far,
        },
    };
    let name = Some(text(&json["name"])).filter(|name| !name.is_empty()).unwrap_or(&node.name);
    Ok(Some(ModelCamera { name: name.chars().take(256).collect(), world_from_camera: rigid(world), projection }))
}

pub fn light(document: &Document, node: &Node, world: &DAffine3) -> Result<Option<Light>> {
    const EXTENSION: &str = "KHR_lights_punctual";
    let Some(wanted) = index(&node.extensions[EXTENSION]["light"]) else { return Ok(None) };
    let json = item(document.extensions[EXTENSION]["lights"].as_array().map_or(&[], Vec::as_slice), wanted, "light")?;
    ensure!(world.is_finite(), "the transform of light {wanted} is not finite");
    let kind = match text(&json["type"]) {
        "directional" => LightKind::Directional,
        "point" => LightKind::Point,
        "spot" => LightKind::Spot {
            inner_angle: number(&json["spot"]["innerConeAngle"], 0.0),
            outer_angle: number(&json["spot"]["outerConeAngle"], std::f32::consts::FRAC_PI_4),
        },
        other => return Err(invalid!("`{other}` is not a type of light; the types are directional, point and spot")),
    };
    Ok(Some(Light {
        name: text(&json["name"]).chars().take(256).collect(),
        kind,
        position: world.translation,
        direction: -rigid(world).matrix3.z_axis,
        color: numbers(&json["color"], [1.0; 3]),
        intensity: number(&json["intensity"], 1.0),
        range: Some(number(&json["range"], 0.0)).filter(|&range| range > 0.0),
    }))
}
