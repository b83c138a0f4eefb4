//! Triangulates a polygon of many corners in n log n time, where ear clipping may take n squared.
//!
//! This is monotone decomposition and the triangulation of each monotone piece, in one pass. A line sweeps upward over
//! the corners, and meets the polygon in intervals. Each interval keeps a reflex chain: the corners below the line that
//! still wait for triangles, because they bend away from the inside.
//!
//! The polygon is counter-clockwise, so a rising edge bounds an interval on the right, and a falling edge on the left.
//! What happens at a corner depends on which of its two edges the line has met already:
//!
//! | Edges met | Corner | Effect |
//! |---|---|---|
//! | neither | convex: a start | A new interval begins. |
//! | neither | reflex: a split | The interval around it becomes two, by a diagonal to its last corner. |
//! | one | regular | The corner joins the chain, and cuts off the triangles that it can see. |
//! | both, of one interval | an end | A fan closes the interval. |
//! | both, of two intervals | a merge | They become one, which keeps both chains until its next corner. |

use std::cmp::Ordering;
use std::collections::BTreeMap;

use glam::DVec2;

/// A left boundary, from its lower end to its upper. Boundaries do not cross, so they are ordered from left to right.
#[derive(Clone, Copy, PartialEq)]
struct LeftEdge(DVec2, DVec2);

/// The order of the sweep: by y and then by x, so that no edge counts as horizontal.
fn sweep_order(a: DVec2, b: DVec2) -> Ordering {
    a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x))
}

impl Ord for LeftEdge {
    fn cmp(&self, other: &Self) -> Ordering {
        // Test the edge that starts later against the line of the other. If they start together, its upper end decides.
        if sweep_order(self.0, other.0).is_gt() {
            return other.cmp(self).reverse();
        }
        let side =
            |point: DVec2| (self.1 - self.0).perp_dot(point - self.0).partial_cmp(&0.0).unwrap_or(Ordering::Equal);
        side(other.0).then(side(other.1))
    }
}

impl PartialOrd for LeftEdge {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Eq for LeftEdge {}

/// The corners of an interval that wait for triangles, oldest first. All but the first lie on one side.
#[derive(Default)]
struct ReflexChain {
    corners: Vec<u32>,
    /// Whether the last corner lies on the interval's right side.
    right: bool,
}

/// A part of the sweep line that lies inside the polygon.
#[derive(Default)]
struct Interval {
    chain: ReflexChain,
    /// After a merge, the chain of the right half, until the next corner joins the two.
    merged: Option<ReflexChain>,
    right_edge: usize,
}

struct Triangulator<'a> {
    points: &'a [DVec2],
    triangles: Vec<[u32; 3]>,
}

impl Triangulator<'_> {
    /// Adds a fan from `corner` to all of `chain`.
    fn close(&mut self, chain: &ReflexChain, corner: u32) {
        self.triangles.extend(chain.corners.windows(2).map(|pair| [pair[0], pair[1], corner]));
    }

    /// Adds `corner`, which lies on the `right` side or else the left, to `chain`.
    fn extend(&mut self, mut chain: ReflexChain, corner: u32, right: bool) -> ReflexChain {
        // A corner on the opposite side sees the whole chain, of which only the last corner stays.
        if chain.right != right {
            self.close(&chain, corner);
            chain.corners.drain(..chain.corners.len().saturating_sub(1));
        }
        // On the same side, cut off ears for as long as the chain's end is convex.
        while let [.., first, second] = chain.corners[..] {
            let [a, b, c] = [first, second, corner].map(|corner| self.points[corner as usize]);
            if ((b - a).perp_dot(c - b) > 0.0) != right {
                break;
            }
            self.triangles.push([first, second, corner]);
            chain.corners.pop();
        }
        chain.corners.push(corner);
        ReflexChain { right, ..chain }
    }

    /// Takes an interval past a corner on one of its sides. Of two merged chains, this closes the one on that side.
    fn pass(&mut self, interval: &mut Interval, corner: u32, right: bool) {
        let mut chain = std::mem::take(&mut interval.chain);
        if let Some(mut other) = interval.merged.take() {
            if !right {
                std::mem::swap(&mut chain, &mut other);
            }
            self.close(&other, corner);
        }
        interval.chain = self.extend(chain, corner, right);
    }

    /// The chains to the left and to the right of a split corner inside `interval`.
    fn split(&mut self, interval: &mut Interval, corner: u32) -> (ReflexChain, ReflexChain) {
        let chain = std::mem::take(&mut interval.chain);
        let fresh = ReflexChain { corners: chain.corners.last().copied().into_iter().collect(), right: false };
        let (left, right) = match interval.merged.take() {
            Some(other) => (chain, other),
            None if chain.right => (chain, fresh),
            None => (fresh, chain),
        };
        (self.extend(left, corner, true), self.extend(right, corner, false))
    }
}

