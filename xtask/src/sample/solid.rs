//! Closed triangle meshes, turned on a lathe or extruded along z. Counter-clockwise is outside.

use std::ops::{Add, Range};

use glam::{DVec2, DVec3, dvec2};

use super::outline::{Outline, arc, around, segments};

type Ring<'a> = &'a dyn Fn(DVec2) -> (f64, f64);

#[derive(Clone, Default)]
pub struct Solid {
    pub points: Vec<DVec3>,
    pub triangles: Vec<[usize; 3]>,
}

impl Solid {
    /// Turns a closed, counter-clockwise profile of (radius, z) about the z axis.
    pub fn turned(profile: &[(f64, f64)]) -> Self {
        let count = segments(profile.iter().map(|point| point.0).fold(0.0, f64::max));
        let mut solid = Self::default();
        let mut ring =
            |&(radius, z): &(f64, f64)| solid.add_ring(around(radius, if radius == 0.0 { 1 } else { count }, 0.0), z);
        let rings: Vec<Range<usize>> = profile.iter().map(&mut ring).collect();
        for (i, ring) in rings.iter().enumerate() {
            solid.join(ring, &rings[(i + 1) % rings.len()]);
        }
        solid
    }

    /// A chamfered tube, or a rod if `inner` is 0.
    pub fn tube(inner: f64, outer: f64, z: Range<f64>, chamfer: f64) -> Self {
        let back = z.start;
        let front = z.end;
        let edge = outer - chamfer;
        Self::turned(&[
            (inner, back),
            (edge, back),
            (outer, back + chamfer),
            (outer, front - chamfer),
            (edge, front),
            (inner, front),
        ])
    }

    pub fn ball(radius: f64) -> Self {
        let quarter = std::f64::consts::FRAC_PI_2;
        let meridian = arc(DVec2::ZERO, radius, -quarter, quarter, 10);
        Self::turned(&meridian.map(|point| (if point.x < 1e-9 { 0.0 } else { point.x }, point.y)).collect::<Vec<_>>())
    }

    /// Extrudes an outer curve and its holes, and chamfers every edge of both faces.
    pub fn extruded(outlines: &[Outline], z: Range<f64>, chamfer: f64) -> Self {
        let mut solid = Self::default();
        let mut back = Vec::new();
        let mut front = Vec::new();
        for outline in outlines {
            let middle = (outline.twist != 0.0).then_some((z.start.midpoint(z.end), 0.0));
            let levels = [(z.start, chamfer), (z.start + chamfer, 0.0)].into_iter().chain(middle);
            let levels = levels.chain([(z.end - chamfer, 0.0), (z.end, chamfer)]);
            let rings: Vec<_> = levels.map(|(z, inset)| solid.add_ring(outline.section(z, inset), z)).collect();
            rings.windows(2).for_each(|pair| solid.join(&pair[0], &pair[1]));
            back.push(rings[0].clone());
            front.push(rings[rings.len() - 1].clone());
        }
        solid.cap(&back, -1.0);
        solid.cap(&front, 1.0);
        solid
    }

    /// Stacks rings of `count` points, each giving a radius and a z for every direction, and closes both flat ends.
    pub fn stacked(count: u32, rings: &[Ring]) -> Self {
        let mut solid = Self::default();
        let mut ranges = Vec::new();
        for ring in rings {
            let start = solid.points.len();
            solid.points.extend(around(1.0, count, 0.0).map(|direction| {
                let (radius, z) = ring(direction);
                (direction * radius).extend(z)
            }));
            ranges.push(start..solid.points.len());
        }
        // Fans, since clipping ears from points in a straight line would leave triangles without area.
        let [back, front] = [0, solid.points.len() - 1].map(|rim| solid.add_ring([DVec2::ZERO], solid.points[rim].z));
        ranges.insert(0, back);
        ranges.push(front);
        ranges.windows(2).for_each(|pair| solid.join(&pair[0], &pair[1]));
        solid
    }

    fn add_ring(&mut self, points: impl IntoIterator<Item = DVec2>, z: f64) -> Range<usize> {
        let start = self.points.len();
        self.points.extend(points.into_iter().map(|point| point.extend(z)));
        start..self.points.len()
    }

    /// The band between two rings, either of which may be a single point.
    fn join(&mut self, from: &Range<usize>, to: &Range<usize>) {
        for i in 0..from.len().max(to.len()) {
            let [[a, b], [d, c]] = [from, to].map(|ring| [i, i + 1].map(|step| ring.start + step % ring.len()));
            self.triangles.extend((a != b).then_some([a, b, c]));
            self.triangles.extend((c != d).then_some([a, c, d]));
        }
    }

    /// Fills the first ring, less the others, with triangles that face along z with the sign of `facing`.
    fn cap(&mut self, rings: &[Range<usize>], facing: f64) {
        let vertices: Vec<usize> = rings.iter().cloned().flatten().collect();
        let flat = |vertex: usize| dvec2(self.points[vertex].x, self.points[vertex].y);
        let coordinates: Vec<f64> = vertices.iter().flat_map(|&vertex| flat(vertex).to_array()).collect();
        let holes: Vec<usize> = (1..rings.len()).map(|hole| rings[..hole].iter().map(Range::len).sum()).collect();
        let corners = earcutr::earcut(&coordinates, &holes, 2).expect("outlines are simple polygons");
        let triangles: Vec<[usize; 3]> = corners.as_chunks::<3>().0.iter().map(|t| t.map(|i| vertices[i])).collect();
        let area: f64 = triangles.iter().map(|&[a, b, c]| (flat(b) - flat(a)).perp_dot(flat(c) - flat(a))).sum();
        self.triangles
            .extend(triangles.iter().map(|&[a, b, c]| if area * facing > 0.0 { [a, b, c] } else { [a, c, b] }));
    }
}

impl Add for Solid {
    type Output = Self;

    /// Both shells in one mesh.
    fn add(mut self, other: Self) -> Self {
        let base = self.points.len();
        self.points.extend(other.points);
        self.triangles.extend(other.triangles.iter().map(|corners| corners.map(|corner| corner + base)));
        self
    }
}
