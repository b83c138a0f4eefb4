//! Which files a run writes, and how each comes to appear whole or not at all.

mod body;
mod destination;
mod draft;
mod plan;
mod template;

pub use body::Body;
pub(crate) use destination::replaced_input;
pub use destination::{Destination, save};
pub use plan::OutputPlan;
pub(crate) use plan::{Content, Output};
