//! An instance as one pass's camera sees it. All is composed in double precision, and rounded once.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4, Vec3};

use super::view_constants::{ViewConstants, ViewFlag};
use crate::scene::geometry::MeshInfo;
use crate::scene::placement::Instance;

/// Points overlap by this much, so that a cloud looks closed.
const POINT_OVERLAP: f64 = 1.5;

/// What mesh groups and fragments know of their instance: the object stage's payload.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ViewInstance {
    /// Depth is reversed.
    pub clip_from_mesh: [[f32; 4]; 4],
    /// Takes normals from mesh space to view space, at a length of no meaning.
    pub normal_matrix: [[f32; 3]; 3],
    /// The same for tangents.
    pub tangent_matrix: [[f32; 3]; 3],
    /// -1 if the placement mirrors, and else 1.
    pub handedness: f32,
    /// No length in mesh space is longer in world space by more than this factor.
    pub stretch: f32,
    /// The section's planes in mesh space.
    pub section: [[f32; 4]; 3],
    /// The width of a point in pixels where clip-space w is 1, and its least and greatest width.
    pub point_sizes: [f32; 3],
    /// Its place in the model.
    pub instance: u32,
    pub(crate) mesh: MeshInfo,
}

impl ViewInstance {
    #[inline(always)]
    pub(crate) fn new(
        view: &ViewConstants,
        view_from_mesh: &DAffine3,
        index: u32,
        instance: &Instance,
        mesh: &MeshInfo,
    ) -> Self {
        let axes = view_from_mesh.matrix3;
        let handedness = if instance.world_from_mesh().matrix3.determinant() < 0.0 { -1.0 } else { 1.0 };
        let plane = |plane| DMat4::from(instance.world_from_mesh()).transpose() * DVec4::from(plane);
        let point_size = f64::from(mesh.point_spacing) * instance.stretch * view.focal_length * POINT_OVERLAP;
        Self {
            clip_from_mesh: (view.clip_from_view() * DMat4::from(*view_from_mesh)).as_mat4().to_cols_array_2d(),
            normal_matrix: scaled_to_one(cofactors(axes) * handedness),
            tangent_matrix: scaled_to_one(axes),
            handedness: handedness as f32,
            stretch: instance.stretch as f32,
            section: if view.has(ViewFlag::Section) {
                view.section.map(|one| plane(one).as_vec4().into())
            } else {
                [[0.0; 4]; 3]
            },
            point_sizes: [point_size as f32, view.point_sizes[0], view.point_sizes[1]],
            instance: index,
            mesh: *mesh,
        }
    }
}

/// The eye in mesh space, where cones and errors are as they were built, however the instance is stretched.
pub(crate) struct MeshSpaceView {
    /// The line of sight to a point `p` is `p * weight - position`. Both are zero if the instance is flat.
    pub position: Vec3,
    pub weight: f32,
    /// As in [`ViewConstants`], in mesh units.
    pub tolerance: [f32; 2],
}

impl MeshSpaceView {
    #[inline(always)]
    pub fn new(view: &ViewConstants, view_from_mesh: &DAffine3, instance: &Instance) -> Self {
        let axes = view_from_mesh.matrix3;
        let inverse = cofactors(axes).transpose() * (1.0 / axes.determinant());
        let (position, weight) = if view.has(ViewFlag::Orthographic) {
            ((inverse * DVec3::Z).normalize().as_vec3(), 0.0)
        } else {
            ((inverse * -view_from_mesh.translation).as_vec3(), 1.0)
        };
        let [per_distance, constant] = view.tolerance;
        let tolerance = [per_distance * instance.evenness, constant / instance.stretch].map(|error| error as f32);
        if position.is_finite() && tolerance[1].is_finite() {
            Self { position, weight, tolerance }
        } else {
            Self { position: Vec3::ZERO, weight: 0.0, tolerance: [0.0; 2] }
        }
    }
}

/// The inverse transpose times the determinant. Unlike the inverse, a flattened instance has one.
#[inline(always)]
fn cofactors(DMat3 { x_axis: x, y_axis: y, z_axis: z }: DMat3) -> DMat3 {
    DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y))
}

#[inline(always)]
fn scaled_to_one(matrix: DMat3) -> [[f32; 3]; 3] {
    let largest = matrix.x_axis.abs().max(matrix.y_axis.abs()).max(matrix.z_axis.abs()).max_element();
    (matrix * (1.0 / largest.max(f64::MIN_POSITIVE))).as_mat3().to_cols_array_2d()
}
