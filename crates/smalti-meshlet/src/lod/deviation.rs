//! How far a simplified surface strays, and the rule that picks a cut.

use glam::{DVec3, Vec3};

use crate::MeshletBounds;

/// Each step up the hierarchy grows the error and the sphere by this share, so rounding cannot reverse their order.
const GROWTH: f64 = 1e-4;

/// How far a group's surface lies from the original, and a sphere around both; in the mesh's own space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("LodError", "LodBounds"))]
pub struct Deviation {
    /// The sphere's centre.
    pub center: [f32; 3],
    /// The sphere's radius.
    pub radius: f32,
    /// No point of either surface is farther than this from the other. It is more where attributes stray further.
    pub error: f32,
}

/// When a meshlet is drawn: while its own error is too small to see and its parent's is not.
///
/// The parent's error is the greater, and its sphere contains the meshlet's own.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("ClusterLod"))]
pub struct Detail {
    /// The deviation of the group that the meshlet came from. The error is 0 at level 0, and only there.
    pub own: Deviation,
    /// The deviation of the group that replaces the meshlet. The error is infinite if none does.
    pub parent: Deviation,
}

impl Detail {
    /// Whether the meshlet is in the cut for `eye`, given a finite `tolerance`: the allowed error per unit of distance.
    pub fn is_drawn(&self, eye: [f32; 3], tolerance: f32) -> bool {
        !self.own.shows(eye, tolerance) && self.parent.shows(eye, tolerance)
    }

    /// Whether the meshlet is in the cut that allows the same finite `error` everywhere, as an orthographic view does.
    pub fn is_drawn_within(&self, error: f32) -> bool {
        self.own.error <= error && error < self.parent.error
    }

    pub(super) fn without_parent(own: Deviation) -> Self {
        Self { own, parent: Deviation { error: f32::INFINITY, ..own } }
    }
}

impl Deviation {
    /// Whether `error > tolerance * distance`, where the distance is from `eye` to the sphere, or 0 inside it.
    pub fn shows(&self, eye: [f32; 3], tolerance: f32) -> bool {
        let distance = self.wide_center().distance_squared(Vec3::from(eye).as_dvec3()).sqrt() - f64::from(self.radius);
        f64::from(self.error) > f64::from(tolerance) * distance.max(0.0)
    }

    /// The deviation of a meshlet of the original surface: no error, and a sphere around its box.
    pub(super) fn none(bounds: &MeshletBounds) -> Self {
        let corners = [bounds.min, bounds.max].map(|center| Self { center, radius: 0.0, error: 0.0 });
        // A rounded centre may lie nearer to these two corners than to the others.
        let center = bounds.aabb().centre().as_dvec3();
        let reach = (corners[0].wide_center() - center).abs().max((corners[1].wide_center() - center).abs());
        Self { center: center.as_vec3().into(), radius: (reach.length() as f32).next_up(), error: 0.0 }
    }

    /// The deviation of a group of `members` that now has this `error`, which is no less than theirs.
    pub(super) fn above(members: &[Self], error: f32) -> Self {
        let (mut low, mut high) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        for member in members {
            low = low.min(member.wide_center() - f64::from(member.radius));
            high = high.max(member.wide_center() + f64::from(member.radius));
        }
        let center = low.midpoint(high).as_vec3();
        let reach = |member: &Self| member.wide_center().distance(center.as_dvec3()) + f64::from(member.radius);
        let grown = |value: f64| ((value * (1.0 + GROWTH)) as f32).next_up();
        let radius = grown(members.iter().map(reach).fold(0.0, f64::max));
        Self { center: center.into(), radius, error: grown(f64::from(error) + 1e-6 * f64::from(radius)) }
    }

    pub(super) fn is_finite(&self) -> bool {
        self.wide_center().is_finite() && self.radius.is_finite() && self.error.is_finite()
    }

    fn wide_center(&self) -> DVec3 {
        Vec3::from(self.center).as_dvec3()
    }
}
