//! The gimbals, the resolve and the sparks. Light goes to attachment 1.

use std::f32::consts::TAU;

use smalti::*;

use crate::common::{Camera, Vertex, VertexLanes, glow, random};

pub const SPARKS_IN_MESH: u32 = 128;

/// Mirrors the disc of sparks, roughly.
pub struct Metal;

#[shader]
impl FragmentShader for Metal {
    type Bindings = Constant<Camera>;
    type Vertex = Vertex;

    fn fragment<S: Lanes>(&self, camera: &Camera, fragments: &mut Fragments<S, Self>) -> (Float<S>, Vec3<S>) {
        let VertexLanes { position, normal, color } = fragments.vertex();
        let height = (-camera.toward_eye(position)).reflect(normal.normalize()).y;
        let disc = Vec3::from([3.0, 1.1, 0.3]) / (1.0 + 40.0 * height * height);
        let sky = Vec3::from([0.1, 0.25, 0.6]) * height.smoothstep(0.3, 1.0);
        (0.0.into(), color.min(1.0) * (disc + sky) + glow(color))
    }
}

/// Gives each pixel one colour: the light whose tone is the mean of its samples' tones.
///
/// A plain mean would let one bright sample turn the whole pixel white, and the edge jagged.
pub struct Resolve;

#[shader]
impl TileShader for Resolve {
    fn tile<S: Lanes>(&self, _: &(), tile: &mut Tile<S>) {
        for block in tile.blocks() {
            let is_edge = tile.is_edge(&block);
            if is_edge.any() {
                // The tone of a light x is 1 - exp(-x).
                let mut darkness = Vec3::from(0.0);
                for unique in tile.unique_colors(&block) {
                    let light: Vec3<S> = tile.color_of(&unique, 1);
                    darkness += light.map(|light| (-light).exp()) * unique.samples().to_float();
                }
                let light = (darkness / tile.samples() as f32).map(|mean| -mean.max(f32::MIN_POSITIVE).ln());
                tile.set_samples(&block, 1, is_edge.select(UInt::from(u32::MAX), 0), light);
            }
        }
    }
}

/// Makes sparks from nothing but their numbers: two spiral arms, with a few large puffs of glowing dust.
pub struct Emit;

#[shader]
impl MeshShader for Emit {
    /// With the size of the picture.
    type Bindings = (Constant<Camera>, Constant<[f32; 2]>);
    type Primitive = [f32; 3];
    const MAX_VERTICES: usize = SPARKS_IN_MESH as usize;
    const MAX_PRIMITIVES: usize = SPARKS_IN_MESH as usize;
    const TOPOLOGY: Topology = Topology::Points;
    const THREADS: [u32; 3] = [SPARKS_IN_MESH, 1, 1];

    fn mesh<S: Lanes>(&self, (camera, size): &InShader<Self::Bindings>, _: &(), mesh: &mut MeshGroup<S, Self>) {
        for threads in mesh.threads() {
            let seed = threads.index() + mesh.index() * SPARKS_IN_MESH;
            let spread = |nth| (random(seed, nth) - 0.5) * random(seed, nth + 1) * random(seed, nth + 2);
            let age = random(seed, 0);
            let angle = TAU * (0.5 * (seed & 1).to_float() + 1.1 * age.sqrt() + 0.7 * spread(1));
            let radius = 1.0 + 4.2 * age + 0.8 * spread(4);
            let clip =
                camera.project(Vec3::new(radius * angle.cos(), spread(7) * (0.2 + 1.3 * age), radius * angle.sin()));

            let is_puff = (seed & 14).eq(0);
            let width = is_puff.select(0.15 + 0.35 * random(seed, 10), 0.012 + 0.02 * random(seed, 10));
            let heat = Vec3::from([1.0, 0.5, 0.14]).mix([0.9, 0.1, 0.16], age.smoothstep(0.0, 0.45));
            let color = heat.mix([0.12, 0.2, 1.0], (age + spread(11)).smoothstep(0.3, 0.8));
            let twinkle = 0.12 + 3.0 * random(seed, 14).pow(24.0);
            let color = color * is_puff.select(Float::from(0.03), twinkle) * (1.05 - age);

            // An even width around a pixel's corner covers whole pixels, so their samples stay alike.
            let pixels = (0.5 * width * camera.focal_length / clip.w).ceil() * 2.0;
            let corner = ((clip.xy() / clip.w + 1.0) * 0.5 * *size).map(|pixel| pixel.round());
            let snapped = (corner / *size * 2.0 - 1.0).extend(clip.z / clip.w).extend(1.0);
            mesh.push_vertices(threads.active(), Position::from(snapped).point_size(pixels), ());
            mesh.push_primitives(threads.active(), [threads.index()], color);
        }
    }
}

pub struct Spark;

#[shader]
impl FragmentShader for Spark {
    type Primitive = [f32; 3];

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<S, Self>) -> (Float<S>, Vec3<S>) {
        let offset = fragments.point_coordinates() * 2.0 - 1.0;
        let nearness = (1.0 - offset.dot(offset)).max(0.0);
        (0.0.into(), fragments.primitive() * nearness * nearness)
    }
}
