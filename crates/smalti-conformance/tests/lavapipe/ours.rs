//! Drawing a scene with Smalti.

use std::sync::LazyLock;

use smalti::*;

use crate::scene::*;

struct PassThroughVertex;

#[shader]
impl VertexShader for PassThroughVertex {
    type Input = Vertex;
    type Vertex = [f32; 4];

    fn vertex<S: Lanes>(&self, _: &(), vertices: &Vertices<'_, S, Vertex>) -> (Vec4<S>, Vec4<S>) {
        let vertex = vertices.input();
        (vertex.clip, vertex.color)
    }
}

struct LaunchMeshes;

#[shader]
impl ObjectShader for LaunchMeshes {
    type Payload = u32;

    fn object<S: Lanes>(&self, _: &(), group: &mut ObjectGroup<'_, S, u32>) {
        *group.payload = group.index() * OBJECT_MESHES;
        group.launch(OBJECT_MESHES);
    }
}

struct TriangleMesh;

#[shader]
impl MeshShader for TriangleMesh {
    type Bindings = Buffer<Vertex>;
    type Payload = u32;
    type Vertex = [f32; 4];
    const MAX_VERTICES: usize = 3 * MESH_TRIANGLES as usize;
    const MAX_PRIMITIVES: usize = MESH_TRIANGLES as usize;
    const THREADS: [u32; 3] = [3 * MESH_TRIANGLES, 1, 1];

    fn mesh<S: Lanes>(&self, vertices: &Slice<Vertex>, first_mesh: &u32, mesh: &mut MeshGroup<'_, S, Self>) {
        let first = (first_mesh + mesh.index()) * MESH_TRIANGLES;
        for threads in mesh.threads() {
            let own = threads.index();
            let triangle = threads.index() + first;
            let vertex = gather(vertices, own + 3 * first);
            mesh.push_vertices(threads.active(), vertex.clip, vertex.color);
            let is_kept = own.lt(MESH_TRIANGLES) & triangle.lt(vertices.len() as u32 / 3) & (triangle % 3).ne(2);
            mesh.push_primitives(is_kept, [own * 3, own * 3 + 1, own * 3 + 2], ());
        }
    }
}

struct VertexColor;

#[shader]
impl FragmentShader for VertexColor {
    type Vertex = [f32; 4];

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        fragments.vertex()
    }
}

struct Textured;

#[shader]
impl FragmentShader for Textured {
    type Bindings = (Texture, Sampler);
    type Vertex = [f32; 4];
    const EFFECTS: Effects = Effects::DERIVATIVES;

    fn fragment<S: Lanes>(
        &self,
        (texture, sampler): &InShader<Self::Bindings>,
        f: &mut Fragments<'_, S, Self>,
    ) -> Vec4<S> {
        let at = f.vertex().xy();
        let [ux, uy] = f.derivatives(at.x);
        let [vx, vy] = f.derivatives(at.y);
        texture.sample(sampler, at, Gradient { dx: Vec2::new(ux, vx), dy: Vec2::new(uy, vy) })
    }
}

/// Lists every sample of a colour attachment.
struct ReadBack;

#[shader]
impl ComputeShader for ReadBack {
    type Bindings = (Texture, WritableBuffer<[f32; 4]>);
    const THREADS: [u32; 3] = [16, 16, 1];

    fn compute<S: Lanes>(&self, (texture, list): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let [x, y, sample] = threads.position_in_grid();
            let color = texture.read(Texel::from([x, y]).sample(sample));
            list.scatter((y * SIZE[0] + x) * texture.samples() + sample, color, threads.active());
        }
    }
}

static DEVICE: LazyLock<Device> = LazyLock::new(|| Device::new(&DeviceDescriptor::default()).unwrap());

