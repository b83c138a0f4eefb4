//! All that a pipeline depends on. Each variant gets a shader of its own, with nothing in it that it does not use.

use smalti_formats::Topology;
use smalti_scene::export::Layout;
use smalti_scene::{Markers, Shading};
use wgpu::TextureFormat;

use crate::upload::materials::Slots;

/// What a pass makes of the geometry.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Output {
    /// The opaque surfaces of the picture.
    Picture,
    /// The lists of translucent fragments.
    Layers,
    /// Those of the depth, normal and id maps that are asked for.
    Maps([bool; 3]),
    /// Lines that show meshlets.
    Markers { boxes: bool, cones: bool, of_culled: bool },
}

impl Output {
    pub fn of_markers(markers: Markers) -> Option<Self> {
        let Markers { show_boxes: boxes, show_cones: cones, show_culled: of_culled, .. } = markers;
        (boxes || cones).then_some(Self::Markers { boxes, cones, of_culled })
    }

    pub fn is_markers(self) -> bool {
        matches!(self, Self::Markers { .. })
    }
}

/// What all draws of a pass share. It also settles the layout of the pass's bind group.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Setup {
    pub output: Output,
    pub format: TextureFormat,
    pub samples: u32,
    /// Whether shaders read and write which samples a fragment covers. If there are several and they cannot, a fragment
    /// of a section is shaded once for each.
    pub uses_masks: bool,
    pub has_section: bool,
    pub culls_primitives: bool,
    pub counts: bool,
    pub has_lights: bool,
    /// 0 without a panorama.
    pub panorama_levels: u32,
    pub forces_color: bool,
    pub colors_meshlets: bool,
}

/// What the items of a batch share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Kind {
    pub topology: Topology,
    /// Without the attributes that the pass does not use.
    pub layout: Layout,
    pub shading: Shading,
    /// Those of the material's flags that shaders test.
    pub flags: u32,
    pub slots: Slots,
    pub hides_backs: bool,
    pub mirrored: bool,
    pub has_holes: bool,
}
