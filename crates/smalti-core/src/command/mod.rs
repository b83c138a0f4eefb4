//! Queues and command buffers: recording passes, and running each when its hazards have cleared.

mod buffer;
mod event;
mod labels;
mod queue;
mod submission;
mod swap_chain;

pub use buffer::CommandBuffer;
pub(crate) use buffer::{Pass, Step};
pub(crate) use event::Event;
pub(crate) use labels::{Labels, debug_groups};
pub use queue::Queue;
pub use submission::Submission;
pub use swap_chain::{Drawable, SwapChain, SwapChainDescriptor};