pub fn render(scene: &Scene) -> Result<Picture, Error> {
    let target =
        |format, samples| DEVICE.texture(&TextureDescriptor::new_2d(format, SIZE[0], SIZE[1]).samples(samples));
    let color = target(scene.format, scene.samples)?;
    let resolved = target(scene.format, 1)?;
    let depth = target(PixelFormat::Depth32Float, scene.samples)?;
    let stencil = target(PixelFormat::Stencil8, scene.samples)?;
    let texture = TextureDescriptor::new_2d(PixelFormat::Rgba8Unorm, TEXTURE_SIZE, TEXTURE_SIZE);
    let texture = DEVICE.texture(&texture.mipmapped())?;
    (0..).zip(&scene.texture).try_for_each(|(level, texels)| texture.image(level, 0).write(texels))?;

    let mut commands = DEVICE.queue().command_buffer("scene");
    let descriptor = RenderPassDescriptor::default()
        .color(Attachment::new(&color).clear_color(CLEAR_COLOR).store(StoreAction::Store).resolve(&resolved))
        .depth(Attachment::new(&depth).clear_value(CLEAR_DEPTH.into()))
        .stencil(Attachment::new(&stencil).clear_value(CLEAR_STENCIL.into()));
    let mut pass = commands.render_pass(&descriptor)?;
    scene.draws.iter().try_for_each(|draw| encode(&mut pass, draw, scene.format, &texture))?;
    pass.end();
    commands.commit().wait()?;
    let colors = read_back(&color)?;
    let resolved = read_back(&resolved)?;
    Ok(Picture { colors, depths: depth.to_vec()?, stencils: stencil.to_vec()?, resolved })
}

fn read_back(texture: &Texture) -> Result<Vec<[f32; 4]>, Error> {
    let list = DEVICE.zeroed_buffer("list", (SIZE[0] * SIZE[1] * texture.samples()) as usize)?;
    let mut commands = DEVICE.queue().command_buffer("read back");
    let mut pass = commands.compute_pass("");
    pass.set_pipeline(&DEVICE.compute_pipeline(&ComputePipelineDescriptor::new(ReadBack))?);
    pass.set_bindings((texture.clone(), list.writable()));
    pass.dispatch_threads([SIZE[0], SIZE[1], texture.samples()])?;
    commands.commit().wait().map(|()| list.to_vec())
}

fn encode(pass: &mut RenderEncoder, draw: &Draw, format: PixelFormat, texture: &Texture) -> Result<(), Error> {
    let tests = DepthStencilDescriptor::default().depth_compare(draw.depth_compare).depth_write(draw.depth_write);
    pass.set_depth_stencil(
        &DEVICE.depth_stencil_state(&tests.front_stencil(draw.stencil[0]).back_stencil(draw.stencil[1]))?,
    );
    pass.set_pipeline(&DEVICE.render_pipeline(&pipeline(draw, format))?);
    pass.set_primitive_type(if draw.is_strip { PrimitiveType::TriangleStrip } else { PrimitiveType::Triangles });
    pass.set_viewport(draw.viewport)?;
    pass.set_scissor(draw.scissor);
    pass.set_cull_mode(draw.cull_mode);
    pass.set_front_facing(draw.front_facing);
    pass.set_depth_bias(draw.depth_bias);
    pass.set_stencil_reference([draw.reference; 2]);
    pass.set_blend_color(draw.blend_color);
    if let Some(Sampling { min_filter, mag_filter, mip_filter, address_modes: [u, v] }) = draw.sampling {
        let sampler = SamplerDescriptor::default().min_filter(min_filter).mag_filter(mag_filter).mip_filter(mip_filter);
        pass.set_fragment_bindings((texture.clone(), DEVICE.sampler(&sampler.address_modes([u, v, v]))?));
    }
    let vertices = DEVICE.buffer("vertices", draw.vertices.clone())?;
    let count = draw.vertices.len() as u32;
    pass.set_vertex_buffer(0, &vertices)?;
    pass.set_mesh_bindings(vertices);
    if draw.uses_meshes {
        pass.draw_mesh(count.div_ceil(3 * MESH_TRIANGLES * OBJECT_MESHES))
    } else {
        pass.draw(0..count, 0..1)
    }
}

fn pipeline(draw: &Draw, format: PixelFormat) -> RenderPipelineDescriptor {
    let layout = VertexLayout::default().buffer(32, VertexStep::Vertex).attribute(0, 0, VertexFormat::Float32, 8);
    let geometry = match draw.uses_meshes {
        true => RenderPipelineDescriptor::mesh(TriangleMesh).object(LaunchMeshes),
        false => RenderPipelineDescriptor::vertex(PassThroughVertex, layout),
    };
    let shaders = if draw.sampling.is_some() { geometry.fragment(Textured) } else { geometry.fragment(VertexColor) };
    let target = ColorTarget::new(format).write_mask(draw.write_mask);
    shaders.color(match draw.blend {
        Some([color, alpha]) => target.blend(Blend::new(color.0, color.1, color.2).alpha(alpha.0, alpha.1, alpha.2)),
        None => target,
    })
}
