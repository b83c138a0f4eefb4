//! Errors name the object's label, the value asked for and the value allowed.

use std::marker::PhantomData;

use smalti::PixelFormat::*;
use smalti::*;

use crate::shaders::{Launch, Paint, Place, Route, Varying};
use crate::support::*;

/// Launches 33 x 32 mesh groups.
struct Object<const WORDS: usize, const THREADS: u32>;

#[shader]
impl<const WORDS: usize, const THREADS: u32> ObjectShader for Object<WORDS, THREADS> {
    type Payload = [u32; WORDS];
    const THREADS: [u32; 3] = [THREADS, 1, 1];

    fn object<S: Lanes>(&self, _: &(), group: &mut ObjectGroup<'_, S, [u32; WORDS]>) {
        group.launch([33, 32]);
    }
}

/// Makes sixteen vertices and sixteen triangles.
struct Mesh<const VERTICES: usize, const PRIMITIVES: usize, const WORDS: usize>;

#[shader]
impl<const V: usize, const P: usize, const WORDS: usize> MeshShader for Mesh<V, P, WORDS> {
    type Vertex = [u32; WORDS];
    const MAX_VERTICES: usize = V;
    const MAX_PRIMITIVES: usize = P;

    fn mesh<S: Lanes>(&self, _: &(), _: &(), mesh: &mut MeshGroup<'_, S, Self>) {
        mesh.push_vertices(true.into(), Vec4::from(0.0), [0.into(); WORDS]);
        mesh.push_primitives(true.into(), [0.into(); 3], ());
    }
}

fn mesh<const V: usize, const P: usize, const WORDS: usize>() -> RenderPipelineDescriptor {
    RenderPipelineDescriptor::mesh(Mesh::<V, P, WORDS>)
}

/// Has writable bindings, and does not declare them.
struct Sly<B>(PhantomData<fn() -> B>);

#[shader]
impl<B: Bindings> FragmentShader for Sly<B> {
    type Bindings = B;
    type Vertex = Varying;

    fn fragment<S: Lanes>(&self, _: &B::InShader, fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        (*fragments.tile_memory::<f32>()).into()
    }
}

#[test]
fn a_pipeline_over_a_limit_is_refused() {
    let refused = |descriptor: RenderPipelineDescriptor| device().render_pipeline(&descriptor.label("fur"));
    let message = refused(mesh::<15, 16, 0>().object(Object::<5120, 16>)).unwrap_err().to_string();
    assert_eq!(message, "mesh pipeline `fur`: payload is 20,480 bytes; the limit is 16,384");
    let with_layout = |layout| RenderPipelineDescriptor::vertex(Place, layout);
    for (descriptor, words) in [
        (mesh::<15, 16, 0>().object(Object::<1, 1025>), "threads in a group is 1,025; the limit is 1,024"),
        (mesh::<257, 1, 0>(), "vertices in a mesh is 257; the limit is 256"),
        (mesh::<1, 513, 0>(), "primitives in a mesh is 513; the limit is 512"),
        (mesh::<256, 1, 12>(), "is 16,387 bytes; the limit is 16,384"),
        ((0..9).fold(placing().fragment(Paint), |all, _| all.color(R8Unorm)), "targets is 9; the limit is 8"),
        (with_layout(Vertex::layout().buffer(4096, VertexStep::Vertex)), "is 4,096 bytes; the limit is 2,048"),
    ] {
        assert_fails(refused(descriptor), &["pipeline `fur`", words]);
    }
}

