//! What a caller chooses.

/// How much effort goes into grouping triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Builder {
    /// Keeps the order of a large mesh whose neighbours already lie together, and else cuts space into cells. For a
    /// mesh that is drawn once.
    #[default]
    Fast,
    /// Fuller meshlets on smooth surfaces, tighter cones and boxes on angular ones. For a mesh that is drawn often.
    Best,
}

/// The limits of a meshlet, and the builder. Start from [`Options::new`] or the default, and set fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Options {
    /// The most vertices in a meshlet, from 3 to [`Options::LIMIT`]; 64 by default.
    pub max_vertices: usize,
    /// The most triangles in a meshlet, from 1 to [`Options::LIMIT`]; 128 by default.
    pub max_primitives: usize,
    /// The builder; [`Builder::Fast`] by default.
    pub builder: Builder,
    /// Whether to find normal cones, as by default. A mesh whose backs are drawn has no use for them.
    pub cones: bool,
}

impl Options {
    /// The greatest value of `max_vertices` and of `max_primitives`.
    pub const LIMIT: usize = 256;

    /// The default, with the limits of a mesh shader.
    pub fn new(max_vertices: usize, max_primitives: usize) -> Self {
        Self { max_vertices, max_primitives, ..Self::default() }
    }

    pub(crate) fn assert_valid(&self) {
        let Self { max_vertices, max_primitives, .. } = self;
        assert!((3..=Self::LIMIT).contains(max_vertices), "max_vertices is {max_vertices}; it must be 3 to 256");
        assert!((1..=Self::LIMIT).contains(max_primitives), "max_primitives is {max_primitives}; it must be 1 to 256");
    }

    pub(crate) fn fits(&self, vertices: usize, triangles: usize) -> bool {
        vertices <= self.max_vertices && triangles <= self.max_primitives
    }
}

impl Default for Options {
    fn default() -> Self {
        Self { max_vertices: 64, max_primitives: 128, builder: Builder::default(), cones: true }
    }
}
