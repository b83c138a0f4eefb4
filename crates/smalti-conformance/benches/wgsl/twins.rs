//! Each job with Rust shaders in place of its WGSL.

use bytemuck::Pod;
use smalti::*;

use crate::AIR;
use crate::common::{Camera, PICTURE, Result, Scenery, Vertex};
use crate::fur::{BuildRibbons, GrowStrands, ShadeHair};
use crate::hair::{SkinTile, TOWARD_SUN};
use crate::wgsl::job::{Data, Frame, Geometry, Job, Work};
use crate::wgsl::ours::{self, Ours, Output};
use crate::wgsl::scenes::{Instance, Lighting, Meshlet};

fn values<T: Pod>(job: &Job, binding: usize) -> Vec<T> {
    let (Data::Uniform(words) | Data::Storage(words)) = &job.resources[binding] else { panic!("it is no buffer") };
    bytemuck::pod_collect_to_vec(words)
}

fn frame(job: &Job) -> &Frame {
    let Work::Render(frame) = &job.work else { panic!("it draws nothing") };
    frame
}

fn scenery(device: &Device, job: &Job) -> Result<Scenery> {
    let Geometry::Vertices(_, shape, _) = &frame(job).draws[0].geometry else { panic!("it has no vertices") };
    Scenery::new(device, shape.clone())
}

fn rendering(device: &Device, job: &Job, draw: impl Fn(&mut RenderEncoder) -> Result + 'static) -> Result<Ours> {
    Ours::rendering(device, frame(job), vec![Box::new(draw)])
}

/// The job, with the Rust shaders of the `fur` example.
pub fn fur(device: &Device, job: &Job) -> Result<Ours> {
    let camera = values::<Camera>(job, 0)[0];
    let tiles = device.buffer("tiles", values::<SkinTile>(job, 1))?;
    let skin = scenery(device, job)?;
    let bare = device.render_pipeline(&Scenery::pipeline().fragment(AIR).color(PICTURE))?;
    let hair = RenderPipelineDescriptor::mesh(BuildRibbons).object(GrowStrands).fragment(ShadeHair);
    let hair = device.render_pipeline(&hair.color(PICTURE))?;
    rendering(device, job, move |pass| {
        pass.set_fragment_bindings(Constant(camera));
        skin.draw(pass, &bare, camera.clip_from_world)?;
        pass.set_pipeline(&hair);
        pass.set_object_bindings((tiles.clone(), Constant(camera)));
        pass.set_mesh_bindings(Constant(camera));
        Ok(pass.draw_mesh(tiles.len() as u32)?)
    })
}

type Model = (Buffer<Instance>, Buffer<Meshlet>, Buffer<[u32; 4]>, Buffer<u32>);

struct Meshlets;

#[shader]
impl ObjectShader for Meshlets {
    type Bindings = Model;
    type Payload = u32;
    const THREADS: [u32; 3] = [64, 1, 1];

    fn object<S: Lanes>(&self, (instances, meshlets, ..): &InShader<Model>, group: &mut ObjectGroup<S, u32>) {
        let [column, row, _] = group.position();
        let Instance { clip_from_model, eye, .. } = &instances[row as usize];
        *group.payload = row;
        for threads in group.threads() {
            let index = threads.index() + column * 64;
            let meshlet = gather(meshlets, index);
            let centre = (meshlet.low + meshlet.high) * 0.5;
            let sight = centre - Vec4::from(*eye).xyz();
            let radius = (meshlet.high - centre).length();
            let chosen =
                index.lt(meshlets.len() as u32) & sight.dot(meshlet.axis).lt(meshlet.cutoff * sight.length() + radius);
            let bounds = ScreenBounds::of_box(clip_from_model, meshlet.low, meshlet.high);
            group.launch_bounded(chosen & bounds.is_in_view(), index, &bounds);
        }
    }
}

#[shader]
impl MeshShader for Meshlets {
    type Bindings = Model;
    type Payload = u32;
    type Vertex = ([f32; 3], [f32; 3]);
    const MAX_VERTICES: usize = 64;
    const MAX_PRIMITIVES: usize = 124;

    fn mesh<S: Lanes>(
        &self,
        (instances, meshlets, points, triangles): &InShader<Model>,
        instance: &u32,
        mesh: &mut MeshGroup<S, Self>,
    ) {
        let instance = &instances[*instance as usize];
        let meshlet = &meshlets[mesh.index() as usize];
        let [vertex_count, triangle_count, ..] = meshlet.counts.map(|count| count as usize);
        for first in (0..vertex_count).step_by(LANES) {
            let [x, y, z, packed] = load::<S, _>(points, meshlet.first_vertex as usize + first);
            let position = Vec4::new(Float::from_bits(x), Float::from_bits(y), Float::from_bits(z), 1.0);
            let part = |shift: u32| ((packed << shift).to_int() >> 24).to_float() / 127.0;
            let data = (Vec3::new(part(24), part(16), part(8)), Vec4::from(instance.tint).xyz());
            mesh.push_vertices(Mask::first(vertex_count - first), instance.clip_from_model * position, data);
        }
        for first in (0..triangle_count).step_by(LANES) {
            let packed = load::<S, u32>(triangles, meshlet.first_triangle as usize + first);
            mesh.push_primitives(
                Mask::first(triangle_count - first),
                [packed & 255, packed >> 8 & 255, packed >> 16],
                (),
            );
        }
    }
}