#[test]
fn a_pipeline_whose_parts_do_not_fit_is_refused() {
    let with_layout = |layout| RenderPipelineDescriptor::vertex(Place, layout);
    let floats =
        |stride| VertexLayout::default().buffer(stride, VertexStep::Vertex).attribute(0, 0, VertexFormat::Float32, 10);
    for (descriptor, words) in [
        (placing().object(Launch), "an object stage needs a mesh stage"),
        (placing().fragment(Paint), "0 colour targets for 1 fragment outputs"),
        (placing().fragment(Paint).color(R32Uint), "colour target 0 is R32Uint"),
        (placing().fragment(Paint).color(Depth32Float), "colour target 0 is Depth32Float"),
        (placing().alpha_to_coverage(true), "alpha to coverage"),
        (mesh::<15, 16, 0>().fragment(Paint).color(R8Unorm), "vertex is `([f32; 4], u32)`, but it is given `[u32; 0]`"),
        (with_layout(VertexLayout::default()), "gives 0 numbers, and the shader takes 10"),
        (with_layout(floats(40)), "number 8 of the vertex input is an integer"),
        (with_layout(floats(16)), "at byte 16"),
        (with_layout(floats(42)), "stride of 42 bytes"),
    ] {
        assert_fails(device().render_pipeline(&descriptor.label("fur")), &["pipeline `fur`", words]);
    }
}

#[test]
fn a_pass_whose_attachments_or_sizes_do_not_fit_is_refused() -> Outcome {
    let color = texture(R8Unorm)?;
    let four = device().texture(&describe(R8Unorm).samples(4))?;
    let small = device().texture(&TextureDescriptor::new_2d(Depth32Float, 8, 8).label("small"))?;
    let empty = RenderPassDescriptor::default();
    let map = device().rate_map(&RateMapDescriptor::new(64, 64))?;
    let pass = || empty.clone().color(&color);
    for (descriptor, words) in [
        (empty.clone(), "needs an attachment or a size"),
        (empty.clone().size([20_000, 1]), "is 20,000; the limit is 16,384"),
        ((0..8).fold(pass(), |pass, _| pass.color(&color)), "attachments is 9; the limit is 8"),
        (pass().imageblock_bytes(260), "is 260 bytes; the limit is 256"),
        (pass().tile_memory_bytes(40_000), "is 40,000 bytes; the limit is 32,768"),
        (pass().tile_size(24), "tile size is 24, not 8, 16, 32, 64 or 128"),
        (pass().depth(&small), "depth attachment: its size is [8, 8], and the pass's is [70, 45]"),
        (pass().color(&four), "colour attachment 1: it has 4 samples, and the pass has 1"),
        (pass().stencil(&color), "stencil attachment: its format is R8Unorm; it must be Stencil8"),
        (pass().color(&color), "texture"),
        (pass().rate_map(map), "its size is [70, 45], and its rate map's is [64, 64]"),
        (empty.clone().depth(Attachment::new(&small).clear_value(2.0)), "cleared to 2; a depth is from 0 to 1"),
        (empty.clone().color(Attachment::new(&four).resolve(&small)), "must resolve into a R8Unorm image"),
    ] {
        assert_fails(render(&descriptor.label("main"), |_| Ok(())), &["render pass `main`", words]);
    }
    Ok(())
}

#[test]
fn an_image_that_has_no_memory_is_neither_loaded_nor_stored() -> Outcome {
    let plain = device().texture(&describe(R8Unorm).label("plain"))?;
    let transient = device().texture(&describe(R8Unorm).storage_mode(StorageMode::Memoryless).label("transient"))?;
    let sparse = device().sparse_pool("pool", SparsePool::TILE_BYTES)?.texture(&describe(R8Unorm).label("terrain"))?;
    for (attachment, words) in [
        (Attachment::new(plain.image(3, 0)), ["`plain`", "the mip level is 3; the limit is 0"]),
        (Attachment::new(&transient).load(LoadAction::Load), ["`transient`", "memoryless"]),
        (Attachment::new(&transient).store(StoreAction::Store), ["`transient`", "memoryless"]),
        (Attachment::new(&plain).resolve(&transient), ["`transient`", "memoryless"]),
        (Attachment::new(&sparse), ["`terrain`", "sparse"]),
    ] {
        assert_fails(render(&RenderPassDescriptor::default().color(attachment), |_| Ok(())), &words);
    }
    Ok(())
}

type Prepare<'a> = &'a dyn Fn(&mut RenderEncoder);
type Record<'a> = &'a dyn Fn(&mut RenderEncoder) -> Outcome;

