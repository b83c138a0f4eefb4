//! Continuous level of detail: a hierarchy of meshlets from which any view picks a cut without cracks.
//!
//! Neighbouring meshlets form a group. The group is simplified to half its triangles while its border stays fixed, and
//! is cut into new meshlets; these form new groups with other borders, and so on. The meshlets that go into a group
//! and those that come out share one [`Deviation`], as `parent` and as `own`, so they all switch at the same moment.
//! Each meshlet can therefore decide alone whether it is drawn:
//!
//! ```
//! use smalti_meshlet::{Options, lod};
//!
//! # let (positions, indices) = ([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], [0, 1, 2]);
//! let hierarchy = lod::build(&positions, &indices, &lod::Attributes::default(), &Options::default());
//! let eye = [0.0, 0.0, 5.0];
//! let allowed_pixels = 1.0;
//! let focal_length_in_pixels = 1900.0;
//! let cut = hierarchy.details.iter().filter(|detail| detail.is_drawn(eye, allowed_pixels / focal_length_in_pixels));
//! assert_eq!(cut.count(), 1);
//! ```

mod build;
mod deviation;
mod distance;
mod group;
mod simplify;
mod surface;

use std::ops::Range;

pub use build::build;
pub use deviation::{Detail, Deviation};

use crate::Meshlets;

/// What simplification should preserve beside the shape. Start from the default and set fields; each array
/// has an entry for every position.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Attributes<'a> {
    /// Unit normals. Creases go last, and only when they are small.
    pub normals: Option<&'a [[f32; 3]]>,
    /// Texture coordinates. No triangle comes to span a seam.
    pub uvs: Option<&'a [[f32; 2]]>,
}

/// A mesh at every level of detail. All levels use the input's vertices.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias("DAG", "LodChain"))]
pub struct Hierarchy {
    /// The meshlets, level by level, and spatially coherent counting from each level's start.
    ///
    /// Level 0 is exactly what [`crate::build`] gives. The triangles of other levels are not the input's; their
    /// `source_triangles` are distinct numbers that count on from the input's last.
    pub meshlets: Meshlets,
    /// For each meshlet, when to draw it.
    pub details: Vec<Detail>,
    /// The meshlets of each level, finest first. A coarse level may cover only part of the mesh.
    pub levels: Vec<Range<usize>>,
}
