use smalti::*;
use smalti_wgsl::{FunctionDescriptor, Library, Resources};

use crate::support::*;

const SIZE: u32 = 16;
const FORMAT: PixelFormat = PixelFormat::Rgba32Float;

/// A triangle over the whole picture, whose `place` is in pixels.
const COVER: &str = "struct Out { @builtin(position) position: vec4f, @location(0) place: vec2f }
    @vertex fn cover(@builtin(vertex_index) at: u32) -> Out {
        let corner = vec2f(vec2(at & 1, at >> 1)) * 2;
        return Out(vec4(corner.x * 2 - 1, 1 - corner.y * 2, 0.5, 1), corner * 16);
    }";

/// Four mesh groups that each cover the picture, nearest first.
const LAYERS: &str = "enable wgpu_mesh_shader;
    override reach = 1.0; override bounded = 4u; override boxed = false;
    var<task_payload> spacing: f32;
    fn smalti_bounds(group: u32, low: vec3f, high: vec3f) {}
    fn smalti_box_bounds(group: u32, clip_from_box: mat4x4f, low: vec3f, high: vec3f) {}
    @task @payload(spacing) @workgroup_size(4)
    fn launch(@builtin(local_invocation_index) at: u32) -> @builtin(mesh_task_size) vec3u {
        spacing = 0.125;
        let depth = f32(at + 1) * 0.125;
        if boxed {
            let lift = mat4x4f(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, depth, 1);
            smalti_box_bounds(at, lift, vec3(-1, -1, 0), vec3(3 * reach, 3, 0));
        } else if at < bounded {
            smalti_bounds(at, vec3(-1, -1, depth), vec3(3 * reach, 3, depth));
        }
        return vec3(4, 1, 1);
    }
    struct Vertex { @builtin(position) position: vec4f }
    struct Primitive { @builtin(triangle_indices) corners: vec3u, @per_primitive @location(0) depth: f32 }
    struct Mesh {
        @builtin(vertices) vertices: array<Vertex, 3>, @builtin(primitives) primitives: array<Primitive, 1>,
        @builtin(vertex_count) vertex_count: u32, @builtin(primitive_count) primitive_count: u32,
    }
    var<workgroup> mesh: Mesh;
    @mesh(mesh) @payload(spacing) @workgroup_size(3)
    fn layer(@builtin(local_invocation_index) at: u32, @builtin(workgroup_id) group: vec3u) {
        let depth = f32(group.x + 1) * spacing;
        mesh.vertex_count = 1000; mesh.primitive_count = 1000;
        mesh.vertices[at].position = vec4(vec2f(vec2(at & 1, at >> 1)) * 4 - 1, depth, 1);
        mesh.primitives[0] = Primitive(vec3(0, 1, 2), depth);
    }
    @fragment fn paint(@per_primitive @location(0) depth: f32) -> @location(0) f32 { return depth; }";

fn draw(
    stages: RenderPipelineDescriptor,
    draws: impl FnOnce(&mut RenderEncoder) -> Result<(), Error>,
) -> Result<(Vec<[f32; 4]>, Counters), Error> {
    let device = device();
    let [color, depth] = [FORMAT, PixelFormat::Depth32Float]
        .map(|format| device.texture(&TextureDescriptor::new_2d(format, SIZE, SIZE)).unwrap());
    let mut commands = device.queue().command_buffer("test");
    let mut pass = commands.render_pass(&RenderPassDescriptor::default().color(&color).depth(&depth))?;
    pass.set_pipeline(&device.render_pipeline(&stages.color(FORMAT))?);
    pass.set_depth_stencil(&device.depth_stencil_state(
        &DepthStencilDescriptor::default().depth_compare(CompareFunction::LessEqual).depth_write(true),
    )?);
    draws(&mut pass)?;
    let counters = pass.end();
    commands.commit().wait()?;
    Ok((color.to_vec()?, counters.get().unwrap()))
}

fn covering(library: &Library) -> RenderPipelineDescriptor {
    RenderPipelineDescriptor::vertex(library.function("cover").unwrap(), VertexLayout::default())
}

fn painted(declarations: &str, body: &str, instances: u32) -> Vec<[f32; 4]> {
    let library =
        library(&format!("{COVER} {declarations} @fragment fn paint(in: Out) -> @location(0) vec4f {{ {body} }}"));
    draw(covering(&library).fragment(library.function("paint").unwrap()), |pass| pass.draw(0..3, 0..instances))
        .unwrap()
        .0
}

fn each_pixel(value: impl Fn(u32, u32) -> [f32; 4]) -> Vec<[f32; 4]> {
    (0..SIZE * SIZE).map(|at| value(at % SIZE, at / SIZE)).collect()
}

