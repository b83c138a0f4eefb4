//! The camera and the settings of one pass, as the geometry stages see them.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat4, DVec2, DVec3, DVec4, UVec2};
use smalti::ScissorRect;
use smalti_formats::Topology;

use crate::plan::RenderPass;
use crate::scene::bvh::BvhNode;

/// Points that suit their cloud are at least this wide, in pixels.
const MIN_POINT_SIZE: f32 = 2.0;
/// And at most this share of the picture's smaller side.
const MAX_POINT_SHARE: f32 = 0.01;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ViewConstants {
    view_from_world: [f64; 12],
    clip_from_view: [f64; 16],
    /// What is drawn has no negative product with one of these.
    pub section: [[f64; 4]; 3],
    /// The error that a simplified surface may have, in world units: for each unit of distance, and at any distance.
    pub tolerance: [f64; 2],
    /// The pixels that a world unit covers where clip-space w is 1.
    pub focal_length: f64,
    /// The least and greatest width of a point in pixels.
    pub point_sizes: [f32; 2],
    /// A pixel's width and height in normalised device coordinates.
    pub pixel: [f32; 2],
    pub pixel_cull: f32,
    flags: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum ViewFlag {
    Orthographic,
    Section,
    FrustumCulling,
    SmallCulling,
}

impl ViewConstants {
    pub fn new(RenderPass { camera, settings, section, .. }: &RenderPass) -> Self {
        let size = UVec2::from(settings.size);
        let is_orthographic = camera.lens.is_orthographic();
        let intrinsics = camera.lens.intrinsics(settings.size);
        let focal = DVec2::new(intrinsics.fx, intrinsics.fy);
        let centre = DVec2::new(intrinsics.cx, intrinsics.cy) + 0.5;
        // A shift at some distance moves most in the picture's farthest corner, by one over its squared cosine.
        let slope = centre.abs().max((size.as_dvec2() - centre).abs()) / focal;
        let times = settings.super_resolution as f32;
        let error = f64::from(settings.lod_error * times) / focal.max_element();
        let greatest = (size.min_element() as f32 * MAX_POINT_SHARE).max(2.0 * MIN_POINT_SIZE * times);
        let flags = [
            (ViewFlag::Orthographic, is_orthographic),
            (ViewFlag::Section, settings.clip.is_on()),
            (ViewFlag::FrustumCulling, settings.culling.frustum),
            (ViewFlag::SmallCulling, settings.culling.small),
        ];
        Self {
            view_from_world: camera.view_from_world().to_cols_array(),
            clip_from_view: camera.clip_from_view(settings.size).to_cols_array(),
            section: section.map(Into::into),
            tolerance: if is_orthographic { [0.0, error] } else { [error / (1.0 + slope.length_squared()), 0.0] },
            focal_length: focal.y,
            point_sizes: settings.point_size.map_or([MIN_POINT_SIZE * times, greatest], |size| [size * times; 2]),
            pixel: (2.0 / size.as_vec2()).into(),
            pixel_cull: settings.culling.pixel_cull,
            flags: flags.iter().map(|&(flag, is_on)| u32::from(is_on) << flag as u32).sum(),
        }
    }

    #[inline(always)]
    pub fn has(&self, flag: ViewFlag) -> bool {
        self.flags >> flag as u32 & 1 != 0
    }

    #[inline(always)]
    pub fn view_from_world(&self) -> DAffine3 {
        DAffine3::from_cols_array(&self.view_from_world)
    }

    #[inline(always)]
    pub fn clip_from_view(&self) -> DMat4 {
        DMat4::from_cols_array(&self.clip_from_view)
    }

    /// How many pixels a primitive may reach beyond its vertices.
    pub fn reach(&self, topology: Topology) -> f32 {
        match topology {
            Topology::Triangles => 0.0,
            Topology::Lines => 1.0,
            Topology::Points => self.point_sizes[1] / 2.0 + 1.0,
        }
    }

    /// A test that fails only for nodes in which the object stage would launch nothing that can be seen, in the
    /// `scissor` if there is one.
    pub fn node_test(
        &self,
        topology: Topology,
        tests_section: bool,
        scissor: Option<ScissorRect>,
    ) -> impl Fn(&BvhNode) -> bool {
        let clip_from_world = self.clip_from_view() * DMat4::from(self.view_from_world());
        let [x, y, w] = [0, 1, 3].map(|row| clip_from_world.row(row));
        // One more pixel covers rounding.
        let [wide, high] = self.pixel.map(|pixel| w * f64::from(1.0 + pixel * (self.reach(topology) + 1.0)));
        let [left, right, bottom, top] =
            scissor.map_or([0.0; 4], |scissor| self.insets(scissor)).map(|inset| w * inset);
        let sides = [wide + x - left, wide - x - right, high + y - bottom, high - y - top];
        let sides = sides.into_iter().filter(|_| self.has(ViewFlag::FrustumCulling));
        let planes: Vec<DVec4> =
            sides.chain(self.section.map(DVec4::from).into_iter().filter(|_| tests_section)).collect();
        let eye = self.view_from_world().inverse().translation;
        let [per_distance, constant] = self.tolerance;
        move |node| {
            let is_outside = |plane: &DVec4| {
                let farthest = DVec3::select(plane.truncate().cmpge(DVec3::ZERO), node.max, node.min);
                plane.dot(farthest.extend(1.0)) < 0.0
            };
            let distance = (node.min - eye).max(eye - node.max).max(DVec3::ZERO).length();
            let is_too_fine = node.parent_error < LOD_MARGIN * (per_distance * distance + constant);
            !is_too_fine && !planes.iter().any(is_outside)
        }
    }

    /// How far a scissor lies from the left, right, bottom and top of the view, in normalised device coordinates.
    fn insets(&self, ScissorRect { x, y, width, height }: ScissorRect) -> [f64; 4] {
        let across = |pixels: u32| f64::from(pixels) * f64::from(self.pixel[0]);
        let down = |pixels: u32| f64::from(pixels) * f64::from(self.pixel[1]);
        [across(x), 2.0 - across(x + width), 2.0 - down(y + height), down(y)]
    }
}

/// Many meshlets are passed over as too fine only with this room for the rounding of each one's own test.
pub(super) const LOD_MARGIN: f64 = 0.99;
