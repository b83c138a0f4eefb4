//! How large the numbers are that place a scene's faces, which tells how much they are rounded.

use glam::DVec3;
use smalti_formats::Topology;

use super::geometry::MeshSummary;
use super::placement::Instance;

/// It rests on the meshes' tight boxes alone, so it is the same for both renderers and for any meshlets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Magnitudes {
    /// A loose box around the faces, in world space.
    pub min: DVec3,
    pub max: DVec3,
    /// The greatest coordinate of a vertex in its own mesh, in world units.
    pub coordinate: f64,
}

impl Magnitudes {
    /// Of one instance, if it has faces.
    pub(super) fn of(instance: &Instance, mesh: &MeshSummary) -> Option<Self> {
        let (min, max) = mesh.vertex_box.filter(|_| mesh.kind.topology == Topology::Triangles)?;
        let min = min.as_dvec3();
        let max = max.as_dvec3();
        let centre = instance.world_from_mesh().transform_point3(min.midpoint(max));
        let half = (max - min).max_element() / 2.0 * instance.stretch;
        let coordinate = min.abs().max(max.abs()).max_element() * instance.stretch;
        Some(Self { min: centre - half, max: centre + half, coordinate })
    }

    pub(super) fn union(self, other: Self) -> Self {
        let coordinate = self.coordinate.max(other.coordinate);
        Self { min: self.min.min(other.min), max: self.max.max(other.max), coordinate }
    }
}
