//! Primitives whose corners each have a position index and, where the file says so, attributes of their own.

use super::Color;
use crate::context::grow;
use crate::error::Result;
use crate::limits;

#[derive(Clone, Copy, Default)]
pub struct Corner {
    pub position: u32,
    /// The index of the texture coordinates, from 1; 0 for none.
    pub uv: u32,
    /// The index of the normal, from 1; 0 for none.
    pub normal: u32,
    pub color: Color,
}

impl Corner {
    pub fn at(position: u32) -> Self {
        Self { position, ..Self::default() }
    }

    #[inline(always)]
    fn is_bare(&self) -> bool {
        self.uv | self.normal | self.color.0 == 0
    }
}

/// A face of more than three corners, stored as a fan until the positions are known.
#[derive(Clone, Copy)]
pub struct FanPolygon {
    pub start: u32,
    pub corners: u32,
}

/// One entry a corner in each list. An attribute's list may stop early; the corners after that have none.
#[derive(Default)]
pub struct Faces {
    pub positions: Vec<u32>,
    pub uvs: Vec<u32>,
    pub normals: Vec<u32>,
    pub colors: Vec<u32>,
    pub polygons: Vec<FanPolygon>,
}

impl Faces {
    pub fn len(&self) -> usize {
        self.positions.len()
    }

    pub fn bytes(&self) -> u64 {
        4 * (self.len() + self.uvs.len() + self.normals.len() + self.colors.len() + 2 * self.polygons.len()) as u64
    }

    #[inline(always)]
    pub fn push(&mut self, corner: Corner) {
        let at = self.len();
        self.positions.push(corner.position);
        if !corner.is_bare() {
            put(&mut self.uvs, at, corner.uv);
            put(&mut self.normals, at, corner.normal);
            put(&mut self.colors, at, corner.color.0);
        }
    }

    /// Adds a face as `corners.len() - 2` triangles; one of fewer than three corners adds nothing.
    #[inline(always)]
    pub fn push_face(&mut self, corners: &[Corner]) {
        if let [a, b, c] = corners
            && corners.iter().all(Corner::is_bare)
        {
            return self.positions.extend_from_slice(&[a.position, b.position, c.position]);
        }
        if corners.len() > 3 {
            self.polygons.push(FanPolygon { start: self.len() as u32, corners: corners.len() as u32 });
        }
        for last in 2..corners.len() {
            self.push(corners[0]);
            self.push(corners[last - 1]);
            self.push(corners[last]);
        }
    }

    pub fn append(&mut self, other: &Self) -> Result<()> {
        let at = self.len();
        limits::check((at + other.len()) as u64, limits::INDICES, "indices")?;
        let lists = [&mut self.positions, &mut self.uvs, &mut self.normals, &mut self.colors];
        for (list, more) in lists.into_iter().zip([&other.positions, &other.uvs, &other.normals, &other.colors]) {
            if !more.is_empty() {
                grow(list, at + more.len() - list.len())?;
                list.resize(at, 0);
                list.extend_from_slice(more);
            }
        }
        let moved = |polygon: &FanPolygon| FanPolygon { start: polygon.start + at as u32, ..*polygon };
        self.polygons.extend(other.polygons.iter().map(moved));
        Ok(())
    }
}

#[inline]
fn put(list: &mut Vec<u32>, at: usize, value: u32) {
    if value != 0 {
        if list.len() < at {
            list.resize(at, 0);
        }
        list.push(value);
    }
}
