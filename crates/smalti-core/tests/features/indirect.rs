//! Draws whose sizes and states a kernel chooses, with no wait on the host.

use smalti::PixelFormat::*;
use smalti::*;

use crate::shaders::{Paint, Route};
use crate::support::*;

/// Square `n` has 5 x 5 pixels, and the colour `n + 1`.
fn squares() -> Vec<Vertex> {
    let square = |n: u32| {
        let [x, y] = [n % 14, n / 14].map(|at| 5.0 * at as f32);
        rectangle([x, y, x + 5.0, y + 5.0], 0.5, [n as f32 + 1.0; 4])
    };
    (0..SQUARES).flat_map(square).collect()
}

const SQUARES: u32 = 14 * 9;

/// `times` says how often each square was added.
#[track_caller]
fn assert_squares(picture: &[Rgba], times: impl Fn(u32) -> u32) {
    assert_picture(picture, 0.0, |[x, y]| {
        let square = y as u32 / 5 * 14 + x as u32 / 5;
        [(times(square) * (square + 1)) as f32; 4]
    });
}

fn adding(route: Route) -> Outcome<RenderPipeline> {
    device().render_pipeline(&route.geometry().fragment(Paint).color(ColorTarget::new(Rgba32Float).blend(Blend::ADD)))
}

#[test]
fn indirect_draws_take_their_ranges_from_the_buffer() -> Outcome {
    let command = |first, count, instances| DrawCommand { first, count, instances, ..DrawCommand::default() };
    let plain = [command(6, 18, 2), command(60, 0, 5), command(60, 6, 0), command(18, 12, 1)];
    let indexed = [DrawCommand { base_vertex: 120, ..command(6, 6, 3) }];
    let picture = picture(|pass| {
        pass.set_pipeline(&adding(Route::Vertices)?);
        pass.set_vertex_buffer(0, &device().buffer("squares", squares())?)?;
        pass.draw_indirect(&device().buffer("plain", plain)?)?;
        pass.set_index_buffer(&device().buffer("indices", Vec::from_iter((0..18u16).rev()))?);
        pass.draw_indexed_indirect(&device().buffer("indexed", indexed)?)
    })?;
    assert_squares(&picture, |square| match square {
        1 | 2 => 2,
        3 | 21 => 3,
        4 => 1,
        _ => 0,
    });
    Ok(())
}

/// Leaves out every fourth square, and shares the others among three states. It also sizes a grid of meshes.
struct Encode;

#[shader]
impl ComputeShader for Encode {
    type Bindings = (WritableBuffer<DrawCommand>, WritableBuffer<[u32; 3]>);
    const THREADS: [u32; 3] = [32, 1, 1];

    fn compute<S: Lanes>(&self, (commands, grid): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        grid.set(0, [group.groups_in_grid()[0], 2, 3]);
        for threads in group.threads() {
            let [square, _, _] = threads.position_in_grid();
            let state = square & 3;
            let command = DrawCommandLanes {
                state,
                count: 6.into(),
                instances: state + 1,
                first: state.eq(0).select(square * 6, 0),
                base_vertex: (square * 6).to_int(),
                first_instance: 0.into(),
            };
            commands.scatter(square, command, threads.active() & state.lt(3));
        }
    }
}

#[test]
fn a_kernel_encodes_commands_that_choose_among_states() -> Outcome {
    let commands = device().zeroed_buffer("commands", SQUARES as usize)?;
    let grid = device().zeroed_buffer("grid", 1)?;
    let target = texture(Rgba32Float)?;
    let squares = device().buffer("squares", squares())?;
    let mut frame = device().queue().command_buffer("frame");
    let mut kernel = frame.compute_pass("encode");
    kernel.set_pipeline(&device().compute_pipeline(&ComputePipelineDescriptor::new(Encode))?);
    kernel.set_bindings((commands.writable(), grid.writable()));
    kernel.dispatch_threads(SQUARES)?;

    let mut pass = frame.render_pass(&RenderPassDescriptor::default().color(&target))?;
    pass.set_vertex_buffer(0, &squares)?;
    pass.set_index_buffer(&device().buffer("indices", [0u32, 1, 2, 3, 4, 5])?);
    pass.set_pipeline(&adding(Route::Vertices)?);
    let plain = pass.save_state()?;
    let indexed = pass.save_indexed_state()?;
    pass.set_scissor(ScissorRect { x: 0, y: 0, width: 70, height: 20 });
    let scissored = pass.save_indexed_state()?;
    pass.execute_commands(&[plain, indexed, scissored], &commands)?;
    pass.set_pipeline(&adding(Route::Meshes)?);
    pass.set_mesh_bindings((squares, Constant(2u32)));
    pass.draw_mesh_indirect(&grid)?;
    pass.end();
    frame.commit().wait()?;

    let by_commands = |square: u32| [1, 2, if square < 4 * 14 { 3 } else { 0 }, 0][square as usize % 4];
    assert_squares(&target.to_vec()?, |square| by_commands(square) + u32::from(square < 4 * 2 * 3));
    Ok(())
}

/// Each thread adds an instance to one of three commands, whose words it sees as plain numbers.
struct Vote;

#[shader]
impl ComputeShader for Vote {
    type Bindings = WritableBuffer<u32>;
    const THREADS: [u32; 3] = [4, 2, 2];

