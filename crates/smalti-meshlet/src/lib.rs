//! Cuts triangle meshes into meshlets: small patches with their own vertex lists, boxes and normal cones.
//!
//! Arrays go in and arrays come out. The work is shared among the cores, and the result does not depend on their
//! number. Which triangles share a meshlet may change from release to release.
//!
//! ```
//! use smalti_meshlet::{Options, build};
//!
//! let square = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
//! let built = build(&square, &[0, 1, 2, 0, 2, 3], &Options::default());
//! let meshlet = &built.meshlets[0];
//! assert_eq!(built.source_triangles[meshlet.triangle_range()], [0, 1]);
//! assert!(meshlet.bounds.cone.faces_away_from([0.5, 0.5, -1.0]));
//! ```

mod bounds;
mod build;
mod chunk;
mod cluster;
mod cone;
pub mod lod;
mod meshlets;
mod options;
mod order;
mod partition;
mod statistics;

pub use bounds::MeshletBounds;
pub use build::build;
pub use cone::Cone;
pub use meshlets::{Meshlet, Meshlets};
pub use options::{Builder, Options};
pub use statistics::Statistics;
