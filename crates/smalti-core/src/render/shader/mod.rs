//! The shader traits, what each stage sees, and the stages with their types erased.

mod bounds;
mod data_type;
mod effects;
mod fragment;
mod interpolation;
mod mesh;
mod object;
mod output;
mod position;
#[allow(missing_debug_implementations, reason = "not part of the API")]
pub(crate) mod runtime_fragment;
#[allow(missing_debug_implementations, reason = "not part of the API")]
pub(crate) mod runtime_geometry;
mod tile;
mod vertex;

pub use bounds::ScreenBounds;
pub(crate) use data_type::{DataType, view_as, view_as_mut};
pub use effects::Effects;
pub(crate) use fragment::{FragmentBatch, FragmentCall, FragmentStage};
pub use fragment::{FragmentShader, Fragments};
pub(crate) use mesh::MeshStage;
pub use mesh::{MeshGroup, MeshShader};
pub(crate) use object::{GroupId, ObjectCall, ObjectStage};
pub use object::{ObjectGroup, ObjectShader};
pub(crate) use output::Channels;
pub use output::{ColorValue, FragmentOutput};
pub use position::Position;
pub(crate) use tile::TileStage;
pub use tile::{Block, Tile, TileShader, UniqueColor};
pub(crate) use vertex::{MeshVertices, VertexStage};
pub use vertex::{VertexShader, Vertices};