#[shader]
impl FragmentShader for Meshlets {
    type Vertex = ([f32; 3], [f32; 3]);

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<S, Self>) -> Vec3<S> {
        let (normal, tint) = fragments.vertex();
        tint * (0.1 + 0.9 * normal.normalize().dot(TOWARD_SUN).max(0.0))
    }
}

pub fn meshlets(device: &Device, job: &Job) -> Result<Ours> {
    let model: Model = (
        device.buffer("instances", values(job, 0))?,
        device.buffer("meshlets", values(job, 1))?,
        device.buffer("points", values(job, 2))?,
        device.buffer("triangles", values(job, 3))?,
    );
    let stages = RenderPipelineDescriptor::mesh(Meshlets).object(Meshlets).fragment(Meshlets);
    let pipeline = device.render_pipeline(&stages.color(PICTURE))?;
    rendering(device, job, move |pass| {
        pass.set_pipeline(&pipeline);
        pass.set_cull_mode(CullMode::Back);
        pass.set_object_bindings(model.clone());
        pass.set_mesh_bindings(model.clone());
        Ok(pass.draw_mesh([model.1.len().div_ceil(64) as u32, model.0.len() as u32])?)
    })
}

struct Lit;

#[shader]
impl FragmentShader for Lit {
    type Bindings = (Constant<Lighting>, Texture, Sampler);
    type Vertex = Vertex;

    fn fragment<S: Lanes>(
        &self,
        (scene, albedo, sampler): &InShader<Self::Bindings>,
        fragments: &mut Fragments<S, Self>,
    ) -> Vec3<S> {
        let surface = fragments.vertex();
        let centre = fragments.position();
        let uv = surface.color.xy();
        let across = centre + [1.0, 0.0];
        let down = centre + [0.0, 1.0];
        let dx = fragments.vertex_at(fragments.barycentrics_at(across)).color.xy() - uv;
        let dy = fragments.vertex_at(fragments.barycentrics_at(down)).color.xy() - uv;
        let texel = albedo.sample(sampler, uv, Gradient { dx, dy });
        let normal = surface.normal.normalize();
        let to_eye = (Vec4::from(scene.eye).xyz() - surface.position).normalize();
        let mut light = texel.xyz() * 0.05;
        let square = texel.w * texel.w;
        for [position, color] in scene.lights {
            let offset = Vec4::from(position).xyz() - surface.position;
            let nearness = 1.0 / offset.length();
            let halfway = (to_eye + offset * nearness).normalize();
            let facing = normal.dot(offset * nearness).max(0.0);
            let peak = normal.dot(halfway);
            let spread = peak * peak * (square - 1.0) + 1.0;
            let grazing = 1.0 - to_eye.dot(halfway).saturate();
            let fresnel = 0.04 + 0.96 * (grazing * grazing) * (grazing * grazing) * grazing;
            let shadowing = 2.0 * (facing + normal.dot(to_eye).abs()) + 0.01;
            let reflected = texel.xyz() + fresnel * square / (spread * spread * shadowing);
            light += reflected * (facing * nearness * nearness) * Vec4::from(color).xyz();
        }
        light / (light + 1.0)
    }
}

pub fn lit(device: &Device, job: &Job) -> Result<Ours> {
    let [_, Data::Texture(albedo), Data::Sampler(options)] = &job.resources[..] else { panic!("it is another job") };
    let lighting = values::<Lighting>(job, 0)[0];
    let bindings = (Constant(lighting), ours::texture(device, albedo)?, ours::sampler(device, *options)?);
    let scenery = scenery(device, job)?;
    let pipeline = device.render_pipeline(&Scenery::pipeline().fragment(Lit).color(PICTURE))?;
    rendering(device, job, move |pass| {
        pass.set_cull_mode(CullMode::Back);
        pass.set_fragment_bindings(bindings.clone());
        scenery.draw(pass, &pipeline, lighting.clip_from_world)
    })
}

struct Bodies;

#[shader]
impl ComputeShader for Bodies {
    type Bindings = (WritableBuffer<u32>, Buffer<[f32; 4]>);
    const THREADS: [u32; 3] = [128, 1, 1];

    fn compute<S: Lanes>(&self, (pulls, bodies): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let [index, _, _] = threads.position_in_grid();
            let position = gather(bodies, index).xyz();
            let mut pull = Vec3::<S>::from(0.0);
            for &[x, y, z, mass] in bodies.iter() {
                let offset = Vec3::from([x, y, z]) - position;
                let nearness = 1.0 / (offset.dot(offset) + 0.01).sqrt();
                pull += offset * (mass * nearness * nearness * nearness);
            }
            for (part, at) in [pull.x, pull.y, pull.z].into_iter().zip(0..) {
                pulls.scatter(index * 4 + at, part.to_bits(), true.into());
            }
        }
    }
}

pub fn bodies(device: &Device, job: &Job) -> Result<Ours> {
    let pulls = device.buffer("pulls", values::<u32>(job, 0))?;
    let bodies = device.buffer("bodies", values::<[f32; 4]>(job, 1))?;
    let pipeline = device.compute_pipeline(&ComputePipelineDescriptor::new(Bodies))?;
    let output = Output::Buffer(pulls.clone());
    let dispatch = move |pass: &mut ComputeEncoder| {
        pass.set_pipeline(&pipeline);
        pass.set_bindings((pulls.writable(), bodies.clone()));
        Ok(pass.dispatch_threads(bodies.len() as u32)?)
    };
    Ok(Ours::computing(device, output, Box::new(dispatch)))
}
