//! Classic vertex draws: assembly, indices, instances and vertex formats.

use fastrand::Rng;
use smalti::PrimitiveType::*;
use smalti::*;

use crate::support::*;

/// Places vertex `i` of instance `n` at `positions[i]`, `n` pixels to the right.
struct Numbered;

#[shader]
impl VertexShader for Numbered {
    type Input = [f32; 2];
    type Vertex = u32;

    fn vertex<S: Lanes>(&self, _: &(), vertices: &Vertices<'_, S, [f32; 2]>) -> (Vec4<S>, UInt<S>) {
        let pixel = vertices.input() + [vertices.instance() as f32, 0.0];
        let device = pixel * [2.0 / SIZE[0] as f32, -2.0 / SIZE[1] as f32] + [-1.0, 1.0];
        (device.extend(0.5).extend(1.0), vertices.index())
    }
}

/// Notes the vertices of every primitive that shows, by instance and number, counting from 1.
struct ListPrimitives;

const MAX_PRIMITIVES: u32 = 1000;

#[shader]
impl FragmentShader for ListPrimitives {
    type Bindings = WritableBuffer<[u32; 3]>;
    type Vertex = u32;
    const EFFECTS: Effects = Effects::WRITES;

    fn fragment<S: Lanes>(&self, list: &WritableSlice<[u32; 3]>, f: &mut Fragments<'_, S, Self>) {
        let corners = [f.vertex() + 1, f.corner(1) + 1, f.corner(2) + 1];
        list.scatter(f.group() * MAX_PRIMITIVES + f.primitive_index(), corners, f.active());
    }
}

/// Vulkan's rules, in which the first vertex provokes. Short primitives repeat their last vertex.
fn assemble(kind: PrimitiveType, strips: &[Vec<u32>]) -> Vec<[u32; 3]> {
    let of_strip = |strip: &Vec<u32>| -> Vec<_> {
        match kind {
            Points => strip.iter().map(|&a| [a; 3]).collect(),
            Lines => strip.chunks_exact(2).map(|v| [v[0], v[1], v[1]]).collect(),
            LineStrip => strip.windows(2).map(|v| [v[0], v[1], v[1]]).collect(),
            Triangles => strip.chunks_exact(3).map(|v| [v[0], v[1], v[2]]).collect(),
            _ => strip.windows(3).enumerate().map(|(at, v)| [v[0], v[1 + at % 2], v[2 - at % 2]]).collect(),
        }
    };
    strips.iter().flat_map(of_strip).collect()
}

/// Checks the primitives of instances 1 and 2. Vertices must differ modulo 3 for a primitive to show.
fn check_assembly(kind: PrimitiveType, strips: &[Vec<u32>], draw: impl Fn(&mut RenderEncoder) -> Outcome) -> Outcome {
    let positions: Vec<_> = (0..70_000).map(|at| [[3.3f32, 4.1], [50.2, 9.7], [20.6, 40.4]][at % 3]).collect();
    let layout = VertexLayout::default().buffer(8, VertexStep::Vertex).attribute(0, 0, VertexFormat::Float32, 2);
    let pipeline = RenderPipelineDescriptor::vertex(Numbered, layout).fragment(ListPrimitives);
    let list = device().zeroed_buffer::<[u32; 3]>("list", 4 * MAX_PRIMITIVES as usize)?;
    render(&RenderPassDescriptor::default().size(SIZE), |pass| {
        pass.set_pipeline(&device().render_pipeline(&pipeline)?);
        pass.set_primitive_type(kind);
        pass.set_vertex_buffer(0, &device().buffer("positions", positions)?)?;
        pass.set_fragment_bindings(list.writable());
        draw(pass)
    })?;
    for (instance, listed) in list.to_vec().chunks(MAX_PRIMITIVES as usize).enumerate() {
        let drawn = if instance == 1 || instance == 2 { assemble(kind, strips) } else { Vec::new() };
        let mut expected: Vec<_> = drawn.iter().map(|corners| corners.map(|vertex| vertex + 1)).collect();
        expected.resize(listed.len(), [0; 3]);
        assert_same(listed, &expected, (kind, instance));
    }
    Ok(())
}

