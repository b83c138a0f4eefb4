//! Render passes among other commands: threads that encode, hazards, overlap and failure.

use std::sync::mpsc::channel;
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use smalti::PixelFormat::*;
use smalti::*;

use crate::hooks::{Hook, Stage};
use crate::shaders::{Paint, Route};
use crate::support::*;

/// Lets shaders wait for one another. The time limit only turns a hang into a failure.
#[derive(Clone, Default)]
struct Meeting(Arc<(Mutex<u32>, Condvar)>);

impl Meeting {
    /// Returns once each of `everyone`, a bit for each, has arrived.
    fn attend(&self, who: u32, everyone: u32) {
        let mut present = self.0.0.lock().unwrap();
        *present |= who;
        self.0.1.notify_all();
        let waited = self.0.1.wait_timeout_while(present, Duration::from_secs(100), |present| *present != everyone);
        assert!(!waited.unwrap().1.timed_out(), "{who} waited in vain");
    }

    fn at(&self, stage: Stage, who: u32, everyone: u32) -> Hook {
        let meeting = self.clone();
        Hook::at(stage, move || meeting.attend(who, everyone))
    }
}

fn targets(color: &Texture) -> Outcome<RenderPassDescriptor> {
    Ok(RenderPassDescriptor::default().label("main").color(color).depth(&memoryless(Depth32Float, 1)?))
}

#[test]
fn tiling_overlaps_the_rendering_of_the_pass_before_and_compute_overlaps_both() -> Outcome {
    let device = Device::new(&DeviceDescriptor::default().threads(3))?;
    let meeting = Meeting::default();
    let target = texture(Rgba32Float)?;
    let queue = device.queue();
    // A thread that waits for its own step's last job takes up other steps. So each shader must have arrived before the
    // next is committed, or that one could block the thread that is to start it.
    for (stage, who, arrived) in [(Stage::Fragment, 1, 1), (Stage::Object, 2, 3)] {
        let mut commands = queue.command_buffer("");
        meeting.at(stage, who, 7).encode(&mut *commands.render_pass(&targets(&target)?)?, true)?;
        commands.commit();
        meeting.attend(0, arrived);
    }
    let mut commands = queue.command_buffer("");
    let mut compute = commands.compute_pass("");
    compute.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(meeting.at(
        Stage::Compute,
        4,
        7,
    )))?);
    compute.dispatch_groups(1)?;
    commands.commit().wait()?;
    assert_picture(&target.to_vec()?, 0.0, |_| WHITE);
    Ok(())
}

#[test]
fn the_host_fills_one_range_of_a_vertex_buffer_while_a_pass_reads_another() -> Outcome {
    let device = Device::new(&DeviceDescriptor::default().threads(2))?;
    let meeting = Meeting::default();
    let target = texture(Rgba32Float)?;
    let vertices = device.buffer("ring", backdrop(0.0, [0.5; 4]).repeat(2))?;
    let queue = device.queue();
    let (sender, completed) = channel();
    let adding = painting(ColorTarget::new(Rgba32Float).blend(Blend::ADD))?;
    let frame = |half: usize| -> Outcome<Submission> {
        let mut commands = queue.command_buffer("");
        let sender = sender.clone();
        let mut pass = commands
            .render_pass(&RenderPassDescriptor::default().color(Attachment::new(&target).load(LoadAction::Load)))?;
        pass.dispatch_tile(&device.tile_pipeline(&TilePipelineDescriptor::new(meeting.at(Stage::Tile, 1, 3)))?)?;
        pass.set_pipeline(&adding);
        pass.set_vertex_buffer(0, &vertices.slice(6 * half..6 * half + 6))?;
        pass.draw(0..6, 0..1)?;
        pass.end();
        commands.on_completed(move |result| sender.send((half, result)).unwrap());
        Ok(commands.commit())
    };
    let first = frame(0)?;
    vertices.slice(6..).write(|second| second.copy_from_slice(&backdrop(0.0, [2.0; 4])));
    let second = frame(1)?;
    assert!(!first.is_completed());
    meeting.attend(2, 3);
    second.wait()?;
    assert_eq!(Vec::from_iter(completed.try_iter()), [(0, Ok(())), (1, Ok(()))]);
    assert_picture(&target.to_vec()?, 0.0, |_| [2.5; 4]);
    Ok(())
}

