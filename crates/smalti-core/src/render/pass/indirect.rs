//! Draws as plain data, which kernels can write.

use bytemuck::{Pod, Zeroable};

use super::{DrawCall, VertexCall};
use crate::{Grid, Wide};

/// One draw of an indirect command buffer. One with a `count` or `instances` of 0, such as all zeros, draws nothing.
///
/// With a mesh pipeline it runs a grid of `count` by `instances` groups whose positions start at `first` and
/// `first_instance`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct DrawCommand {
    /// Which of the states that the commands are executed with it uses.
    pub state: u32,
    /// The number of vertices or indices.
    pub count: u32,
    /// The number of instances.
    pub instances: u32,
    /// The first vertex or index.
    pub first: u32,
    /// What is added to each index.
    pub base_vertex: i32,
    /// The first instance.
    pub first_instance: u32,
}

impl DrawCommand {
    pub(super) fn call(&self, is_mesh: bool) -> DrawCall {
        let Self { count, instances, first, base_vertex, first_instance, .. } = *self;
        if is_mesh {
            DrawCall::Mesh { grid: Grid([count, instances, 1]), first: [first, first_instance] }
        } else {
            DrawCall::Vertices(VertexCall { count, instances, first, base_vertex, first_instance })
        }
    }
}
