//! The first half of a pass: the object and vertex stages, and binning within a memory budget.

mod assembly;
mod binner;
mod launches;
mod placement;
mod scheduler;
mod segment;
mod stored;
mod validation;

pub(crate) use assembly::Cuts;
pub(crate) use launches::Launches;
pub(crate) use placement::Placement;
pub(crate) use scheduler::Tiler;
pub(crate) use segment::{Entry, Segment};
