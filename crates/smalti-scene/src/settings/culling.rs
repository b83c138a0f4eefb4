//! Which work the renderer may skip, and how it shows its meshlets.

use serde::{Deserialize, Serialize};

#[cfg(feature = "__clap")]
use clap::ArgAction::SetFalse;

/// The tests that skip work. All are on by default; only `backface` and `pixel_cull` can change a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "__clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Culling {
    /// Skip the backs of single-sided triangles.
    #[cfg_attr(feature = "__clap", arg(long = "no-backface-culling", action = SetFalse))]
    #[cfg_attr(feature = "__clap", arg(help = "Draw the backs of single-sided triangles too"))]
    pub backface: bool,
    /// Skip meshlets outside the view.
    #[cfg_attr(feature = "__clap", arg(long = "no-frustum-culling", action = SetFalse))]
    #[cfg_attr(feature = "__clap", arg(help = "Keep meshlets that lie outside the view"))]
    pub frustum: bool,
    /// Skip single-sided meshlets that face away.
    #[cfg_attr(feature = "__clap", arg(long = "no-cone-culling", action = SetFalse))]
    #[cfg_attr(feature = "__clap", arg(help = "Keep meshlets that face away"))]
    pub cone: bool,
    /// Skip meshlets behind what is already drawn.
    #[cfg_attr(feature = "__clap", arg(long = "no-occlusion-culling", action = SetFalse))]
    #[cfg_attr(feature = "__clap", arg(help = "Keep meshlets that lie behind what is already drawn"))]
    #[doc(alias = "Hi-Z")]
    pub occlusion: bool,
    /// Skip meshlets that fall between samples.
    #[cfg_attr(feature = "__clap", arg(long = "no-small-culling", action = SetFalse))]
    #[cfg_attr(feature = "__clap", arg(help = "Keep meshlets that fall between samples"))]
    pub small: bool,
    /// Drop triangles that fall between samples or outside a tile before they are set up.
    #[cfg_attr(feature = "__clap", arg(long = "no-primitive-culling", action = SetFalse))]
    #[cfg_attr(
        feature = "__clap",
        arg(help = "Set up every triangle of a meshlet, even one that falls between samples")
    )]
    pub primitive: bool,
    /// Draw the nearest meshlets first, so that more of the others are hidden.
    #[cfg_attr(feature = "__clap", arg(long = "no-reorder", action = SetFalse))]
    #[cfg_attr(feature = "__clap", arg(help = "Draw meshlets as they come, not the nearest first"))]
    #[doc(alias = "front-to-back sorting")]
    pub reorder: bool,
    /// Put all instances that share their state into one draw.
    #[cfg_attr(feature = "__clap", arg(long = "no-batching", action = SetFalse))]
    #[cfg_attr(feature = "__clap", arg(help = "Record a draw for each instance, however small, not one for many"))]
    pub batching: bool,
    /// Test meshlets singly only in meshes that have at least this many; launch all those of a smaller mesh.
    #[cfg_attr(feature = "__clap", arg(long, value_name = "N", default_value_t))]
    pub min_meshlets: u32,
    /// Below 1, also skip meshlets that fall between the pixels of a picture this much smaller. It leaves holes.
    #[cfg_attr(feature = "__clap", arg(long, value_name = "FACTOR", default_value_t = 1.0))]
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
#[cfg_attr(feature = "__clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
#[doc(alias = "debug overlay")]
pub struct Markers {
    /// Give each meshlet a base colour of its own.
    #[cfg_attr(feature = "__clap", arg(long))]
    pub color_meshlets: bool,
    /// Draw each meshlet's box.
    #[cfg_attr(feature = "__clap", arg(long))]
    pub show_boxes: bool,
    /// Draw the axis of each meshlet's normal cone.
    #[cfg_attr(feature = "__clap", arg(long))]
    pub show_cones: bool,
    /// Draw boxes and cones for the meshlets that the object stage culled, in place of the others.
    #[cfg_attr(feature = "__clap", arg(long))]
    pub show_culled: bool,
}

impl Markers {
    pub(crate) fn has_lines(&self) -> bool {
        self.show_boxes || self.show_cones
    }
}
