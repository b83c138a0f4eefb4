//! What is chosen once for a scene.

use serde::{Deserialize, Serialize};
use smalti_meshlet::{Builder, Options};

use super::{Culling, Markers, Settings, Shading};
use crate::Error;
use crate::error::require;

const MAX_EXTRA_ATTRIBUTES: u32 = 7;

/// How to turn a model into a [`Scene`](crate::Scene). The default can be drawn with any settings that draw every
/// triangle.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Preparation {
    /// The meshlet builder. It never changes a pixel, unless surfaces are simplified.
    pub builder: Builder,
    /// Keep the model's normals, and make those that it lacks.
    pub normals: bool,
    /// Build the simplified surfaces that [`Settings::lod_error`] chooses from.
    pub levels_of_detail: bool,
    /// Measure the model's box, in which a [`Section`](crate::Section) lies, and by which effects are sized.
    pub bounds: bool,
    /// Find normal cones even for double-sided meshes, where only markers and statistics use them.
    pub all_cones: bool,
    /// How geometry is stored.
    pub packing: Packing,
}

impl Preparation {
    /// The least that these settings need.
    pub fn new(settings: &Settings, builder: Builder) -> Self {
        let lit = settings.shading != Shading::Unlit || settings.ambient_occlusion || settings.edges;
        Self {
            builder,
            normals: settings.outputs.normals || (settings.outputs.color && lit),
            levels_of_detail: settings.lod_error > 0.0,
            bounds: settings.section.is_on() || settings.has_effects(),
            all_cones: settings.markers.show_cones,
            packing: Packing::default(),
        }
    }

    /// Checks that a scene that is prepared like this can be drawn with these settings.
    pub fn admits(&self, settings: &Settings) -> Result<(), Error> {
        require(self.bounds || !settings.section.is_on(), "clip planes need a scene that is prepared with bounds")?;
        require(self.bounds || !settings.has_effects(), "effects need a scene that is prepared with bounds")?;
        require(
            self.all_cones || !settings.markers.show_cones,
            "showing cones needs a scene that is prepared with all cones",
        )?;
        require(
            self.levels_of_detail || settings.lod_error == 0.0,
            "simplified surfaces need a scene that is prepared with levels of detail",
        )?;
        let Culling { backface, occlusion, primitive, reorder, .. } = settings.culling;
        let needs_meshlets = settings.lod_error > 0.0
            || settings.markers != Markers::default()
            || settings.culling != Culling { backface, occlusion, primitive, reorder, ..Culling::default() };
        require(
            self.packing.renderer == Technique::Mesh || !needs_meshlets,
            "the standard renderer has no meshlets to simplify, cull, batch or show",
        )
    }

    pub(crate) fn meshlet_options(&self) -> Options {
        let Packing { meshlet_vertices, meshlet_primitives, .. } = self.packing;
        Options {
            max_vertices: meshlet_vertices,
            max_triangles: meshlet_primitives,
            builder: self.builder,
            cones: true,
        }
    }
}

impl Default for Preparation {
    fn default() -> Self {
        let (builder, packing) = Default::default();
        Self { builder, normals: true, levels_of_detail: false, bounds: true, all_cones: true, packing }
    }
}

/// The way that geometry takes through the pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Technique {
    /// Meshlets, through the object and mesh stages.
    #[default]
    Mesh,
    /// Indexed draws of whole meshes, through the classic vertex stage.
    Standard,
}

/// How geometry is stored. Start from the default and set fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Packing {
    /// The way that geometry takes through the pipeline.
    #[cfg_attr(feature = "clap", arg(long, value_enum, default_value_t))]
    pub renderer: Technique,
    /// The most vertices in a meshlet, from 3 to 256.
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", default_value_t = Self::default().meshlet_vertices))]
    pub meshlet_vertices: usize,
    /// The most primitives in a meshlet, from 1 to 256.
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", default_value_t = Self::default().meshlet_primitives))]
    pub meshlet_primitives: usize,
    /// Store and interpolate up to 7 more four-number attributes for each vertex, to measure what they cost.
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", default_value_t))]
    pub extra_attributes: u32,
    /// Store texture coordinates and extra attributes as half floats. Positions keep their precision, and a normal
    /// always takes 32 bits.
    #[cfg_attr(feature = "clap", arg(long))]
    pub half_attributes: bool,
}

impl Default for Packing {
    fn default() -> Self {
        Self {
            renderer: Technique::default(),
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
        let (&Self { meshlet_vertices, meshlet_primitives, extra_attributes, .. }, most) = (self, Options::LIMIT);
        require(
            (3..=most).contains(&meshlet_vertices),
            format_args!("a meshlet has 3 to {most} vertices, not {meshlet_vertices}"),
        )?;
        require(
            (1..=most).contains(&meshlet_primitives),
            format_args!("a meshlet has 1 to {most} primitives, not {meshlet_primitives}"),
        )?;
        let usual = Self::default();
        let has_limits = (meshlet_vertices, meshlet_primitives) != (usual.meshlet_vertices, usual.meshlet_primitives);
        require(self.renderer == Technique::Mesh || !has_limits, "the standard renderer has no meshlets to limit")?;
        require(
            extra_attributes <= MAX_EXTRA_ATTRIBUTES,
            format_args!("there are at most {MAX_EXTRA_ATTRIBUTES} extra attributes, not {extra_attributes}"),
        )
    }
}
