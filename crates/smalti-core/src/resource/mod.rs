//! Memory that commands work on, how shaders are bound to it, and who may touch it when.

mod arguments;
mod atomics;
mod bindings;
mod buffer;
#[allow(missing_debug_implementations, reason = "not part of the API")]
pub(crate) mod hazards;
pub(crate) mod notes;
pub(crate) mod storage;
mod writable;

pub use arguments::{ArgumentBuffer, Arguments};
pub use atomics::Atomic;
pub(crate) use bindings::{AnyBound, Binding, BindingType};
pub use bindings::{Bindings, Constant, InShader};
pub use buffer::{Buffer, Slice};
pub(crate) use writable::LaneAddresses;
pub use writable::{WritableBuffer, WritableSlice};
