//! Hair that exists only inside a draw, beside the older way of computing it into a buffer first.
//!
//! `cargo run --release -p smalti --example fur -- OUT.png [MODEL]`

#[path = "../common/mod.rs"]
mod common;
mod hair;
#[cfg(feature = "models")]
mod model;
mod shaders;
mod skin;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use common::{Camera, PICTURE, Picture, Result, Scenery, Size, Sunlit, megabytes, memoryless, stored};
use hair::{STRAND_VERTICES, STRANDS_IN_TILE};
use shaders::{BuildRibbons, FetchRibbons, GrowIntoBuffer, GrowStrands, ShadeHair};
use skin::Skin;
use smalti::*;

const AIR: Sunlit = Sunlit { haze: [0.55, 0.68, 0.82], visibility: 17.0 };

#[derive(Clone, Copy, Debug)]
enum Technique {
    MeshShaders,
    ComputeThenDraw,
}

struct Frame {
    picture: Picture,
    time: Duration,
    counters: Counters,
    /// The memory that carries the hair from one pass to the next.
    buffer_bytes: usize,
}

fn draw(device: &Device, skin: &Skin, size: Size, technique: Technique, memory_budget: usize) -> Result<Frame> {
    let camera = Camera::new([0.5, 2.1, 3.8], [0.0, 1.3, 0.0], 44.0, size);
    let scene = (skin.tiles.clone(), Constant(camera));
    let picture = stored(device, PICTURE, size)?;
    let color = Attachment::new(&memoryless(device, PICTURE, size, 4)?).clear_color(AIR.background()).resolve(&picture);
    let depth = memoryless(device, PixelFormat::Depth32Float, size, 4)?;
    let descriptor = RenderPassDescriptor::default().color(color).depth(&depth).memory_budget(memory_budget);
    let pipeline = |stages: RenderPipelineDescriptor| device.render_pipeline(&stages.color(PICTURE));

    let start = Instant::now();
    let mut commands = device.queue().command_buffer("fur");
    let grown = match technique {
        Technique::MeshShaders => None,
        Technique::ComputeThenDraw => {
            // The host cannot know how much the kernel will grow, so there is room for all of it.
            let vertices =
                device.zeroed_buffer::<hair::HairVertex>("hair", (skin.most_strands * STRAND_VERTICES) as usize)?;
            let draws = device.zeroed_buffer::<DrawCommand>("draws", skin.tiles.len())?;
            let mut pass = commands.compute_pass("grow");
            pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(GrowIntoBuffer))?);
            pass.set_bindings((scene.clone(), vertices.writable(), draws.writable()));
            pass.dispatch_groups(skin.tiles.len() as u32)?;
            Some((vertices, draws))
        }
    };

    // The skin is a vertex draw either way: both kinds of draw mix in one pass.
    let mut pass = commands.render_pass(&descriptor)?;
    pass.set_depth_stencil(&common::depth_test(device, true)?);
    pass.set_fragment_bindings(Constant(camera));
    skin.scenery.draw(&mut pass, &pipeline(Scenery::pipeline().fragment(AIR))?, camera.clip_from_world)?;
    if let Some((vertices, draws)) = &grown {
        let stages = RenderPipelineDescriptor::vertex(FetchRibbons, VertexLayout::default());
        pass.set_pipeline(&pipeline(stages.fragment(ShadeHair))?);
        pass.set_vertex_bindings((vertices.clone(), Constant(camera)));
        pass.set_index_buffer(&device.buffer("ribbons", hair::ribbon_indices(STRANDS_IN_TILE))?);
        pass.draw_indexed_indirect(draws)?;
    } else {
        pass.set_pipeline(&pipeline(
            RenderPipelineDescriptor::mesh(BuildRibbons).object(GrowStrands).fragment(ShadeHair),
        )?);
        pass.set_object_bindings(scene);
        pass.set_mesh_bindings(Constant(camera));
        pass.draw_mesh(skin.tiles.len() as u32)?;
    }
    let counters = pass.end();
    commands.commit().wait()?;
    let time = start.elapsed();

    let buffer_bytes = grown.map_or(0, |(vertices, draws)| vertices.read(size_of_val) + draws.read(size_of_val));
    Ok(Frame { picture: Picture::read(&picture)?, time, counters: counters.get().ok_or("no counters")?, buffer_bytes })
}

fn main() -> std::process::ExitCode {
    common::run(|device| {
        let model = match std::env::args_os().nth(2) {
            None => skin::knot(),
            #[cfg(feature = "models")]
            Some(path) => model::load(path.as_ref())?,
            #[cfg(not(feature = "models"))]
            Some(_) => return Err("reading a model needs the feature `models`".into()),
        };
        let skin = Skin::new(device, model, 14_000.0)?;
        println!("{} tiles, with {} strands at full detail", skin.tiles.len(), skin.most_strands);
        let report = |technique| -> Result<Picture> {
            let Frame { picture, time, counters, buffer_bytes } =
                draw(device, &skin, common::SIZE, technique, 256 << 20)?;
            let buffers = megabytes(buffer_bytes as u64);
            let tiling = megabytes(counters.peak_tiling_bytes);
            println!(
                "{technique:?}: {time:.2?}; at the peak, {buffers:.1} MB of buffers and {tiling:.1} MB for tiling"
            );
            Ok(picture)
        };
        report(Technique::ComputeThenDraw)?;
        report(Technique::MeshShaders)
    })
}