/// Triangles, in any winding, for a counter-clockwise polygon. If it crosses itself they may be wrong or missing.
pub fn triangulate(polygon: &[[f64; 2]]) -> Vec<[u32; 3]> {
    let (kept, points) = inset(polygon);
    let count = points.len();
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| sweep_order(points[a], points[b]));
    let mut triangulator = Triangulator { points: &points, triangles: Vec::with_capacity(count) };
    // Edge i runs from corner i to the next. Once the line has met it, `owners[i]` is its interval.
    let mut intervals = Vec::<Interval>::new();
    let mut owners = vec![None; count];
    let mut by_left_edge = BTreeMap::new();
    for at in order {
        let before = (at + count - 1) % count;
        let after = (at + 1) % count;
        let corner = at as u32;
        let ending = LeftEdge(points[after], points[at]);
        let starting = LeftEdge(points[at], points[before]);
        match (owners[before], owners[at]) {
            // A start or a split.
            (None, None) => {
                let mut new = Interval {
                    chain: ReflexChain { corners: vec![corner], right: false },
                    merged: None,
                    right_edge: at,
                };
                owners[at] = Some(intervals.len());
                let reflex = (points[at] - points[before]).perp_dot(points[after] - points[at]) < 0.0;
                if reflex && let Some((_, &around)) = by_left_edge.range(..starting).next_back() {
                    let old: &mut Interval = &mut intervals[around];
                    (old.chain, new.chain) = triangulator.split(old, corner);
                    std::mem::swap(&mut old.right_edge, &mut new.right_edge);
                    owners[new.right_edge] = owners[at];
                    owners[at] = Some(around);
                }
                owners[before] = Some(intervals.len());
                by_left_edge.insert(starting, intervals.len());
                intervals.push(new);
            }
            // A regular corner on the right side.
            (Some(interval), None) => {
                triangulator.pass(&mut intervals[interval], corner, true);
                intervals[interval].right_edge = at;
                owners[at] = Some(interval);
            }
            // A regular corner on the left side.
            (None, Some(interval)) => {
                triangulator.pass(&mut intervals[interval], corner, false);
                by_left_edge.remove(&ending);
                by_left_edge.insert(starting, interval);
                owners[before] = Some(interval);
            }
            // An end or a merge.
            (Some(left), Some(right)) => {
                by_left_edge.remove(&ending);
                let mut ended = std::mem::take(&mut intervals[right]);
                if left == right {
                    [ended.chain].iter().chain(&ended.merged).for_each(|chain| triangulator.close(chain, corner));
                } else {
                    triangulator.pass(&mut intervals[left], corner, true);
                    triangulator.pass(&mut ended, corner, false);
                    intervals[left].merged = Some(ended.chain);
                    intervals[left].right_edge = ended.right_edge;
                    owners[ended.right_edge] = Some(left);
                }
            }
        }
    }
    triangulator.triangles.into_iter().map(|triangle| triangle.map(|corner| kept[corner as usize])).collect()
}

/// The numbers of the corners without repeats, and their points, each moved inward by a tiny step. That opens the slits
/// by which files join holes to an outline, so that no two edges coincide.
fn inset(polygon: &[[f64; 2]]) -> (Vec<u32>, Vec<DVec2>) {
    let kept: Vec<u32> =
        (0..polygon.len()).filter(|&i| polygon[i] != polygon[(i + 1) % polygon.len()]).map(|i| i as u32).collect();
    let point = |place: usize| DVec2::from(polygon[kept[place % kept.len()] as usize]);
    let epsilon = 1e-11 * polygon.as_flattened().iter().fold(0.0, |size: f64, value| size.max(value.abs()));
    let moved = |place: usize| {
        let [before, at, after] = [kept.len() - 1, 0, 1].map(|step| point(place + step));
        at + epsilon * ((at - before).normalize_or_zero() + (after - at).normalize_or_zero()).normalize_or_zero().perp()
    };
    let points = (0..kept.len()).map(moved).collect();
    (kept, points)
}
