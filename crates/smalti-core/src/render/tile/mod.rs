//! The second half of a pass: each tile is drawn by one thread, in memory that stays in its cache.

mod arena;
mod coincidence;
mod color;
mod depth_stencil;
mod groups;
mod immediate;
mod inspect;
mod occlusion;
mod opaque;
mod ordered;
mod pixels;
mod planes;
mod queue;
mod record;
mod shading;
mod ties;
mod tiles;
mod transfer;
mod unique;
mod visibility;
mod window;
mod worker;

pub(crate) use arena::{Arena, CLIPPED, FRONT, RecordWriter};
pub(crate) use coincidence::Sweep;
pub(crate) use color::has_sample;
pub(crate) use pixels::Pixels;
pub(crate) use planes::Planes;
pub(crate) use record::{Record, fetch_cells};
pub(crate) use tiles::{Round, Tiles};
pub(crate) use unique::EqualSamples;
