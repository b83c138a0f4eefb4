//! The tests that a meshlet must pass, sixteen meshlets at a time and the cheapest first.

use glam::Vec3 as Point;
use smalti::{Float, Lanes, Mask, ScreenBounds, Vec2, Vec3, shader};

use super::object::DrawConstants;
use super::view_constants::{LOD_MARGIN, ViewConstants, ViewFlag};
use super::view_instance::{MeshSpaceView, ViewInstance};
use crate::scene::patch::{Batch, Details, Deviations, Patch, Plane};

/// Below this, a squared length has lost its precision.
const MIN_SQUARE: f32 = 1e-30;

pub(super) struct CullTests<'a> {
    pub view: &'a ViewConstants,
    pub mesh_view: &'a MeshSpaceView,
    pub view_instance: &'a ViewInstance,
    pub constants: DrawConstants,
}

/// The meshlets that are left after each test.
pub(super) struct CullResult<S: Lanes> {
    pub tested: Mask<S>,
    pub in_detail: Mask<S>,
    pub facing: Mask<S>,
    pub in_section: Mask<S>,
    pub in_view: Mask<S>,
    pub kept: Mask<S>,
    /// Of those that are kept.
    pub bounds: ScreenBounds<S>,
}

#[inline(always)]
pub(super) fn vector<S: Lanes>([x, y, z]: &[Plane; 3]) -> Vec3<S> {
    Vec3::new(Float::from_array(*x), Float::from_array(*y), Float::from_array(*z))
}

#[shader]
impl CullTests<'_> {
    #[inline(always)]
    pub fn cull<S: Lanes>(&self, tested: Mask<S>, batch: &Batch, details: Option<&Details>) -> CullResult<S> {
        let in_detail = self.mesh_view.chooses(tested, details);
        let facing = if self.constants.cones != 0 { in_detail & !self.mesh_view.is_behind(batch) } else { in_detail };
        let (min, max) = (vector(&batch.min), vector(&batch.max));
        let in_section = if self.view.has(ViewFlag::Section) { facing & !self.is_cut_away(min, max) } else { facing };
        let in_view = in_section;
        let kept = in_section;
        let bounds = ScreenBounds::everything();
        let mut result = CullResult { tested, in_detail, facing, in_section, in_view, kept, bounds };
        if !in_section.any() {
            return result;
        }
        result.bounds = self.bounds(min, max);
        if self.view.has(ViewFlag::FrustumCulling) {
            result.in_view &= result.bounds.is_in_view();
        } else {
            result.bounds = self.stretched_into_view(result.bounds);
        }
        result.kept = result.in_view;
        if self.view.pixel_cull < 1.0 {
            result.kept &= !self.falls_between_coarse_pixels(&result.bounds);
        }
        result
    }

    /// Keeps every meshlet of the right level of detail, and gives each the bounds of the whole patch.
    #[inline(never)]
    pub fn keep_all<S: Lanes>(&self, tested: Mask<S>, patch: &Patch, details: Option<&Details>) -> CullResult<S> {
        let kept = self.mesh_view.chooses(tested, details);
        let mut bounds = self.bounds(patch.min.into(), patch.max.into());
        if !self.view.has(ViewFlag::FrustumCulling) {
            bounds = self.stretched_into_view(bounds);
        }
        CullResult { tested, in_detail: kept, facing: kept, in_section: kept, in_view: kept, kept, bounds }
    }

    /// The bounds of the primitives in a box.
    #[inline(never)]
    pub fn bounds<S: Lanes>(&self, min: Vec3<S>, max: Vec3<S>) -> ScreenBounds<S> {
        // Bounds that are a pixel wide never fall between samples.
        let reach =
            if self.view.has(ViewFlag::SmallCulling) { self.constants.reach } else { self.constants.reach.max(1.0) };
        self.widened(ScreenBounds::of_box(&self.view_instance.clip_from_mesh, min, max), reach)
    }

    #[inline(always)]
    pub fn widened<S: Lanes>(&self, ScreenBounds { min, max }: ScreenBounds<S>, pixels: f32) -> ScreenBounds<S> {
        let margin = [self.view.pixel[0] * pixels, self.view.pixel[1] * pixels, 0.0];
        ScreenBounds { min: min - margin, max: max + margin }
    }

    /// Sums as the mesh stage does. Rounding keeps order, so no vertex has a greater distance than the box's corner.
    #[inline(always)]
    fn is_cut_away<S: Lanes>(&self, min: Vec3<S>, max: Vec3<S>) -> Mask<S> {
        let mut outside = Mask::from(false);
        for [x, y, z, shift] in self.view_instance.section {
            outside |= ((min * [x, y, z]).max(max * [x, y, z]).dot(1.0) + shift).lt(0.0);
        }
        outside
    }

    /// Makes the pipeline run a meshlet outside the view, in the tiles at the nearest border.
    #[inline(always)]
    fn stretched_into_view<S: Lanes>(&self, ScreenBounds { min, max }: ScreenBounds<S>) -> ScreenBounds<S> {
        let [x, y] = self.view.pixel.map(|pixel| 1.0 - pixel);
        let max = max.max([-x, -y, 1.0]);
        ScreenBounds { min: min.min([x, y, 0.0]).min(max - [1.0 - x, 1.0 - y, 0.0]), max }
    }

    #[inline(always)]
    fn falls_between_coarse_pixels<S: Lanes>(&self, bounds: &ScreenBounds<S>) -> Mask<S> {
        let scale = self.view.pixel.map(|pixel| self.view.pixel_cull / pixel);
        let [low, high]: [Vec2<S>; 2] = [(bounds.min.xy() + 1.0) * scale - 0.5, (bounds.max.xy() + 1.0) * scale - 0.5];
        low.x.ceil().gt(high.x) | low.y.ceil().gt(high.y)
    }
}

#[shader]
impl MeshSpaceView {
    #[inline(always)]
    pub fn finds_too_fine(&self, patch: &Patch) -> bool {
        if patch.parent_error == f32::INFINITY {
            return false;
        }
        let outside = (Point::from(patch.min) - self.position).max(self.position - Point::from(patch.max));
        let allowed = self.tolerance[0] * outside.max(Point::ZERO).length() + self.tolerance[1];
        patch.parent_error < LOD_MARGIN as f32 * allowed && allowed.is_finite()
    }

    /// Those of the meshlets whose level of detail it draws.
    #[inline(always)]
    fn chooses<S: Lanes>(&self, meshlets: Mask<S>, details: Option<&Details>) -> Mask<S> {
        match details {
            Some(Details { own, parent }) => meshlets & !self.sees(own) & self.sees(parent),
            None => meshlets,
        }
    }

    /// Where an error is greater than allowed. Meshlets that share a deviation agree, so the cut has no cracks.
    #[inline(always)]
    fn sees<S: Lanes>(&self, deviations: &Deviations) -> Mask<S> {
        let distance = (vector(&deviations.center) - self.position.to_array()).length();
        let distance = (distance - Float::from_array(deviations.radius)).clamp(0.0, f32::MAX.sqrt());
        Float::from_array(deviations.error).gt((distance * self.tolerance[0] + self.tolerance[1]).min(f32::MAX))
    }

    /// Where it sees only the backs of triangles.
    #[inline(always)]
    fn is_behind<S: Lanes>(&self, batch: &Batch) -> Mask<S> {
        let sight = vector(&batch.apex) * self.weight - self.position.to_array();
        let square = sight.dot(sight);
        sight.dot(vector(&batch.axis)).gt(Float::from_array(batch.cutoff) * square.sqrt()) & square.gt(MIN_SQUARE)
    }
}
