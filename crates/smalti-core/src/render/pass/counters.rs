//! What a pass did.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

macro_rules! counters {
    ($($(#[$doc:meta])* $name:ident: $kind:ty,)*) => {
        /// What a render pass did. All is counted, and nothing estimated.
        ///
        /// The numbers describe how this release draws, and the same pass may give others in the next.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub struct Counters {
            $($(#[$doc])* pub $name: $kind,)*
        }

        impl Counters {
            pub(crate) fn add(&mut self, other: &Self) {
                $(self.$name += other.$name;)*
            }
        }
    };
}

counters! {
    /// Object groups that ran.
    object_groups: u64,
    /// Mesh groups that were launched, and the meshes that vertex draws were cut into.
    groups_launched: u64,
    /// Those of them that lie outside the view or between samples.
    groups_outside: u64,
    /// Pairs of a group and a tile that it touches.
    groups_binned: u64,
    /// Those pairs that were skipped, because the group lies behind what the tile held.
    groups_occluded: u64,
    /// Calls of mesh shaders.
    mesh_invocations: u64,
    /// Vertices that those calls placed.
    mesh_vertices: u64,
    /// Vertices that vertex shaders placed.
    vertex_invocations: u64,
    /// Primitives that reached the rasteriser, once for each tile.
    primitives: u64,
    /// Those of them that were dropped before they were set up, by
    /// [`primitive_culling`](crate::RenderPassDescriptor::primitive_culling) or for lying outside the view.
    primitives_culled: u64,
    /// Those that were not culled for their side, or for lying outside the tile or between its samples.
    primitives_rasterized: u64,
    /// Fragments that were shaded, without the helper lanes of quads.
    fragment_invocations: u64,
    /// Calls of tile shaders.
    tile_invocations: u64,
    /// Times that tiles were drawn early to free the memory budget, or one was shaded early to free its own memory.
    partial_renders: u64,
    /// The most bytes that bins, payloads and the tiled vertex buffer held or had reserved.
    peak_tiling_bytes: u64,
    /// Bytes read from attachments.
    bytes_loaded: u64,
    /// Bytes written to attachments and resolve targets.
    bytes_stored: u64,
    /// Bytes of tile memory that were set aside between partial renders.
    bytes_spilled: u64,
    /// The time that the object and vertex stages and binning took.
    tiling_time: Duration,
    /// The time that drawing the tiles took.
    rendering_time: Duration,
    /// The part of those two times in which the work was shared among the threads.
    parallel_time: Duration,
}

/// Where a pass leaves its [`Counters`].
#[derive(Clone, Debug, Default)]
pub struct PassCounters(pub(super) Arc<OnceLock<Counters>>);

impl PassCounters {
    /// The counters, once the pass has finished without an error.
    pub fn get(&self) -> Option<Counters> {
        self.0.get().copied()
    }
}
