//! Which work the renderer may skip, and how it shows its meshlets.

use serde::{Deserialize, Serialize};

/// The tests that skip work. All are on by default; only `backface` and `pixel_cull` can change a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Culling {
    /// Skip the backs of single-sided triangles.
    pub backface: bool,
    /// Skip meshlets outside the view.
    pub frustum: bool,
    /// Skip single-sided meshlets that face away.
    pub cone: bool,
    /// Skip meshlets behind what is already drawn.
    #[doc(alias = "Hi-Z")]
    pub occlusion: bool,
    /// Skip meshlets that fall between samples.
    pub small: bool,
    /// Drop triangles that fall between samples or outside a tile before they are set up.
    pub primitive: bool,
    /// Draw the nearest meshlets first, so that more of the others are hidden.
    #[doc(alias = "front-to-back sorting")]
    pub reorder: bool,
    /// Put all instances that share their state into one draw.
    pub batching: bool,
    /// Test meshlets singly only in meshes that have at least this many; launch all those of a smaller mesh.
    pub min_meshlets: u32,
    /// Below 1, also skip meshlets that fall between the pixels of a picture this much smaller. It leaves holes.
    pub pixel_cull: f32,
}

impl Default for Culling {
    fn default() -> Self {
        Self {
            backface: true,
            frustum: true,
            cone: true,
            occlusion: true,
            small: true,
            primitive: true,
            reorder: true,
            batching: true,
            min_meshlets: 0,
            pixel_cull: 1.0,
        }
    }
}

/// Ways to see the meshlets themselves. All are off by default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
#[doc(alias = "debug overlay")]
pub struct Markers {
    /// Give each meshlet a base colour of its own.
    pub color_meshlets: bool,
    /// Draw each meshlet's box.
    pub show_boxes: bool,
    /// Draw the axis of each meshlet's normal cone.
    pub show_cones: bool,
    /// Draw boxes and cones for the meshlets that the object stage culled, in place of the others.
    pub show_culled: bool,
}

impl Markers {
    pub(crate) fn has_lines(&self) -> bool {
        self.show_boxes || self.show_cones
    }
}