#[test]
fn tiling_waits_for_the_pass_that_draws_its_vertices() -> Outcome {
    // Six vertices are 60 floats: a picture of one row, drawn as points and copied to a buffer.
    let row = device().texture(&TextureDescriptor::new_2d(R32Float, 60, 1))?;
    let vertices = device().zeroed_buffer::<Vertex>("vertices", 6)?;
    let mut commands = device().queue().command_buffer("");
    let frames = (1..20u8).map(f32::from).map(|width| -> Outcome<_> {
        let area = [0.0, 0.0, width, 9.0];
        let target = texture(Rgba32Float)?;
        let floats = bytemuck::cast_slice::<_, f32>(&rectangle(area, 0.0, WHITE)).to_vec();
        let points = (0..60).map(|at| Vertex::at([(at as f32 + 0.5) * 70.0 / 60.0, 22.5], 0.0, [floats[at]; 4]));
        let mut pass = commands.render_pass(&RenderPassDescriptor::default().color(&row))?;
        pass.set_primitive_type(PrimitiveType::Points);
        draw(&mut pass, &painting(R32Float)?, &Vec::from_iter(points))?;
        pass.end();
        commands.blit_pass("").copy_texture_to_buffer(&row, &vertices, 240)?;
        let mut pass = commands.render_pass(&RenderPassDescriptor::default().color(&target))?;
        pass.set_pipeline(&painting(Rgba32Float)?);
        pass.set_vertex_buffer(0, &vertices)?;
        pass.draw(0..6, 0..1).map(|()| (area, target))
    });
    let frames: Vec<_> = frames.collect::<Outcome<_>>()?;
    commands.commit().wait()?;
    for (area, target) in frames {
        assert_picture(&target.to_vec()?, 0.0, |centre| if is_within(area, centre) { WHITE } else { BLANK });
    }
    Ok(())
}

#[test]
fn sub_encoders_fill_on_other_threads_and_run_in_the_order_of_appending() -> Outcome {
    let over = ColorTarget::new(Rgba32Float).blend(Blend::PREMULTIPLIED);
    let layer = |encoder: &mut RenderEncoder, red: u8| {
        let route = Route::UNKEYED[usize::from(red % 3)];
        let pipeline = device().render_pipeline(&route.geometry().fragment(Paint).color(over))?;
        route.draw(encoder, &pipeline, &backdrop(0.0, [red.into(), 0.0, 0.0, 0.5]), 2)
    };
    let picture = picture(|pass| {
        // Sub-encoders do not inherit this, nor does their state change it.
        pass.set_scissor(ScissorRect { x: 0, y: 0, width: 20, height: 45 });
        layer(pass, 1)?;
        let mut encoders: Vec<_> = (0..4).map(|_| pass.sub_encoder()).collect();
        std::thread::scope(|scope| {
            for (encoder, red) in encoders.iter_mut().zip(2..) {
                scope.spawn(move || layer(encoder, red).unwrap());
            }
        });
        encoders.into_iter().rev().try_for_each(|encoder| pass.append(encoder))?;
        layer(pass, 6)
    })?;
    assert_picture(&picture, 0.0, |[x, _]| {
        let reds: &[f32] = if x < 20.0 { &[1.0, 5.0, 4.0, 3.0, 2.0, 6.0] } else { &[5.0, 4.0, 3.0, 2.0] };
        [reds.iter().fold(0.0, |under, red| red + under / 2.0), 0.0, 0.0, 1.0 - 0.5f32.powi(reds.len() as i32)]
    });
    Ok(())
}

#[test]
fn a_panic_in_any_stage_fails_its_command_buffer_and_the_device_goes_on() -> Outcome {
    let cases = [
        (Stage::Object, true, "mesh pipeline `meshes`"),
        (Stage::Mesh, true, "mesh pipeline `meshes`"),
        (Stage::Mesh, false, "mesh pipeline `meshes`"),
        (Stage::Prefetch, true, "mesh pipeline `meshes`"),
        (Stage::OrderKey, false, "mesh pipeline `meshes`"),
        (Stage::Vertex, true, "vertex pipeline `vertices`"),
        (Stage::Fragment, true, "vertex pipeline `vertices`"),
        (Stage::Tile, true, "tile pipeline `tiles`"),
    ];
    for ((stage, has_bounds, pipeline), device) in
        cases.into_iter().flat_map(|case| [(case, &DEVICES[0]), (case, &DEVICES[1])])
    {
        let target = texture(Rgba32Float)?;
        let descriptor = targets(&target)?.tile_size(16).memory_budget(usize::from(has_bounds) << 28);
        let mut commands = device.queue().command_buffer("frame");
        let mut pass = commands.render_pass(&descriptor)?;
        pass.push_debug_group("sky");
        Hook::at(stage, || panic!("out of paint")).encode(&mut pass, has_bounds)?;
        let counters = pass.end();
        assert_fails(commands.commit().wait(), &["`frame`", "`main`", "`sky`", pipeline, "out of paint"]);
        assert_eq!(counters.get(), None);

        let area = [3.0, 3.0, 40.0, 30.0];
        render_on(device, &descriptor, |pass| paint(pass, &rectangle(area, 0.0, [0.5; 4])))?;
        assert_picture(&target.to_vec()?, 0.0, |centre| if is_within(area, centre) { [0.5; 4] } else { BLANK });
    }
    Ok(())
}
