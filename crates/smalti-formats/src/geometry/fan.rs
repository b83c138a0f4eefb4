//! The faces around one creased site, and the normals of their corners there.
//!
//! Two faces that are wound alike run along their common edge in opposite directions. If they run the same way, one is
//! inside out, and its normal must be turned before the two are averaged. Only edges tell that from a knife's edge,
//! whose normals are just as opposed. An edge of more than two faces tells nothing, so twin faces stay as they are.

use glam::Vec3;

/// Where more faces than this meet, a corner looks at a sample of them.
const MAX_NEIGHBOURS: usize = 48;

/// A face, as one of its corners has it.
#[derive(Clone, Copy)]
pub struct FanFace {
    /// The corner's place in the mesh's indices.
    pub corner: u32,
    /// The sites of the next corner and of the one before.
    ends: [u32; 2],
    /// Of unit length, on the side that the neighbours agree on.
    pub normal: Vec3,
    weighted_normal: Vec3,
    /// 1, or -1 if `normal` is that of the face's back.
    side: f32,
    /// The sum of the weighted normals that it was smoothed with, and the least cosine between those and its own.
    sum: Vec3,
    pub least_cosine: f32,
}

impl FanFace {
    #[inline(always)]
    pub fn new(corner: u32, ends: [u32; 2], normal: Vec3, weight: f32) -> Self {
        Self { corner, ends, normal, weighted_normal: normal * weight, side: 1.0, sum: Vec3::ZERO, least_cosine: 1.0 }
    }
}

/// Its memory serves one site after another.
#[derive(Default)]
pub struct Fan {
    faces: Vec<FanFace>,
    orienter: Orienter,
}

impl Fan {
    #[inline]
    pub fn set(&mut self, faces: impl Iterator<Item = FanFace>) {
        self.faces.clear();
        self.faces.extend(faces);
        self.orienter.orient(&mut self.faces);
    }

    /// The faces that each corner looks at.
    #[inline(always)]
    pub fn neighbours(&self) -> impl Iterator<Item = &FanFace> {
        self.faces.iter().step_by(self.faces.len().div_ceil(MAX_NEIGHBOURS).max(1))
    }

    /// Smooths each face with the neighbours that lie within the angle of this cosine.
    #[inline]
    pub fn smooth(&mut self, min_cosine: f32) {
        for own in 0..self.faces.len() {
            let normal = self.faces[own].normal;
            let mut sum = Vec3::ZERO;
            let mut least_cosine = 1.0;
            for other in self.neighbours() {
                let cosine = normal.dot(other.normal);
                if cosine >= min_cosine {
                    sum += other.weighted_normal;
                    least_cosine = if cosine < least_cosine { cosine } else { least_cosine };
                }
            }
            self.faces[own].sum = sum;
            self.faces[own].least_cosine = least_cosine;
        }
    }

    /// Each corner with its smoothed normal, on the front of its face.
    #[inline]
    pub fn normals(&self) -> impl Iterator<Item = (u32, Vec3)> {
        self.faces.iter().map(|face| {
            let scale = face.sum.length_squared().sqrt().recip();
            let normal = if scale.is_finite() && scale > 0.0 { face.sum * scale } else { face.normal };
            // Adding zero makes -0 and 0 one value.
            (face.corner, normal * face.side + 0.0)
        })
    }
}

#[derive(Default)]
struct Orienter {
    /// An edge's far site, which of a face's `ends` that is, and the face.
    edges: Vec<(u32, usize, usize)>,
    /// For each edge of each face, the face beyond it and whether the two are wound alike.
    links: Vec<[Option<(usize, bool)>; 2]>,
    pending: Vec<usize>,
}

impl Orienter {
    /// Turns the normals of the faces that are wound against the first of those that they are joined to.
    #[inline]
    fn orient(&mut self, faces: &mut [FanFace]) {
        // In a closed fan that is wound one way, each far site ends one face and starts the next, so this sum is zero.
        let balance = |sum: u64, face: &FanFace| sum.wrapping_add(mix(face.ends[0])).wrapping_sub(mix(face.ends[1]));
        if faces.iter().fold(0, balance) != 0 && self.link(faces) {
            self.turn(faces);
        }
    }

    /// Joins the faces by their edges, and says whether any two are wound against each other.
    fn link(&mut self, faces: &[FanFace]) -> bool {
        self.edges.clear();
        for (number, face) in faces.iter().enumerate() {
            self.edges.extend([(face.ends[0], 0, number), (face.ends[1], 1, number)]);
        }
        self.edges.sort_unstable();
        self.links.clear();
        self.links.resize(faces.len(), [None; 2]);
        let mut is_mixed = false;
        for sharers in self.edges.chunk_by(|a, b| a.0 == b.0) {
            if let [(_, end, face), (_, other_end, other)] = *sharers {
                let is_alike = end != other_end;
                self.links[face][end] = Some((other, is_alike));
                self.links[other][other_end] = Some((face, is_alike));
                is_mixed |= !is_alike;
            }
        }
        is_mixed
    }

    fn turn(&mut self, faces: &mut [FanFace]) {
        // A side of 0 marks the faces that have not been reached.
        faces.iter_mut().for_each(|face| face.side = 0.0);
        for first in 0..faces.len() {
            if faces[first].side == 0.0 {
                faces[first].side = 1.0;
                self.pending.push(first);
            }
            while let Some(face) = self.pending.pop() {
                for (other, is_alike) in self.links[face].into_iter().flatten() {
                    if faces[other].side == 0.0 {
                        faces[other].side = if is_alike { faces[face].side } else { -faces[face].side };
                        self.pending.push(other);
                    }
                }
            }
        }
        for face in faces {
            face.normal *= face.side;
            face.weighted_normal *= face.side;
        }
    }
}

/// A hash that is not linear, so that the evenly spaced sites of a grid do not cancel.
#[inline(always)]
fn mix(site: u32) -> u64 {
    let product = u64::from(site).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ (product >> 32)
}
