//! Indexed geometry with one material.

/// What a mesh's indices describe. Strips, fans, loops and polygons have been turned into these lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Topology {
    /// Three indices each; the front is counter-clockwise.
    #[default]
    Triangles,
    /// Two indices each.
    Lines,
    /// One index each.
    Points,
}

impl Topology {
    /// The number of indices in one primitive.
    pub fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// Indexed geometry with one topology and one material.
///
/// An attribute that is present has one value for each position. Some vertices may be unused, and positions may be
/// infinite or NaN.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// What the indices describe.
    pub topology: Topology,
    /// Positions in mesh space.
    pub positions: Vec<[f32; 3]>,
    /// Whole primitives in the file's order, degenerate ones included. Points have indices too.
    pub indices: Vec<u32>,
    /// Normals, of about unit length. Interpolate, then normalise; fall back on the face normal if that fails.
    pub normals: Option<Vec<[f32; 3]>>,
    /// Tangents, with the sign of the bitangent in `w`, as in glTF.
    pub tangents: Option<Vec<[f32; 4]>>,
    /// Two sets of texture coordinates, with (0, 0) at the picture's top left, as in glTF.
    pub uvs: [Option<Vec<[f32; 2]>>; 2],
    /// Linear RGBA with straight alpha, where 65,535 means 1. It multiplies the material's base colour.
    pub colors: Option<Vec<[u16; 4]>>,
    /// Index into [`Model::materials`](crate::Model::materials).
    pub material: usize,
    /// The mesh has no normals on purpose: it is shaded with face normals, and none are made for it.
    pub flat: bool,
    /// How many more primitives it has than its file, because a reader cut some where their colour changes.
    #[doc(hidden)]
    pub added_primitives: usize,
}

impl Mesh {
    /// A mesh of material 0 that has nothing but positions.
    pub fn new(topology: Topology, positions: Vec<[f32; 3]>, indices: Vec<u32>) -> Self {
        Self { topology, positions, indices, ..Self::default() }
    }

    /// The number of triangles, lines or points.
    pub fn primitive_count(&self) -> usize {
        self.indices.len() / self.topology.corners()
    }
}
