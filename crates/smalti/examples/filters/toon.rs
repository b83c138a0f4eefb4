//! A cartoon look: a bilateral filter in CIE Lab, then bands of lightness and inked edges.
//!
//! A group converts its pixels and their margin to Lab once, into an imageblock that all its threads read.

use smalti::*;

use crate::per_pixel::neighbour;

const GROUP: u32 = 32;
const RADIUS: u32 = 4;
const BLOCK: u32 = GROUP + 2 * RADIUS;
/// The width of a band of lightness, which runs from 0 to 100.
const BAND: f32 = 10.0;

// Columns, for sRGB's primaries and its white.
const XYZ_FROM_RGB: [[f32; 3]; 3] = [[0.4124, 0.2126, 0.0193], [0.3576, 0.7152, 0.1192], [0.1805, 0.0722, 0.9505]];
const RGB_FROM_XYZ: [[f32; 3]; 3] = [[3.2406, -0.9689, 0.0557], [-1.5372, 1.8758, -0.2040], [-0.4986, 0.0415, 1.0570]];
const WHITE: [f32; 3] = [0.9505, 1.0, 1.089];
/// Below this, Lab's cube root gives way to a straight line.
const KNEE: f32 = 6.0 / 29.0;

#[shader]
fn to_lab<S: Lanes>(color: Vec3<S>) -> Vec3<S> {
    let line = |t: Float<S>| t / (3.0 * KNEE * KNEE) + 4.0 / 29.0;
    let root = (XYZ_FROM_RGB * color / WHITE).map(|t| t.gt(KNEE * KNEE * KNEE).select(t.pow(1.0 / 3.0), line(t)));
    Vec3::new(116.0 * root.y - 16.0, 500.0 * (root.x - root.y), 200.0 * (root.y - root.z))
}

#[shader]
fn from_lab<S: Lanes>(lab: Vec3<S>) -> Vec3<S> {
    let root = Vec3::new(lab.y / 500.0, 0.0, lab.z / -200.0) + (lab.x + 16.0) / 116.0;
    RGB_FROM_XYZ * (root.map(|t| t.gt(KNEE).select(t * t * t, 3.0 * KNEE * KNEE * (t - 4.0 / 29.0))) * WHITE)
}

pub struct Toon;

#[shader]
impl ComputeShader for Toon {
    type Bindings = (Texture, WritableImage);
    const THREADS: [u32; 3] = [GROUP, GROUP, 1];

    fn compute<S: Lanes>(&self, (picture, output): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        let [left, top, _] = group.origin();
        let block = ComputeImageblock::<[f32; 3], BLOCK, BLOCK>::from_fn(|[x, y]: [UInt<S>; 2]| {
            to_lab(neighbour(picture, [x + left, y + top], [-(RADIUS as i32); 2]))
        });
        for threads in group.threads() {
            let [x, y, _] = threads.in_group().position();
            let centre = block.get([x + RADIUS, y + RADIUS]);
            let mut sum = Vec3::from(0.0);
            let mut weights = Float::from(0.0);
            let mut around = Float::from(0.0);
            let mut nearness = Float::from(0.0);
            for tap in 0..(2 * RADIUS + 1).pow(2) {
                let right = tap % (2 * RADIUS + 1);
                let down = tap / (2 * RADIUS + 1);
                let other = block.get([x + right, y + down]);
                // A neighbour counts for less the farther it is: in the picture, and in colour.
                let apart = (right.abs_diff(RADIUS).pow(2) + down.abs_diff(RADIUS).pow(2)) as f32;
                let near = Float::from(apart / -12.0).exp();
                let difference = other - centre;
                let weight = near * (difference.dot(difference) / -150.0).exp();
                sum += other * weight;
                weights += weight;
                around += other.x * near;
                nearness += near;
            }
            let smooth = sum / weights;
            let bands = smooth.x / BAND;
            let lightness = (bands.floor() + bands.fract().smoothstep(0.42, 0.58)) * BAND;
            // The dark side of an edge is darker than a plain blur, since the bilateral filter does not cross it.
            let paper = 1.0 - 0.85 * (around / nearness - smooth.x).smoothstep(2.0, 4.5);
            let color = from_lab(Vec3::new(lightness, smooth.y * 1.2, smooth.z * 1.2) * paper);
            output.write([x + left, y + top], color.extend(1.0), threads.active());
        }
    }
}
