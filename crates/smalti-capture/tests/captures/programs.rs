//! Frames with shaders in Rust, which replay inside their program.

use std::sync::atomic::{AtomicU32, Ordering};

use smalti::*;
use smalti_capture::document::Bound as Listed;
use smalti_capture::{Error, Recorder};

use crate::{Result, attachment, device, left_in, reopened};

/// Places corners as they are given, with their colours.
pub struct Place;

#[shader]
impl VertexShader for Place {
    type Input = ([f32; 3], [f32; 4]);
    type Vertex = [f32; 4];

    fn vertex<S: Lanes>(&self, _: &(), vertices: &Vertices<S, Self::Input>) -> (Vec4<S>, Vec4<S>) {
        let (position, color) = vertices.input();
        (position.extend(1.0), color)
    }
}

pub struct Paint;

#[shader]
impl FragmentShader for Paint {
    type Vertex = [f32; 4];

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<S, Self>) -> Vec4<S> {
        fragments.vertex()
    }
}

pub const FORMAT: PixelFormat = PixelFormat::Rgba16Float;

pub fn pipeline(device: &Device, blends: bool) -> Result<RenderPipeline> {
    let layout = VertexLayout::default().buffer(28, VertexStep::Vertex);
    let layout = layout.attribute(0, 0, VertexFormat::Float32, 3).attribute(0, 12, VertexFormat::Float32, 4);
    let target = if blends { ColorTarget::new(FORMAT).blend(Blend::ALPHA) } else { FORMAT.into() };
    Ok(device.render_pipeline(&RenderPipelineDescriptor::vertex(Place, layout).fragment(Paint).color(target))?)
}

pub fn random_corners(device: &Device, count: usize) -> Result<Buffer<[f32; 7]>> {
    let mut random = fastrand::Rng::with_seed(5);
    let corner = |_| [2.0, 2.0, 1.0, 1.0, 1.0, 1.0, 1.0].map(|span| 1.0 - span * random.f32());
    Ok(device.buffer("corners", (0..count).map(corner).collect::<Vec<_>>())?)
}

#[test]
fn each_step_equals_a_pass_that_ends_there() -> Result {
    const DRAWS: u32 = 6;
    let device = device(2);
    let corners = random_corners(&device, 60 * DRAWS as usize)?;
    let pipelines = [pipeline(&device, false)?, pipeline(&device, true)?];
    for (samples, budget, compare) in
        [(1, 1 << 28, CompareFunction::Less), (4, 1, CompareFunction::Less), (8, 1 << 28, CompareFunction::Greater)]
    {
        let texture = |format| device.texture(&TextureDescriptor::new_2d(format, 70, 45).samples(samples));
        let color = texture(FORMAT)?;
        let depth = texture(PixelFormat::Depth32Float)?;
        let descriptor = RenderPassDescriptor::default().color(&color).depth(Attachment::new(&depth).clear_value(0.5));
        let draw = |draws: u32| -> Result<[Vec<u32>; 2]> {
            let mut commands = device.queue().command_buffer("");
            let mut pass = commands.render_pass(&descriptor.clone().tile_size(32).memory_budget(budget))?;
            pass.set_vertex_buffer(0, &corners)?;
            pass.set_depth_stencil(
                &device
                    .depth_stencil_state(&DepthStencilDescriptor::default().depth_compare(compare).depth_write(true))?,
            );
            for draw in 0..draws {
                pass.set_pipeline(&pipelines[usize::from(draw == 3)]);
                pass.draw(60 * draw..60 * draw + 60, 0..1)?;
            }
            pass.end();
            commands.commit().wait()?;
            Ok([color.to_vec()?, depth.to_vec()?])
        };
        let recorder = Recorder::begin(&device)?;
        draw(DRAWS)?;
        let mut recording = recorder.finish();
        recording.replay()?;
        let capture = reopened(&recording.capture()?);
        assert_eq!(capture.document().advice.iter().any(|advice| advice.rule == "partial_render"), budget == 1);
        for draws in 0..=DRAWS {
            let stepped = [0, 1].map(|index| attachment(&capture, 0, index, draws as usize));
            assert!(stepped == draw(draws)?, "{samples} samples, {draws} draws");
        }
        assert!(matches!(capture.replay(&device), Err(Error::NotReplayable { reason, .. }) if reason.contains("Rust")));
    }
    Ok(())
}

#[derive(Bindings)]
struct Sums {
    totals: WritableBuffer<u32>,
    step: Constant<u32>,
    tables: ArgumentBuffer<(Buffer<u32>, Option<Texture>)>,
}

/// Adds to each total; and more each time, which no shader should, if it has a count.
struct Add(Option<AtomicU32>);

#[shader]
impl ComputeShader for Add {
    type Bindings = Sums;
    const THREADS: [u32; 3] = [1, 1, 1];

