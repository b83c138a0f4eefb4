//! What the rasteriser needs of a vertex.

use crate::lanes::WordSink;
use crate::render::mesh::MeshLayout;
use crate::{Float, Lanes, Topology, Vec4, Wide, limits};

/// A clip-space position, with a point's size and clip distances. A plain [`Vec4`] converts to one.
#[derive(Clone, Copy, Debug)]
pub struct Position<S: Lanes> {
    clip: Vec4<S>,
    point_size: Float<S>,
    clip_distances: [Float<S>; limits::CLIP_DISTANCES],
}

impl<S: Lanes> From<Vec4<S>> for Position<S> {
    #[inline(always)]
    fn from(clip: Vec4<S>) -> Self {
        Self { clip, point_size: 1.0.into(), clip_distances: [0.0.into(); _] }
    }
}

impl<S: Lanes> Position<S> {
    /// The width of a point in pixels, up to [`limits::POINT_SIZE`]. The default is 1.
    #[inline(always)]
    #[must_use]
    pub fn point_size(self, pixels: impl Into<Float<S>>) -> Self {
        Self { point_size: pixels.into().clamp(0.0, limits::POINT_SIZE as f32), ..self }
    }

    /// Primitives are cut where one of these is below 0. As many count as the shader's `CLIP_DISTANCES` says.
    #[inline(always)]
    #[must_use]
    pub fn clip_distances<const N: usize>(mut self, distances: [Float<S>; N]) -> Self {
        const { assert!(N <= limits::CLIP_DISTANCES, "a vertex has at most 8 clip distances") };
        self.clip_distances[..N].copy_from_slice(&distances);
        self
    }

    /// Writes a whole vertex.
    #[inline(always)]
    pub(crate) fn write<V: Wide>(&self, data: &V::Lanes<S>, layout: &MeshLayout, to: &mut impl WordSink<S>) {
        <[f32; 4]>::write(&self.clip, to, 0);
        V::write(data, to, MeshLayout::ATTRIBUTES);
        if layout.topology == Topology::Points {
            to.put(layout.point_size_plane(), self.point_size.to_bits());
        }
        for distance in 0..layout.clip_distances {
            to.put(layout.clip_plane(distance), self.clip_distances[distance].to_bits());
        }
    }
}