    fn compute<S: Lanes>(&self, words: &WritableSlice<u32>, group: &ComputeGroup<S>) {
        let stride = size_of::<DrawCommand>() / 4;
        let field = std::mem::offset_of!(DrawCommand, instances) / 4;
        for threads in group.threads() {
            let index = threads.index_in_grid();
            let command = index.lt(4).select(UInt::from(0), index.lt(29).select(UInt::from(1), 2));
            words.atomic_lanes(Atomic::Add, command * stride as u32 + field as u32, 1, threads.active());
        }
    }
}

#[test]
fn commands_that_a_kernel_counts_in_choose_their_pipelines_buffers_and_bindings() -> Outcome {
    let command = |state, count| DrawCommand { state, count, ..DrawCommand::default() };
    let commands = device().buffer("commands", [command(2, 1), command(0, 6), command(1, 6)])?;
    let target = texture(Rgba32Float)?;
    let squares = device().buffer("squares", squares())?;
    let mut frame = device().queue().command_buffer("frame");
    let mut kernel = frame.compute_pass("vote");
    kernel.set_pipeline(&device().compute_pipeline(&ComputePipelineDescriptor::new(Vote))?);
    kernel.set_bindings(commands.cast::<u32>()?.writable());
    kernel.dispatch_threads([5, 3, 3])?;

    let mut pass = frame.render_pass(&RenderPassDescriptor::default().color(&target))?;
    let mut states = Vec::new();
    for (pipeline, square) in [(adding(Route::Vertices)?, 7), (painting(Rgba32Float)?, 8)] {
        pass.set_pipeline(&pipeline);
        pass.set_vertex_buffer(0, &squares.slice(6 * square..))?;
        states.push(pass.save_state()?);
    }
    pass.set_pipeline(&adding(Route::Meshes)?);
    pass.set_mesh_bindings((squares.slice(6 * 20..), Constant(2u32)));
    states.push(pass.save_state()?);
    pass.execute_commands(&states, &commands)?;
    pass.end();
    frame.commit().wait()?;

    assert_eq!(commands.to_vec().iter().map(|command| command.instances).collect::<Vec<_>>(), [4, 25, 16]);
    assert_squares(&target.to_vec()?, |square| match square {
        7 => 25,
        8 | 20..24 => 1,
        _ => 0,
    });
    Ok(())
}

#[test]
fn a_cast_shares_the_bytes_and_refuses_those_that_do_not_fit() -> Outcome {
    let bytes = device().zeroed_buffer::<u8>("arena", 32)?;
    bytes.slice(8..16).cast::<u32>()?.write(|words| words[1] = u32::from_ne_bytes([1, 2, 3, 4]));
    assert_eq!(bytes.slice(11..17).to_vec(), [0, 1, 2, 3, 4, 0]);
    assert_fails(bytes.slice(..6).cast::<u32>(), &["buffer `arena`", "6 bytes do not divide into elements of 4"]);
    assert_fails(bytes.slice(2..6).cast::<u32>(), &["buffer `arena`", "byte 2 is not aligned to the 4 bytes"]);
    Ok(())
}

/// Draws the square at its group's position.
struct Square;

#[shader]
impl MeshShader for Square {
    type Bindings = Buffer<Vertex>;
    type Vertex = crate::shaders::Varying;
    const MAX_VERTICES: usize = 6;
    const MAX_PRIMITIVES: usize = 2;

    fn mesh<S: Lanes>(&self, squares: &Slice<Vertex>, _: &(), mesh: &mut MeshGroup<'_, S, Self>) {
        let [x, y, _] = mesh.position();
        let corner = UInt::lane_index() * 3;
        let vertex = load::<S, _>(squares, 6 * (14 * y + x) as usize);
        mesh.push_vertices(Mask::first(6), vertex.clip, (vertex.color, vertex.id));
        mesh.push_primitives(Mask::first(2), [corner, corner + 1, corner + 2], ());
    }
}

#[test]
fn a_command_launches_a_grid_of_meshes_at_an_offset_with_a_state_of_another_pass() -> Outcome {
    let mut states = Vec::new();
    picture(|pass| {
        pass.set_pipeline(&shading(RenderPipelineDescriptor::mesh(Square), Paint)?);
        pass.set_mesh_bindings(device().buffer("squares", squares())?);
        pass.save_state().map(|state| states.push(state))
    })?;
    let command = DrawCommand { first: 3, count: 4, first_instance: 2, instances: 5, ..DrawCommand::default() };
    let picture = picture(|pass| pass.execute_commands(&states, &device().buffer("commands", [command])?))?;
    assert_squares(&picture, |square| u32::from((3..7).contains(&(square % 14)) && (2..7).contains(&(square / 14))));
    Ok(())
}

#[test]
fn a_command_that_makes_no_sense_fails_the_command_buffer() {
    let execute = |command: DrawCommand| {
        picture(|pass| {
            pass.set_pipeline(&adding(Route::Vertices)?);
            pass.set_vertex_buffer(0, &device().buffer("squares", squares())?)?;
            pass.set_index_buffer(&device().buffer("indices", [0u16; 6])?);
            pass.draw_indexed_indirect(&device().buffer("commands", [DrawCommand::default(), command])?)
        })
    };
    let good = DrawCommand { count: 6, instances: 1, ..DrawCommand::default() };
    assert_fails(execute(DrawCommand { state: 4, ..good }), &["`main`", "command 1 uses state 4, of 1"]);
    assert_fails(execute(DrawCommand { first: u32::MAX, ..good }), &["`main`", "4,294,967,301", "the limit is 6"]);
}
