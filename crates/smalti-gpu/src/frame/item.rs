//! One piece of one instance, as the geometry stages read it.

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use smalti_scene::export::{Factors, Placement, Recolor};

use crate::upload::geometry::Piece;

/// `Item` in `shaders/geometry/vertex.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Item {
    clip_from_mesh: [[f32; 4]; 4],
    view_from_mesh: [[f32; 4]; 4],
    normal_matrix: [[f32; 4]; 3],
    tangent_matrix: [[f32; 4]; 3],
    section: [[f32; 4]; 3],
    eye: [f32; 4],
    tint: [f32; 4],
    point_sizes: [f32; 3],
    reach: f32,
    tolerance: [f32; 2],
    handedness: f32,
    stretch: f32,
    address: u32,
    list: u32,
    count: u32,
    id: u32,
    is_tested: u32,
    padding: [u32; 3],
}

impl Item {
    pub fn new(
        &Placement { ref view_instance, view_from_mesh, eye, tolerance }: &Placement,
        piece: &Piece,
        tint: [f32; 4],
        reach: f32,
        min_meshlets: u32,
    ) -> Self {
        Self {
            clip_from_mesh: view_instance.clip_from_mesh,
            view_from_mesh,
            normal_matrix: padded(view_instance.normal_matrix),
            tangent_matrix: padded(view_instance.tangent_matrix),
            section: view_instance.section,
            eye,
            tint,
            point_sizes: view_instance.point_sizes,
            reach,
            tolerance,
            handedness: view_instance.handedness,
            stretch: view_instance.stretch,
            address: piece.address,
            list: piece.list,
            count: piece.count,
            id: view_instance.instance + 1,
            is_tested: (piece.mesh.meshlets >= min_meshlets).into(),
            padding: [0; 3],
        }
    }
}

/// A `mat3x3f` in a buffer.
pub(super) fn padded(columns: [[f32; 3]; 3]) -> [[f32; 4]; 3] {
    columns.map(|[x, y, z]| [x, y, z, 0.0])
}

/// The base colour before vertex colours and the texture. A forced alpha comes later, so that it cuts no holes.
pub(super) fn tint(factors: &Factors, recolor: &Recolor) -> [f32; 4] {
    let own = Vec4::from(factors.base_color);
    let other = Vec4::from(recolor.color);
    match (recolor.is_forced != 0, factors.has(Factors::BARE)) {
        (true, _) => other.with_w(own.w),
        (false, true) => own * other,
        (false, false) => own,
    }
    .into()
}