#[test]
fn derivatives_are_differences_in_a_quad_whether_or_not_quads_run() {
    let expected = each_pixel(|x, y| [2.0 * (x | 1) as f32, 0.0, 0.0, 2.0 * (y | 1) as f32]);
    for place in ["in.place", "in.position.xy"] {
        assert_eq!(
            painted("", &format!("let square = {place} * {place}; return vec4(dpdx(square), dpdy(square));"), 1),
            expected
        );
    }
}

#[test]
fn discarded_fragments_still_help_their_quad() {
    let body = "if u32(in.position.x) % 2 == 0 { discard; } return vec4(dpdx(in.position.x * 3));";
    assert_eq!(painted("", body, 1), each_pixel(|x, _| [(x % 2 * 3) as f32; 4]));
}

#[test]
fn framebuffer_fetch_sees_each_earlier_primitive() {
    let fetch = "alias Color = vec4f; fn smalti_framebuffer(attachment: u32) -> Color { return vec4f(); }";
    let picture = painted(fetch, "return smalti_framebuffer(0) * 2 + vec4(1, floor(in.place), 0);", 3);
    assert_eq!(picture, each_pixel(|x, y| [7.0, 7.0 * x as f32, 7.0 * y as f32, 0.0]));
}

#[test]
fn misused_intrinsics_are_refused() {
    let calling = |declaration: &str, call: &str| {
        refusal(&format!("{declaration} @fragment fn f(@builtin(position) at: vec4f) {{ {call}; }}"))
    };
    assert_mentions(calling("fn smalti_bound() {}", "smalti_bound()"), &["not known", "`smalti_bounds`"]);
    assert_mentions(calling("fn smalti_bounds() {}", "smalti_bounds()"), &["(u32, vec3<f32>, vec3<f32>)"]);
    assert_mentions(
        calling("fn smalti_bounds(a: u32, b: vec3f, c: vec3f) {}", "smalti_bounds(0, at.xyz, at.xyz)"),
        &["only a task"],
    );
    let fetch = "fn smalti_framebuffer(a: u32) -> vec4f { return vec4f(); }";
    assert_mentions(calling(fetch, "_ = smalti_framebuffer(u32(at.x))"), &["must be a constant"]);
}

fn layers(task: impl FnOnce(FunctionDescriptor) -> FunctionDescriptor) -> Result<(Vec<[f32; 4]>, Counters), Error> {
    let library = library(LAYERS);
    let stages = RenderPipelineDescriptor::mesh(library.function("layer").unwrap())
        .object(library.function(task("launch".into())).unwrap());
    draw(stages.fragment(library.function("paint").unwrap()), |pass| pass.draw_mesh(1))
}

#[test]
fn hidden_mesh_groups_with_bounds_never_run() {
    for (name, value, runs, checked) in [("bounded", 4, 1, 4), ("boxed", 1, 1, 4), ("bounded", 3, 4, 0)] {
        let (picture, counters) = layers(|task| task.constant(name, value)).unwrap();
        assert_eq!(picture, each_pixel(|_, _| [0.125, 0.0, 0.0, 1.0]));
        // Validation runs each group that has bounds once more.
        assert_eq!(counters.mesh_vertices, 3 * (runs + checked), "{name} = {value}");
    }
}

#[test]
fn validation_finds_a_mesh_that_leaves_its_bounds() {
    assert_mentions(layers(|task| task.constant("reach", 0.1)).unwrap_err(), &["bounds"]);
}

struct Doubled;

#[shader]
impl FragmentShader for Doubled {
    type Vertex = [f32; 2];

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<S, Self>) -> Vec2<S> {
        fragments.vertex() * 2.0
    }
}

#[test]
fn rust_and_wgsl_stages_share_a_pipeline() {
    let (picture, _) = draw(covering(&library(COVER)).fragment(Doubled), |pass| pass.draw(0..3, 0..1)).unwrap();
    assert_eq!(picture, each_pixel(|x, y| [(2 * x + 1) as f32, (2 * y + 1) as f32, 0.0, 1.0]));
}

/// Launches one mesh group, with the first column to draw in.
struct Launch;

#[shader]
impl ObjectShader for Launch {
    type Payload = [f32; 2];

    fn object<S: Lanes>(&self, _: &(), group: &mut ObjectGroup<S, [f32; 2]>) {
        *group.payload = [0.0, 2.0];
        group.launch(1);
    }
}

