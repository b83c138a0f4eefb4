//! A slicer's paint, which subdivides triangles and gives each piece a filament.
//!
//! The subdivision is a tree, stored depth first and last child first, in hexadecimal digits that are read from the
//! end. Each node is one digit, of the bits `ffss`:
//!
//! | `ss` | `ff` | Node |
//! |---|---|---|
//! | 1 to 3 | a corner | That many sides are halved, so `ss + 1` children follow. |
//! | 0 | 0 to 2 | A leaf of filament `ff`, where 0 is unpainted. |
//! | 0 | 3 | A leaf of filament 3 plus the next digit; a digit of 15 adds the one after it too. |
//!
//! With the corners named from `ff` on, the children are numbered like this:
//!
//! ```text
//!       a             a             a
//!      /|\           /0\           /0\
//!     / | \         +---+         +---+
//!    /0 | 1\       /1 ,'2\       /1\3/2\
//!   b---+---c     b-'-----c     b---+---c
//! ```

use glam::Vec3;

use crate::context::Context;
use crate::error::Result;
use crate::limits;

/// What a piece costs until it is in a mesh: its corners, its fill, and its share of the midpoints.
const PIECE_BYTES: u64 = 48;

enum PaintNode {
    Split { sides: usize, corner: usize },
    Leaf { filament: u32 },
}

fn nodes(digits: &str) -> impl Iterator<Item = PaintNode> {
    let mut digits = digits.chars().rev().map_while(|digit| digit.to_digit(16));
    std::iter::from_fn(move || {
        let digit = digits.next()?;
        if digit & 3 != 0 {
            return Some(PaintNode::Split { sides: digit as usize & 3, corner: (digit as usize >> 2) % 3 });
        }
        let mut filament = digit >> 2;
        let mut continues = filament == 3;
        while continues && let Some(more) = digits.next() {
            filament = filament.saturating_add(more);
            continues = more == 15;
        }
        Some(PaintNode::Leaf { filament })
    })
}

/// Whether the paint subdivides its triangle.
pub fn is_split(digits: &str) -> bool {
    matches!(nodes(digits).next(), Some(PaintNode::Split { .. }))
}

/// The filament that covers most of a painted triangle, which decides the mesh that its pieces go into. The children of
/// a node count as equal in area, which is only roughly so for three.
pub fn main_filament(digits: &str) -> u32 {
    // The areas of the nodes that are still to be read, as shares of the triangle.
    let mut pending = vec![1.0f64];
    let mut areas = [0.0; 64];
    for node in nodes(digits) {
        let Some(area) = pending.pop() else { break };
        match node {
            PaintNode::Split { sides, .. } => pending.extend((0..=sides).map(|_| area / (sides + 1) as f64)),
            PaintNode::Leaf { filament } => areas[filament.min(63) as usize] += area,
        }
    }
    // The last maximum wins, so a tie goes to the lowest filament.
    (0..64).rev().max_by(|&a, &b| areas[a].total_cmp(&areas[b])).unwrap_or(0) as u32
}

/// A triangle, or a part of one, and the filament that it is painted with; 0 for none.
pub type Piece = ([u32; 3], u32);

/// The midpoints that paint has added to one object's edges.
#[derive(Default)]
pub struct Subdivision {
    midpoints: foldhash::HashMap<[u32; 2], u32>,
}

impl Subdivision {
    /// The leaves of a triangle's paint. Their new corners are added to `positions`.
    pub fn split(
        &mut self,
        corners: [u32; 3],
        digits: &str,
        positions: &mut Vec<[f32; 3]>,
        context: &Context,
    ) -> Result<Vec<Piece>> {
        context.reserve_geometry(PIECE_BYTES * digits.len() as u64)?;
        limits::check((positions.len() + 3 * digits.len()) as u64, limits::VERTICES, "vertices")?;
        let mut midpoint = |from: u32, to: u32| {
            *self.midpoints.entry(edge(from, to)).or_insert_with(|| {
                positions.push(Vec3::from(positions[from as usize]).midpoint(positions[to as usize].into()).into());
                positions.len() as u32 - 1
            })
        };
        let mut pieces = Vec::new();
        let mut pending = vec![corners];
        for node in nodes(digits) {
            let Some(mut corners) = pending.pop() else { break };
            match node {
                PaintNode::Leaf { filament } => pieces.push((corners, filament)),
                PaintNode::Split { sides, corner } => {
                    corners.rotate_left(corner);
                    let [a, b, c] = corners;
                    if sides == 1 {
                        let bc = midpoint(b, c);
                        pending.extend([[a, b, bc], [bc, c, a]]);
                        continue;
                    }
                    let ab = midpoint(a, b);
                    let ca = midpoint(c, a);
                    if sides == 2 {
                        pending.extend([[a, ab, ca], [ab, b, ca], [b, c, ca]]);
                    } else {
                        let bc = midpoint(b, c);
                        pending.extend([[a, ab, ca], [ab, b, bc], [bc, c, ca], [ab, bc, ca]]);
                    }
                }
            }
        }
        // A tree that ends early must leave no hole.
        pieces.extend(pending.into_iter().map(|corners| (corners, 0)));
        Ok(pieces)
    }

    /// Halves pieces further wherever a neighbour has halved a shared edge, for a T-junction would leave a crack.
    pub fn stitch(&self, pieces: &mut Vec<Piece>, context: &Context) -> Result<()> {
        let mut next = 0;
        while let Some(&(corners, filament)) = pieces.get(next) {
            let halves = (0..3).find_map(|side| {
                let [a, b, c] = [0, 1, 2].map(|step| corners[(side + step) % 3]);
                self.midpoints.get(&edge(a, b)).map(|&ab| ([a, ab, c], [ab, b, c]))
            });
            if let Some((first, second)) = halves {
                context.reserve_geometry(PIECE_BYTES)?;
                pieces[next].0 = first;
                pieces.push((second, filament));
            } else {
                next += 1;
            }
        }
        Ok(())
    }
}

fn edge(from: u32, to: u32) -> [u32; 2] {
    [from.min(to), from.max(to)]
}
