//! What is chosen once for a scene.

use serde::{Deserialize, Serialize};
use smalti_meshlet::{Builder, Options};

use super::{CreaseAngle, Culling, Markers, Settings, Shading};
use crate::Error;
use crate::error::check_setting;

const MAX_EXTRA_ATTRIBUTES: u32 = 7;

/// How to turn a model into a [`Scene`](crate::Scene). The default can be drawn with any settings that draw every
/// triangle.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "build options")]
pub struct Preparation {
    /// The meshlet builder. It never changes a pixel, unless surfaces are simplified.
    pub builder: Builder,
    /// Keep the model's normals, and make those that it lacks.
    pub normals: bool,
    /// For the normals that are made.
    pub crease_angle: CreaseAngle,
    /// Build the simplified surfaces that [`Settings::lod_error`] chooses from.
    pub levels_of_detail: bool,
    /// How geometry is stored.
    pub packing: Packing,
}

impl Preparation {
    /// The least that these settings need. Other settings are then refused if they have simplified surfaces that
    /// these lack.
    pub fn new(settings: &Settings, builder: Builder) -> Self {
        let lit = settings.shading != Shading::Unlit || settings.ambient_occlusion || settings.edges;
        Self {
            builder,
            normals: settings.outputs.normals || (settings.outputs.color && lit),
            crease_angle: CreaseAngle::default(),
            levels_of_detail: settings.lod_error > 0.0,
            packing: Packing::default(),
        }
    }

    /// Checks that a scene that is prepared like this can be drawn with these settings.
    #[doc(hidden)]
    pub fn admits(&self, settings: &Settings) -> Result<(), Error> {
        check_setting(
            "lod_error",
            self.levels_of_detail || settings.lod_error == 0.0,
            format_args!(
                "the error of simplified surfaces is {}; it must be 0 for a scene without levels of detail",
                settings.lod_error
            ),
        )?;
        let Culling { backface, occlusion, primitive, reorder, .. } = settings.culling;
        let needs_meshlets = settings.lod_error > 0.0
            || settings.markers != Markers::default()
            || settings.culling != Culling { backface, occlusion, primitive, reorder, ..Culling::default() };
        check_setting(
            "renderer",
            self.packing.renderer == RendererKind::Mesh || !needs_meshlets,
            "the standard renderer has no meshlets to simplify, cull, batch or show",
        )
    }

    pub(crate) fn meshlet_options(&self) -> Options {
        let mut options = Options::new(self.packing.meshlet_vertices, self.packing.meshlet_primitives);
        options.builder = self.builder;
        options
    }
}

impl Default for Preparation {
    fn default() -> Self {
        Self {
            builder: Builder::default(),
            normals: true,
            crease_angle: CreaseAngle::default(),
            levels_of_detail: false,
            packing: Packing::default(),
        }
    }
}

/// The way that geometry takes through the pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RendererKind {
    /// Meshlets, through the object and mesh stages.
    #[default]
    Mesh,
    /// Indexed draws of whole meshes, through the classic vertex stage.
    Standard,
}

/// How geometry is stored. Start from the default, whose meshlet size may change with a release, and set fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
#[doc(alias = "geometry layout")]
pub struct Packing {
    /// The way that geometry takes through the pipeline.
    pub renderer: RendererKind,
    /// The most vertices in a meshlet, from 3 to 256.
    pub meshlet_vertices: usize,
    /// The most primitives in a meshlet, from 1 to 256.
    pub meshlet_primitives: usize,
    /// Store and interpolate up to 7 more four-number attributes for each vertex, to measure what they cost.
    pub extra_attributes: u32,
    /// Store positions, texture coordinates and extra attributes as half floats, which keep about three digits.
    pub half_attributes: bool,
}

impl Default for Packing {
    fn default() -> Self {
        Self {
            renderer: RendererKind::default(),
            // Larger than on a GPU: each meshlet has a fixed cost, and leaves its last batch part empty.
            meshlet_vertices: 96,
            meshlet_primitives: 176,
            extra_attributes: 0,
            half_attributes: false,
        }
    }
}

impl Packing {
    /// Checks that every value is in its range.
    pub fn validate(&self) -> Result<(), Error> {
        let &Self { meshlet_vertices, meshlet_primitives, extra_attributes, .. } = self;
        let limit = Options::LIMIT;
        check_setting(
            "meshlet_vertices",
            (3..=limit).contains(&meshlet_vertices),
            format_args!("a meshlet has 3 to {limit} vertices, not {meshlet_vertices}"),
        )?;
        check_setting(
            "meshlet_primitives",
            (1..=limit).contains(&meshlet_primitives),
            format_args!("a meshlet has 1 to {limit} primitives, not {meshlet_primitives}"),
        )?;
        let usual = Self::default();
        let has_limits = (meshlet_vertices, meshlet_primitives) != (usual.meshlet_vertices, usual.meshlet_primitives);
        check_setting(
            "renderer",
            self.renderer == RendererKind::Mesh || !has_limits,
            "the standard renderer has no meshlets to limit",
        )?;
        check_setting(
            "extra_attributes",
            extra_attributes <= MAX_EXTRA_ATTRIBUTES,
            format_args!("there are at most {MAX_EXTRA_ATTRIBUTES} extra attributes, not {extra_attributes}"),
        )
    }
}