#[test]
fn a_draw_that_does_not_fit_its_state_is_refused_and_the_pass_goes_on() -> Outcome {
    let target = texture(Rgba32Float)?;
    let quad = backdrop(0.0, WHITE);
    let pipeline = painting(Rgba32Float)?;
    let meshes = shading(Route::Meshes.geometry(), Paint)?;
    let reads = shading(placing(), Sly::<Texture>(PhantomData))?;
    let writes = shading(placing(), Sly::<WritableBuffer<u32>>(PhantomData))?;
    let indices = device().buffer("indices", [0u32; 5])?;
    let shadows = DepthStencilDescriptor::default().label("shadows");
    let shadows = device().depth_stencil_state(&shadows.depth_write(true))?;
    let cases: [(Prepare, Record, &str); 10] = [
        (&|_| (), &|pass| pass.draw_mesh(1), "a mesh draw needs a mesh pipeline"),
        (&|_| (), &|pass| pass.draw_indexed(0..3, 0, 0..1), "no index buffer is set"),
        (&|_| (), &|pass| pass.set_viewport(Viewport::new(0.0, 0.0, 2e4, 1.0)), "20000 x 1 at 0, 0"),
        (&|_| (), &|pass| pass.set_vertex_buffer(31, &indices), "is 31; the limit is 30"),
        (&|_| (), &|pass| draw(pass, &painting(R8Unorm)?, &quad), "is R8Unorm, and the attachment is Rgba32Float"),
        (&|pass| pass.set_pipeline(&meshes), &|pass| pass.draw_mesh(1), "and nothing is bound"),
        (&|pass| pass.set_index_buffer(&indices), &|pass| pass.draw_indexed(3..6, 0, 0..1), "is 6; the limit is 5"),
        (&|pass| pass.set_depth_stencil(&shadows), &|pass| pass.draw(0..3, 0..1), "`shadows` tests or writes depth"),
        (&|pass| pass.set_fragment_bindings(indices.writable()), &|pass| draw(pass, &writes, &quad), "WRITES"),
        (&|pass| pass.set_fragment_bindings(target.clone()), &|pass| draw(pass, &reads, &quad), "texture"),
    ];
    for (prepare, refused, words) in cases {
        render(&RenderPassDescriptor::default().label("main").color(&target), |pass| {
            assert_fails(pass.draw(0..3, 0..1), &["no pipeline is set"]);
            draw(pass, &pipeline, &backdrop(0.0, [0.5; 4]))?;
            pass.push_debug_group("sky");
            prepare(pass);
            assert_fails(refused(pass), &["`frame`", "render pass `main`", "`sky`", words]);
            pass.set_depth_stencil(&DepthStencilState::default());
            draw(pass, &pipeline, &quad)
        })?;
        assert_picture(&target.to_vec()?, 0.0, |_| WHITE);
    }
    Ok(())
}

#[test]
fn a_shader_that_passes_a_limit_fails_its_command_buffer() {
    for (descriptor, words) in [
        (mesh::<15, 16, 0>(), "16 vertices or more; its shader's limit is 15"),
        (mesh::<16, 9, 0>(), "16 primitives or more; its shader's limit is 9"),
        (mesh::<15, 16, 0>().object(Object::<1, 16>), "1056 mesh groups or more; the limit is 1024"),
    ] {
        let outcome = picture(|pass| {
            pass.set_pipeline(&device().render_pipeline(&descriptor.label("fur"))?);
            pass.draw_mesh(1)
        });
        assert_fails(outcome, &["`main`", "`fur`", words]);
    }
    let outcome =
        picture(|pass| draw(pass, &shading(placing().label("fur"), Sly::<()>(PhantomData))?, &backdrop(0.0, WHITE)));
    assert_fails(outcome, &["`main`", "`fur`", "needs 4 bytes of tile memory, and the pass has 0"]);
}

#[test]
fn a_rate_out_of_range_is_refused() {
    let descriptor = RateMapDescriptor::new(64, 64).label("lens").vertical(vec![1.0, 0.01]);
    assert_fails(device().rate_map(&descriptor), &["rate map `lens`", "0.01", "from 0.0625 to 1"]);
}