const KINDS: [PrimitiveType; 5] = [Points, Lines, LineStrip, Triangles, TriangleStrip];

fn random_indices(random: &mut Rng, count: u32, limit: u32) -> Vec<u32> {
    let near = random.u32(..limit / 3 - 20);
    (0..count).map(|at| 3 * (near + random.u32(..20)) + at % 3).collect()
}

#[test]
fn each_primitive_type_joins_a_range_of_vertices_for_a_range_of_instances() -> Outcome {
    for (kind, count) in KINDS.into_iter().flat_map(|kind| [0, 1, 2, 3, 257, 902].map(|count| (kind, count))) {
        check_assembly(kind, &[(7..7 + count).collect()], |pass| pass.draw(7..7 + count, 1..3))?;
    }
    Ok(())
}

#[test]
fn indices_of_both_sizes_get_the_base_vertex_added() -> Outcome {
    let random = &mut Rng::with_seed(1);
    for kind in KINDS {
        let indices = random_indices(random, 900, 60_000);
        let vertices = [indices[5..].iter().map(|index| index + 9000).collect()];
        check_assembly(kind, &vertices, |pass| {
            pass.set_index_buffer(&device().buffer("", Vec::from_iter(indices.iter().map(|&index| index as u16)))?);
            pass.draw_indexed(5..900, 9000, 1..3)
        })?;
        check_assembly(kind, &vertices, |pass| {
            pass.set_index_buffer(&device().buffer("", Vec::from_iter(indices.iter().map(|index| index + 109_000)))?);
            pass.draw_indexed(5..900, -100_000, 1..3)
        })?;
    }
    Ok(())
}

#[test]
fn the_largest_index_restarts_a_strip_and_its_winding() -> Outcome {
    for (seed, kind) in (0..20).zip([LineStrip, TriangleStrip].into_iter().cycle()) {
        let random = &mut Rng::with_seed(seed);
        let lengths: Vec<_> = (0..60).map(|at| if at == 30 { 301 } else { random.u32(..12) }).collect();
        let strips: Vec<_> = lengths.iter().map(|&count| random_indices(random, count, 60_000)).collect();
        let indices = [vec![1], strips.join(&u32::MAX)].concat();
        check_assembly(kind, &strips, |pass| {
            match seed % 4 / 2 {
                0 => pass.set_index_buffer(&device().buffer("", indices.clone())?),
                _ => pass.set_index_buffer(&device().buffer("", Vec::from_iter(indices.iter().map(|&at| at as u16)))?),
            }
            pass.draw_indexed(1..indices.len() as u32, 0, 1..3)
        })?;
    }
    Ok(())
}

/// Notes the bits of each vertex's input, at `16 * instance + index`.
struct ListInput;

type Input = (f32, f32, u32, u32);

#[shader]
impl VertexShader for ListInput {
    type Bindings = WritableBuffer<[u32; 4]>;
    type Input = Input;

    fn vertex<S: Lanes>(&self, list: &WritableSlice<[u32; 4]>, vertices: &Vertices<'_, S, Input>) -> (Vec4<S>, ()) {
        let (a, b, c, d) = vertices.input();
        list.scatter(vertices.index() + 16 * vertices.instance(), [a.to_bits(), b.to_bits(), c, d], vertices.active());
        (0.0.into(), ())
    }
}

fn fetched(layout: VertexLayout, buffers: [Vec<u8>; 2], instances: std::ops::Range<u32>) -> Outcome<Vec<[u32; 4]>> {
    let list = device().zeroed_buffer::<[u32; 4]>("list", 16 * instances.end as usize)?;
    render(&RenderPassDescriptor::default().size(SIZE), |pass| {
        pass.set_pipeline(&device().render_pipeline(&RenderPipelineDescriptor::vertex(ListInput, layout))?);
        pass.set_primitive_type(Points);
        pass.set_vertex_bindings(list.writable());
        for (slot, bytes) in buffers.into_iter().enumerate() {
            pass.set_vertex_buffer(slot, &device().buffer("bytes", bytes)?)?;
        }
        pass.draw(0..16, instances)
    })?;
    Ok(list.to_vec())
}

