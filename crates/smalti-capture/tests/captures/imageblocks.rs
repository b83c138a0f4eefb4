//! What each command left in the imageblock.

use smalti::*;
use smalti_capture::Recorder;

use crate::programs::Place;
use crate::{Result, device, reopened};

/// How many fragments a pixel has had, and the sum of their reds.
type Tally = (u32, f32);

struct Count;

#[shader]
impl FragmentShader for Count {
    type Vertex = [f32; 4];
    const EFFECTS: Effects = Effects::IMAGEBLOCK;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<S, Self>) {
        let (count, sum) = fragments.imageblock::<Tally>();
        fragments.set_imageblock::<Tally>(&(count + 1, sum + fragments.corner(0).x));
    }
}

struct Halve;

#[shader]
impl TileShader for Halve {
    fn tile<S: Lanes>(&self, _: &(), tile: &mut Tile<S>) {
        for block in tile.blocks() {
            let (count, sum) = tile.imageblock::<Tally>(&block);
            tile.set_imageblock::<Tally>(&block, &(count, sum * 0.5));
        }
    }
}

#[test]
fn the_imageblock_is_shown_after_each_command_with_the_types_of_its_layout() -> Result {
    let device = device(2);
    let layout = VertexLayout::default().buffer(28, VertexStep::Vertex);
    let layout = layout.attribute(0, 0, VertexFormat::Float32, 3).attribute(0, 12, VertexFormat::Float32, 4);
    let count = device.render_pipeline(&RenderPipelineDescriptor::vertex(Place, layout).fragment(Count))?;
    // The left half of the pass with a red of 3, and then the top half with a red of 0.25.
    let corners =
        [[0.0, 9.0, 3.0], [0.0, -9.0, 3.0], [-9.0, 0.0, 3.0], [9.0, 0.0, 0.25], [-9.0, 0.0, 0.25], [0.0, 9.0, 0.25]];
    let corners = device.buffer("corners", corners.map(|[x, y, red]: [f32; 3]| [x, y, 0.0, red, 0.0, 0.0, 0.0]))?;
    for (samples, budget) in [(1, 1 << 28), (4, 1)] {
        let recorder = Recorder::begin(&device)?;
        let mut commands = device.queue().command_buffer("");
        let descriptor = RenderPassDescriptor::default().size([32, 16]).samples(samples).tile_size(8);
        let mut pass = commands.render_pass(&descriptor.imageblock_bytes(12).memory_budget(budget))?;
        pass.set_pipeline(&count);
        pass.set_vertex_buffer(0, &corners)?;
        pass.draw(0..3, 0..1)?;
        pass.draw(3..6, 0..1)?;
        pass.dispatch_tile(&device.tile_pipeline(&TilePipelineDescriptor::new(Halve))?)?;
        pass.end();
        commands.commit().wait()?;
        let capture = reopened(&recorder.finish().capture()?);

        let steps = capture.steps(0).unwrap();
        assert_eq!(steps.target.imageblock, ["R32Uint", "R32Float", "R32Uint"]);
        for commands in 0..=3 {
            let tally = |pixel: u32| {
                let drawn = [(pixel % 32 < 16, 3.0), (pixel / 32 < 8, 0.25)].into_iter().take(commands);
                let (count, sum) =
                    drawn.filter(|one| one.0).fold((0, 0.0f32), |(count, sum), one| (count + 1, sum + one.1));
                [count, (if commands == 3 { sum / 2.0 } else { sum }).to_bits(), 0]
            };
            for word in 0..3 {
                let shown = steps.imageblock(word, commands, 99).unwrap().words;
                assert!(shown.into_iter().eq((0..32 * 16).map(|pixel| tally(pixel)[word])), "{word} after {commands}");
            }
        }
        let history = steps.history([3, 3]).unwrap().into_iter().map(|touch| touch.imageblock);
        let changes = [[1.0, 3.0, 0.0], [2.0, 3.25, 0.0], [2.0, 1.625, 0.0]].map(|words| Some(words.to_vec()));
        assert_eq!(Vec::from_iter(history), [&[None], &changes[..]].concat());
        assert!(steps.imageblock(3, 0, 99).is_none());
    }
    Ok(())
}
