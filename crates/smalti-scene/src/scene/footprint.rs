//! Where the bytes of a scene go.

use super::attributes::VertexFormat;
use super::block::Header;

/// The memory that a scene's geometry takes, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Footprint {
    /// What plain index lists would take, with 16 bits an index where that is enough.
    pub index_bytes: u64,
    /// What takes their place: the meshlets' headers, corners and bounds.
    pub meshlet_bytes: u64,
    /// The meshlets' own positions and attributes.
    pub vertex_bytes: u64,
    /// The primitives' numbers in the file, which settle ties in depth.
    pub order_bytes: u64,
    /// What is left empty so that sixteen vertices, primitives or meshlets can be loaded at once.
    pub padding_bytes: u64,
    /// Its parts, in that order.
    #[serde(skip)]
    pub(super) paddings: [u64; 3],
}

impl Footprint {
    /// All that the mesh renderer keeps: everything but the plain index lists.
    pub fn total_bytes(&self) -> u64 {
        self.meshlet_bytes + self.vertex_bytes + self.order_bytes + self.padding_bytes
    }

    /// The shares of [`total_bytes`](Self::total_bytes) that pad vertices, primitives and meshlets.
    pub fn wastes(&self) -> [f64; 3] {
        self.paddings.map(|bytes| bytes as f64 / self.total_bytes().max(1) as f64)
    }

    pub(super) fn add(&mut self, header: Header, format: VertexFormat) {
        self.meshlet_bytes += (4 + 3 * header.primitives) as u64;
        self.vertex_bytes += (header.position_bytes() + 4 * header.vertices * usize::from(format.stride)) as u64;
        self.order_bytes += 4 * header.primitives as u64;
        let [vertices, primitives] = header.padding_bytes();
        self.pad(0, vertices as u64);
        self.pad(1, primitives as u64);
    }

    /// Adds a table of bounds, of whose slots the meshlets fill only some.
    pub(super) fn add_bounds(&mut self, bytes: usize, slots: usize, meshlets: u64) {
        let filled = (bytes / slots.max(1)) as u64 * meshlets;
        self.meshlet_bytes += filled;
        self.pad(2, bytes as u64 - filled);
    }

    fn pad(&mut self, part: usize, bytes: u64) {
        self.paddings[part] += bytes;
        self.padding_bytes += bytes;
    }
}
