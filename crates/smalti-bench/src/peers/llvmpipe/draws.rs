//! The draws of one frame. They are worked out before the clock starts, to llvmpipe's advantage.

use glam::dcamera::rh::proj::opengl;
use glam::{BVec3, DMat4, DVec3, DVec4, Vec3};
use smalti_formats::{Bounds, Instance, Mesh};

use crate::scenes::BenchCamera;

pub struct GlDraw {
    pub mesh: usize,
    pub is_mirrored: bool,
    pub clip_from_mesh: [f32; 16],
    /// Takes normals to view space.
    pub turn_normal: [f32; 9],
}

/// The box of a mesh's finite positions.
pub fn bounds(mesh: &Mesh) -> Bounds {
    let points = mesh.positions.iter().map(|&point| Vec3::from(point).as_dvec3()).filter(|point| point.is_finite());
    Bounds { min: points.clone().fold(DVec3::MAX, DVec3::min), max: points.fold(DVec3::MIN, DVec3::max) }
}

/// A draw for each instance whose mesh's box is not wholly beyond one side of the view.
pub fn in_view(camera: &BenchCamera, instances: &[Instance], boxes: &[Bounds]) -> Vec<GlDraw> {
    let view_from_world = camera.world_from_camera.inverse();
    let clip_from_view = opengl::perspective(camera.y_fov, 1.0, camera.near, camera.far);
    let draw = |&Instance { mesh, world_from_mesh, .. }: &Instance| {
        let view_from_mesh = view_from_world * world_from_mesh;
        let clip_from_mesh = clip_from_view * DMat4::from(view_from_mesh);
        let Bounds { min, max } = boxes[mesh];
        let corner = |at: u8| DVec3::select(BVec3::new(at & 1 != 0, at & 2 != 0, at & 4 != 0), max, min).extend(1.0);
        let sides = |clip: DVec4| {
            let point = clip.truncate();
            let limit = DVec3::splat(clip.w);
            point.cmpgt(limit).bitmask() | point.cmplt(-limit).bitmask() << 3
        };
        let shared_sides = (0..8).fold(!0, |shared, at| shared & sides(clip_from_mesh * corner(at)));
        (shared_sides == 0).then(|| GlDraw {
            mesh,
            is_mirrored: world_from_mesh.matrix3.determinant() < 0.0,
            clip_from_mesh: clip_from_mesh.as_mat4().to_cols_array(),
            turn_normal: view_from_mesh.matrix3.inverse().transpose().as_mat3().to_cols_array(),
        })
    };
    instances.iter().filter_map(draw).collect()
}