    fn compute<S: Lanes>(&self, bound: &SumsInShader, _: &ComputeGroup<S>) {
        let (table, texture) = &bound.tables[0];
        let texel = texture.as_ref().map_or(0, |texture| texture.read_uint([UInt::<S>::from(0); 2])[0].lane(0));
        let drift = self.0.as_ref().map_or(0, |count| count.fetch_add(1, Ordering::Relaxed));
        bound.totals.set(0, bound.totals.get(0) + bound.step * table[0] + texel + drift);
    }
}

fn add(
    device: &Device,
    shader: Add,
    totals: &Buffer<u32>,
    table: (Buffer<u32>, Option<Texture>),
) -> Result<CommandBuffer> {
    let mut commands = device.queue().command_buffer("");
    let mut pass = commands.compute_pass("sum");
    pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(shader))?);
    pass.set_bindings(Sums {
        totals: totals.writable(),
        step: Constant(10),
        tables: device.argument_buffer("tables", [table])?,
    });
    pass.dispatch_groups(1)?;
    Ok(commands)
}

#[test]
fn replays_follow_the_hosts_writes_and_put_everything_back() -> Result {
    let device = device(2);
    let totals = device.buffer("totals", [5u32])?;
    let table = device.buffer("table", [1u32])?;
    let early = add(&device, Add(None), &totals, (table.clone(), None))?;
    let recorder = Recorder::begin(&device)?;
    assert!(Recorder::begin(&device).is_err());
    for next in [2, 3] {
        add(&device, Add(None), &totals, (table.clone(), None))?.commit();
        table.write(|table| table[0] = next);
    }
    early.commit();
    let late = add(&device, Add(None), &totals, (table.clone(), None))?;
    let mut recording = recorder.finish();
    late.commit().wait()?;
    recording.replay()?;
    let capture = reopened(&recording.capture()?);
    assert_eq!([totals.to_vec(), table.to_vec()], [[5 + 10 + 20 + 30 + 30], [3]]);
    assert_eq!(capture.document().passes.len(), 2);
    assert_eq!([0, 1].map(|pass| left_in(&capture, pass, "totals")), [[15], [35]]);

    let document = capture.document();
    let list = &document.bindings[document.states[0].bindings[0].1];
    assert_eq!(list.iter().map(|one| one.name.as_str()).collect::<Vec<_>>(), ["totals", "step", "tables"]);
    let Listed::Arguments { bindings, .. } = list[2].value else { panic!("{list:?}") };
    assert_eq!(
        (document.bindings[bindings][0].name.as_str(), document.pipelines[0].functions[0].name.as_str()),
        ("0.0", "Add")
    );
    Ok(())
}

#[test]
fn a_shader_with_hidden_state_does_not_pass_for_replayed() -> Result {
    let device = device(1);
    let totals = device.buffer("totals", [0u32])?;
    let recorder = Recorder::begin(&device)?;
    add(&device, Add(Some(AtomicU32::new(0))), &totals, (device.buffer("", [1u32])?, None))?.commit();
    let error = recorder.finish().replay().unwrap_err();
    assert_eq!(error.to_string(), "the replay differs from the capture: buffer `totals` after compute pass `sum`");
    Ok(())
}

#[test]
fn a_failed_command_buffer_is_captured_with_its_error() -> Result {
    let device = device(1);
    let totals = device.buffer("totals", [0u32])?;
    let recorder = Recorder::begin(&device)?;
    let mut commands = add(&device, Add(None), &totals, (device.zeroed_buffer("empty", 0)?, None))?;
    commands.blit_pass("").fill_buffer(&totals, 1);
    let failure = commands.commit().wait().unwrap_err().to_string();
    let capture = reopened(&recorder.finish().capture()?);
    let errors: Vec<_> = capture.document().passes.iter().map(|pass| pass.error.clone().unwrap()).collect();
    assert_eq!(errors, [failure.as_str(), "it did not run, because its command buffer had failed"]);
    Ok(())
}

#[test]
fn sparse_tiles_are_replayed_without_touching_the_pool() -> Result {
    let device = device(2);
    let totals = device.buffer("totals", [0u32])?;
    let pool = device.sparse_pool("pool", 2 * SparsePool::TILE_BYTES)?;
    let texture = pool.texture(&TextureDescriptor::new_2d(PixelFormat::R32Uint, 64, 64))?;
    let recorder = Recorder::begin(&device)?;
    let sum = || add(&device, Add(None), &totals, (device.buffer("", [0u32])?, Some(texture.clone())));
    let mut commands = sum()?;
    commands.blit_pass("").map_tiles(&texture)?;
    commands.blit_pass("").fill_texture(&texture, [7.0; 4])?;
    commands.commit();
    let mut commands = sum()?;
    commands.blit_pass("").unmap_tiles(&texture)?;
    commands.commit();
    let mut recording = recorder.finish();
    recording.replay()?;
    let capture = reopened(&recording.capture()?);
    assert_eq!([0, 3].map(|pass| left_in(&capture, pass, "totals")), [[0], [7]]);
    sum()?.commit();
    assert_eq!((pool.free_tiles(), totals.to_vec()[0]), (2, 7));
    Ok(())
}
