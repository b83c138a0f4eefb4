//! Recording a render pass, and running its two halves.

mod attachment;
mod counters;
mod descriptor;
mod draw_state;
mod draws;
mod encoder;
mod indirect;
mod layout;
mod plan;
mod program;
mod recorded;
mod run;

pub use attachment::{Attachment, DepthResolve, LoadAction, StoreAction};
pub use counters::{Counters, PassCounters};
pub use descriptor::RenderPassDescriptor;
pub use draw_state::{DrawState, IndexType};
pub(crate) use draw_state::{FixedState, Snapshot};
pub use encoder::{RenderEncoder, RenderPass};
pub use indirect::{DrawCommand, DrawCommandLanes};
pub(crate) use layout::{CheckedAttachment, PassLayout};
pub(crate) use plan::{Indices, Plan};
pub(crate) use program::{Command, CommandKind, DrawCall, Program, VertexCall};
pub(crate) use recorded::RecordedPass;
pub(crate) use run::run_in_parallel;
