//! The options that show the renderer's techniques, and switch them off to measure what each is worth.

use smalti_scene::{Culling, Packing, RendererKind, Settings};

use super::Enumerated;

crate::option_group! {
    /// Which work the renderer may skip. Only `no_backface_culling` and `pixel_cull` can change a pixel.
    pub struct CullingOptions under "Measuring" {
        /// Draw the backs of single-sided triangles too.
        #[option()]
        no_backface_culling: bool,
        /// Keep meshlets that lie outside the view.
        #[option()]
        no_frustum_culling: bool,
        /// Keep meshlets that face away.
        #[option()]
        no_cone_culling: bool,
        /// Keep meshlets that lie behind what is already drawn.
        #[option()]
        no_occlusion_culling: bool,
        /// Keep meshlets that fall between samples.
        #[option()]
        no_small_culling: bool,
        /// Set up every triangle of a meshlet, even one that falls between samples.
        #[option()]
        no_primitive_culling: bool,
        /// Draw meshlets as they come, not the nearest first.
        #[option()]
        no_reorder: bool,
        /// Record a draw for each instance, however small, not one for many.
        #[option()]
        no_batching: bool,
        /// Test meshlets singly only in meshes that have at least this many; launch all those of a smaller mesh.
        #[option(value_name = "N")]
        min_meshlets: Option<u32> = Culling::default().min_meshlets,
        /// Below 1, also skip meshlets that fall between the pixels of a picture this much smaller. It leaves holes.
        #[option(value_name = "FACTOR")]
        pixel_cull: Option<f32> = Culling::default().pixel_cull,
        /// The width and height of a tile: 8, 16, 32, 64 or 128. It changes no pixel. By default it suits the samples.
        #[option(value_name = "PIXELS")]
        tile_size: Option<u32>,
    }
}

impl CullingOptions {
    pub(super) fn apply(&self, settings: &mut Settings) {
        let culling = &mut settings.culling;
        culling.backface = !self.no_backface_culling;
        culling.frustum = !self.no_frustum_culling;
        culling.cone = !self.no_cone_culling;
        culling.occlusion = !self.no_occlusion_culling;
        culling.small = !self.no_small_culling;
        culling.primitive = !self.no_primitive_culling;
        culling.reorder = !self.no_reorder;
        culling.batching = !self.no_batching;
        culling.min_meshlets = self.min_meshlets();
        culling.pixel_cull = self.pixel_cull();
        settings.tile_size = self.tile_size;
    }
}

crate::option_group! {
    /// Ways to see the meshlets themselves.
    pub struct MarkerOptions under "Meshlets" {
        /// Give each meshlet a base colour of its own.
        #[option()]
        color_meshlets: bool,
        /// Draw each meshlet's box.
        #[option()]
        show_boxes: bool,
        /// Draw the axis of each meshlet's normal cone.
        #[option()]
        show_cones: bool,
        /// Draw boxes and cones for the meshlets that the object stage culled, in place of the others.
        #[option()]
        show_culled: bool,
    }
}

impl MarkerOptions {
    pub(super) fn apply(&self, settings: &mut Settings) {
        let markers = &mut settings.markers;
        markers.color_meshlets = self.color_meshlets;
        markers.show_boxes = self.show_boxes;
        markers.show_cones = self.show_cones;
        markers.show_culled = self.show_culled;
    }
}

crate::option_group! {
    /// How geometry is stored.
    pub struct PackingOptions under "Measuring" {
        /// The way that geometry takes through the pipeline.
        #[option()]
        renderer: Option<RendererKind> = Packing::default().renderer,
        /// The maximum number of vertices in a meshlet, from 3 to 256.
        #[option(value_name = "N")]
        meshlet_vertices: Option<usize> = Packing::default().meshlet_vertices,
        /// The maximum number of primitives in a meshlet, from 1 to 256.
        #[option(value_name = "N")]
        meshlet_primitives: Option<usize> = Packing::default().meshlet_primitives,
        /// Store and interpolate up to 7 more four-number attributes for each vertex, to measure what they cost.
        #[option(value_name = "N")]
        extra_attributes: Option<u32> = Packing::default().extra_attributes,
        /// Store positions, texture coordinates and extra attributes as half floats, which keep about three digits.
        #[option()]
        half_attributes: bool,
    }
}

impl PackingOptions {
    /// As the renderer takes them.
    #[doc(hidden)]
    pub fn packing(&self) -> Packing {
        let mut packing = Packing::default();
        packing.renderer = self.renderer();
        packing.meshlet_vertices = self.meshlet_vertices();
        packing.meshlet_primitives = self.meshlet_primitives();
        packing.extra_attributes = self.extra_attributes();
        packing.half_attributes = self.half_attributes;
        packing
    }
}

impl Enumerated for RendererKind {
    const VARIANTS: &[(Self, &[&str], &str)] = &[
        (Self::Mesh, &["mesh"], "Meshlets, through the object and mesh stages"),
        (Self::Standard, &["standard"], "Indexed draws of whole meshes, through the classic vertex stage"),
    ];
}
