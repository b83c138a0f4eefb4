//! From the faces that files hold to indexed meshes.

mod chamfer;
mod cloud;
mod color;
mod faces;
mod fan;
mod graph;
mod normals;
mod polygon;
mod positions;
mod selection;
mod smoothing;
mod soup;
mod sums;
mod sweep;
mod weld;

pub use cloud::{ignore_class_codes, intensity_greys, splat_color};
pub use color::{Color, Precision, decode_srgb, to_linear};
pub use faces::{Corner, Faces};
pub use graph::{GraphNode, flatten};
pub use normals::make_normals;
pub use positions::Positions;
pub use selection::{Selection, select};
pub use soup::{MeshKey, PolygonSoup};
pub use weld::{Welder, weld, weld_approximately};
