//! Queues and command buffers: recording passes, and running each when its hazards have cleared.

mod buffer;
mod labels;
mod queue;
#[allow(missing_debug_implementations, reason = "not part of the API")]
pub(crate) mod site;
mod submission;
mod swap_chain;
mod tape;

pub use buffer::CommandBuffer;
pub(crate) use buffer::{Pass, Step, StepFn};
pub(crate) use labels::{Labels, debug_groups};
pub use queue::Queue;
pub(crate) use site::Site;
pub use submission::Submission;
pub use swap_chain::{Drawable, SwapChain, SwapChainDescriptor};
pub(crate) use tape::{NewTape, Tape};