fn decode(format: VertexFormat, bytes: &[u8]) -> u32 {
    let byte = bytes[0];
    let short = u16::from_le_bytes([bytes[0], bytes[1]]);
    match format {
        VertexFormat::Float16 => crate::formats::from_half(short).to_bits(),
        VertexFormat::Unorm16 => (f32::from(short) / 65535.0).to_bits(),
        VertexFormat::Unorm8 => (f32::from(byte) / 255.0).to_bits(),
        VertexFormat::Snorm16 => (f32::from(short as i16) / 32767.0).max(-1.0).to_bits(),
        VertexFormat::Snorm8 => (f32::from(byte as i8) / 127.0).max(-1.0).to_bits(),
        VertexFormat::Uint16 => short.into(),
        VertexFormat::Uint8 => byte.into(),
        VertexFormat::Sint16 => short as i16 as u32,
        VertexFormat::Sint8 => byte as i8 as u32,
        _ => bytemuck::pod_read_unaligned(&bytes[..4]),
    }
}

#[test]
fn every_vertex_format_decodes_by_its_formula() -> Outcome {
    use VertexFormat::*;
    let floats = [Float32, Float32, Float16, Unorm16, Unorm8, Snorm16, Snorm8];
    let integers = [Uint32, Sint32, Uint16, Sint16, Uint8, Sint16, Sint8];
    for ((float, integer), size) in floats.into_iter().zip(integers).zip([4, 4, 2, 2, 1, 2, 1]) {
        // The extremes of every format come first. No half float is a NaN.
        let random = &mut Rng::with_seed(size as u64);
        let extremes = [[0x00, 0x80], [0x80, 0x00], [0x7f, 0x00], [0xff, 0x7b]].map(|pair| pair.repeat(10)).concat();
        let bytes: Vec<_> = extremes.into_iter().chain((0..240).map(|_| random.u8(..) & !4)).collect();
        let layout = VertexLayout::default().buffer(20, VertexStep::Vertex).buffer(16, VertexStep::Vertex);
        let layout = layout.attribute(0, 3 * size, float, 2).attribute(1, size, integer, 2);
        let expected = (0..16).map(|vertex| {
            let [a, b] = [3, 4].map(|at| decode(float, &bytes[20 * vertex + at * size..]));
            let [c, d] = [1, 2].map(|at| decode(integer, &bytes[16 * vertex + at * size..]));
            [a, b, c, d]
        });
        let expected: Vec<_> = expected.collect();
        assert_same(&fetched(layout, [bytes.clone(), bytes], 0..1)?, &expected, (float, integer));
    }
    Ok(())
}

#[test]
fn buffers_step_by_vertex_or_by_instances_and_hold_zeros_past_their_ends() -> Outcome {
    let layout = VertexLayout::default().buffer(8, VertexStep::Vertex).buffer(4, VertexStep::Instances(3));
    let layout = layout.attribute(0, 0, VertexFormat::Float32, 2).attribute(1, 0, VertexFormat::Uint16, 2);
    let floats: Vec<f32> = (1..=21u8).map(f32::from).collect();
    let shorts: Vec<u16> = (1..=8).collect();
    let buffers = [bytemuck::cast_slice(&floats).to_vec(), bytemuck::cast_slice(&shorts).to_vec()];
    let expected = (2 * 16..11 * 16).map(|at| {
        let vertex = at % 16;
        let element = 2 + (at / 16 - 2) / 3;
        let [a, b] = [0, 1].map(|part| floats.get(2 * vertex + part).map_or(0, |float| float.to_bits()));
        let [c, d] = [0, 1].map(|part| shorts.get(2 * element + part).map_or(0, |&short| short.into()));
        [a, b, c, d]
    });
    assert_same(&fetched(layout, buffers, 2..11)?[32..], &Vec::from_iter(expected), "inputs");
    Ok(())
}
