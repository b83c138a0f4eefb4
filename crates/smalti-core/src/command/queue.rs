//! Queues.

use std::sync::{Arc, Mutex};

use super::{CommandBuffer, NewTape};
use crate::Device;
use crate::device::lock;
use crate::event::Event;

/// Makes command buffers.
///
/// Committed commands behave as if they ran one after another, in the order of their commits. In fact they overlap
/// wherever they share no bytes that one of them writes.
#[derive(Clone)]
pub struct Queue {
    pub(super) device: Device,
    pub(super) recent: Arc<Mutex<RecentWork>>,
}

#[derive(Default)]
pub(super) struct RecentWork {
    /// The last two render passes. Tiling runs at most one pass ahead, which bounds the memory that bins take.
    pub render_passes: [Option<Arc<Event>>; 2],
    /// Command buffers complete in the order of their commits.
    pub command_buffer: Option<Arc<Event>>,
}

impl Device {
    /// Makes a queue.
    pub fn queue(&self) -> Queue {
        Queue { device: self.clone(), recent: Arc::default() }
    }
}

impl Queue {
    /// Begins a command buffer.
    pub fn command_buffer(&self, label: &str) -> CommandBuffer {
        let capture = lock(self.device.capture());
        let new_tape = capture.as_ref().and_then(|hook| hook.downcast_ref::<NewTape>());
        CommandBuffer::new(self.clone(), label, new_tape.map(|NewTape(make)| make()))
    }
}
