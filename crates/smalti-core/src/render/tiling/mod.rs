//! The first half of a pass: the object and vertex stages, and binning within a memory budget.

mod assembly;
mod binner;
mod freed;
mod launches;
mod scheduler;
mod screen_mapping;
mod segment;
mod stored;
mod validation;

pub(crate) use assembly::DrawSplit;
pub(crate) use freed::{BinBounds, FreedBins};
pub(crate) use launches::Launches;
pub(crate) use scheduler::Tiler;
pub(crate) use screen_mapping::ScreenMapping;
pub(crate) use segment::{BinEntry, Segment};
