//! Triangulates a polygon of many corners in n log n time, where ear clipping may take n squared.
//!
//! A line sweeps upward. Each stretch of it inside the polygon keeps the chain of corners below that still wait for
//! triangles, as in the triangulation of a monotone polygon; stretches start, split, merge and end at corners.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use glam::DVec2;

/// A left boundary, from its lower end to its upper. Boundaries do not cross, so they are ordered from left to right.
#[derive(Clone, Copy, PartialEq)]
struct Edge(DVec2, DVec2);

fn rising(a: DVec2, b: DVec2) -> Ordering {
    a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x))
}

impl Ord for Edge {
    fn cmp(&self, other: &Self) -> Ordering {
        if rising(self.0, other.0).is_gt() {
            return other.cmp(self).reverse();
        }
        let side =
            |point: DVec2| (self.1 - self.0).perp_dot(point - self.0).partial_cmp(&0.0).unwrap_or(Ordering::Equal);
        side(other.0).then(side(other.1))
    }
}

impl PartialOrd for Edge {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Eq for Edge {}

#[derive(Default)]
struct Chain {
    corners: Vec<u32>,
    /// The side on which its last corner lies.
    right: bool,
}

/// After a merge there are two chains, until the next corner joins them.
#[derive(Default)]
struct Stretch {
    chain: Chain,
    merged: Option<Chain>,
    right_edge: usize,
}

struct Cutter<'a> {
    points: &'a [DVec2],
    triangles: Vec<[u32; 3]>,
}

impl Cutter<'_> {
    fn close(&mut self, chain: &Chain, corner: u32) {
        self.triangles.extend(chain.corners.windows(2).map(|pair| [pair[0], pair[1], corner]));
    }

    fn extend(&mut self, mut chain: Chain, corner: u32, right: bool) -> Chain {
        if chain.right != right {
            self.close(&chain, corner);
            chain.corners.drain(..chain.corners.len().saturating_sub(1));
        }
        while let [.., first, second] = chain.corners[..] {
            let [a, b, c] = [first, second, corner].map(|corner| self.points[corner as usize]);
            if ((b - a).perp_dot(c - b) > 0.0) != right {
                break;
            }
            self.triangles.push([first, second, corner]);
            chain.corners.pop();
        }
        chain.corners.push(corner);
        Chain { right, ..chain }
    }

    /// Takes a stretch past a corner on one of its sides.
    fn pass(&mut self, stretch: &mut Stretch, corner: u32, right: bool) {
        let mut chain = std::mem::take(&mut stretch.chain);
        if let Some(mut other) = stretch.merged.take() {
            if !right {
                std::mem::swap(&mut chain, &mut other);
            }
            self.close(&other, corner);
        }
        stretch.chain = self.extend(chain, corner, right);
    }

    /// The chains to the left and to the right of a corner that rises inside a stretch.
    fn split(&mut self, stretch: &mut Stretch, corner: u32) -> (Chain, Chain) {
        let chain = std::mem::take(&mut stretch.chain);
        let fresh = Chain { corners: chain.corners.last().copied().into_iter().collect(), right: false };
        let (left, right) = match stretch.merged.take() {
            Some(other) => (chain, other),
            None if chain.right => (chain, fresh),
            None => (fresh, chain),
        };
        (self.extend(left, corner, true), self.extend(right, corner, false))
    }
}

/// Triangles, in any winding, for a counter-clockwise polygon. If it crosses itself they may be wrong or missing.
pub fn triangulate(polygon: &[[f64; 2]]) -> Vec<[u32; 3]> {
    let (kept, points) = opened(polygon);
    let count = points.len();
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| rising(points[a], points[b]));
    let mut cutter = Cutter { points: &points, triangles: Vec::with_capacity(count) };
    // Edge i runs from corner i to the next; `owners` tells its stretch.
    let mut stretches = Vec::<Stretch>::new();
    let mut owners = vec![None; count];
    let mut by_left_edge = BTreeMap::new();
    for at in order {
        let before = (at + count - 1) % count;
        let after = (at + 1) % count;
        let corner = at as u32;
        let ending = Edge(points[after], points[at]);
        let starting = Edge(points[at], points[before]);
        match (owners[before], owners[at]) {
            (None, None) => {
                let mut new =
                    Stretch { chain: Chain { corners: vec![corner], right: false }, merged: None, right_edge: at };
                owners[at] = Some(stretches.len());
                let reflex = (points[at] - points[before]).perp_dot(points[after] - points[at]) < 0.0;
                if reflex && let Some((_, &around)) = by_left_edge.range(..starting).next_back() {
                    let old: &mut Stretch = &mut stretches[around];
                    (old.chain, new.chain) = cutter.split(old, corner);
                    std::mem::swap(&mut old.right_edge, &mut new.right_edge);
                    owners[new.right_edge] = owners[at];
                    owners[at] = Some(around);
                }
                owners[before] = Some(stretches.len());
                by_left_edge.insert(starting, stretches.len());
                stretches.push(new);
            }
            (Some(stretch), None) => {
                cutter.pass(&mut stretches[stretch], corner, true);
                stretches[stretch].right_edge = at;
                owners[at] = Some(stretch);
            }
            (None, Some(stretch)) => {
                cutter.pass(&mut stretches[stretch], corner, false);
                by_left_edge.remove(&ending);
                by_left_edge.insert(starting, stretch);
                owners[before] = Some(stretch);
            }
            (Some(left), Some(right)) => {
                by_left_edge.remove(&ending);
                let mut gone = std::mem::take(&mut stretches[right]);
                if left == right {
                    [gone.chain].iter().chain(&gone.merged).for_each(|chain| cutter.close(chain, corner));
                } else {
                    cutter.pass(&mut stretches[left], corner, true);
                    cutter.pass(&mut gone, corner, false);
                    stretches[left].merged = Some(gone.chain);
                    stretches[left].right_edge = gone.right_edge;
                    owners[gone.right_edge] = Some(left);
                }
            }
        }
    }
    cutter.triangles.into_iter().map(|triangle| triangle.map(|corner| kept[corner as usize])).collect()
}

/// The corners without repeats, each moved a hair inward. That opens the slits by which files join holes to an outline.
fn opened(polygon: &[[f64; 2]]) -> (Vec<u32>, Vec<DVec2>) {
    let kept: Vec<u32> =
        (0..polygon.len()).filter(|&i| polygon[i] != polygon[(i + 1) % polygon.len()]).map(|i| i as u32).collect();
    let point = |place: usize| DVec2::from(polygon[kept[place % kept.len()] as usize]);
    let hair = 1e-11 * polygon.as_flattened().iter().fold(0.0, |size: f64, value| size.max(value.abs()));
    let moved = |place: usize| {
        let [before, at, after] = [kept.len() - 1, 0, 1].map(|step| point(place + step));
        at + hair * ((at - before).normalize_or_zero() + (after - at).normalize_or_zero()).normalize_or_zero().perp()
    };
    let points = (0..kept.len()).map(moved).collect();
    (kept, points)
}