/// Four rows that are each a line or a point, of which the third is culled.
#[test]
fn meshes_of_lines_and_points_cull_and_number_their_primitives() {
    for (corners, value, length) in
        [("line_indices) corners: vec2u", "vec2(2 * at, 2 * at + 1)", 4), ("point_index) corners: u32", "2 * at", 1)]
    {
        let library = library(&format!(
            "enable wgpu_mesh_shader; enable primitive_index;
            var<task_payload> start: vec2f;
            struct Vertex {{ @builtin(position) position: vec4f }}
            struct Primitive {{ @builtin({corners}, @builtin(cull_primitive) cull: bool, @builtin(primitive_index) number: u32 }}
            struct Mesh {{
                @builtin(vertex_count) vertex_count: u32, @builtin(primitives) primitives: array<Primitive, 4>,
                @builtin(vertices) vertices: array<Vertex, 8>, @builtin(primitive_count) primitive_count: u32,
            }}
            var<workgroup> mesh: Mesh;
            @mesh(mesh) @payload(start) @workgroup_size(4) fn rows(@builtin(local_invocation_index) at: u32) {{
                mesh.vertex_count = 8; mesh.primitive_count = 4;
                for (var end = 0u; end < 2; end++) {{
                    mesh.vertices[2 * at + end].position = vec4(start.y + 0.25 + 4 * f32(end) - 8, 7.5 - f32(at), 0, 8);
                }}
                mesh.primitives[at] = Primitive({value}, at == 2, 10 + at);
            }}
            @fragment fn paint(@builtin(primitive_index) number: u32) -> @location(0) vec4f {{ return vec4(f32(number)); }}"
        ));
        let stages = RenderPipelineDescriptor::mesh(library.function("rows").unwrap()).object(Launch);
        let (picture, _) = draw(stages.fragment(library.function("paint").unwrap()), |pass| pass.draw_mesh(1)).unwrap();
        let is_drawn = |x, y| (2..2 + length).contains(&x) && [0, 1, 3].contains(&y);
        assert_eq!(picture, each_pixel(|x, y| [if is_drawn(x, y) { 10.0 + y as f32 } else { 0.0 }; 4]), "{corners}");
    }
}

#[test]
fn only_fragments_that_are_drawn_write_to_buffers() {
    let body = "if in.position.y > 3 { discard; } data[u32(in.position.y) * 16 + u32(in.position.x)] += u32(dpdx(in.position.x));";
    let library =
        library(&format!("{COVER} {DATA} @fragment fn paint(in: Out) -> @location(0) f32 {{ {body} return 0; }}"));
    let data = device().zeroed_buffer::<u32>("data", 256).unwrap();
    let paint = library.function("paint").unwrap().with_resources(Resources::new().with("data", &data));
    let draws = |pass: &mut RenderEncoder| {
        pass.set_scissor(ScissorRect { x: 0, y: 0, width: 5, height: SIZE });
        pass.draw(0..3, 0..2)
    };
    draw(covering(&library).fragment(paint), draws).unwrap();
    assert_eq!(data.to_vec(), Vec::from_iter((0..256).map(|at| 2 * u32::from(at % 16 < 5 && at / 16 < 3))));
}

#[test]
fn samples_that_a_fragment_keeps_are_read_one_by_one() {
    let library = library(&format!(
        "{COVER} {DATA} @group(0) @binding(1) var picture: texture_multisampled_2d<u32>;
        fn smalti_framebuffer_uint(attachment: u32) -> vec4u {{ return vec4u(); }}
        struct Masked {{ @location(0) color: u32, @builtin(sample_mask) mask: u32 }}
        @fragment fn paint() -> Masked {{ return Masked(smalti_framebuffer_uint(0).r + 3, 5); }}
        @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) at: u32) {{
            data[at] = textureLoad(picture, vec2(1, 1), at).r + 10 * textureNumSamples(picture);
        }}"
    ));
    let device = device();
    let format = PixelFormat::R32Uint;
    let picture = device.texture(&TextureDescriptor::new_2d(format, SIZE, SIZE).samples(4)).unwrap();
    let mut commands = device.queue().command_buffer("test");
    let mut pass = commands.render_pass(&RenderPassDescriptor::default().color(&picture)).unwrap();
    pass.set_pipeline(
        &device
            .render_pipeline(&covering(&library).fragment(library.function("paint").unwrap()).color(format))
            .unwrap(),
    );
    pass.draw(0..3, 0..2).unwrap();
    pass.end();
    commands.commit().wait().unwrap();
    let read = library.function("main").unwrap().with_resources(
        Resources::new().with("picture", &picture).with("data", &device.buffer("unused", [0u32]).unwrap()),
    );
    assert_eq!(run(&device, &read, &[0; 4], 4).unwrap(), [46, 40, 46, 40]);
}
