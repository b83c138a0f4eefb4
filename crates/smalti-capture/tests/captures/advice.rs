//! Each rule speaks up when it should, and only then.

use smalti::*;
use smalti_capture::Recorder;

use crate::programs::{FORMAT, pipeline};
use crate::{Result, device};

#[derive(Clone, Copy)]
enum Draw {
    Everywhere,
    Corner,
    Blended,
}

use Draw::{Blended, Corner, Everywhere};

struct Targets {
    color: Texture,
    depth: Texture,
    memoryless: Texture,
}

/// The rule, the pass and the command of each piece of advice.
fn advice<const N: usize>(passes: impl Fn(&Targets) -> [(Attachment, Attachment, &'static [Draw]); N]) -> Vec<String> {
    let advise = || -> Result<_> {
        let device = device(1);
        let depth = TextureDescriptor::new_2d(PixelFormat::Depth32Float, 8, 8);
        let color = device.texture(&TextureDescriptor::new_2d(FORMAT, 8, 8))?;
        let memoryless = device.texture(&depth.clone().storage_mode(StorageMode::Memoryless))?;
        color.write(&(0..64u64).collect::<Vec<_>>())?;
        let corners = [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0], [-1.0, -1.0], [0.0, -1.0], [-1.0, 0.0]];
        let corners = device.buffer("", corners.map(|[x, y]| [x, y, 0.5, 1.0, 0.0, 0.0, 0.5f32]))?;
        let tests = DepthStencilDescriptor::default().depth_compare(CompareFunction::LessEqual).depth_write(true);
        let recorder = Recorder::begin(&device)?;
        let mut commands = device.queue().command_buffer("");
        for (color, depth, draws) in passes(&Targets { color, depth: device.texture(&depth)?, memoryless }) {
            let mut pass = commands.render_pass(&RenderPassDescriptor::default().color(color).depth(depth))?;
            pass.set_vertex_buffer(0, &corners)?;
            pass.set_depth_stencil(&device.depth_stencil_state(&tests)?);
            for draw in draws {
                pass.set_pipeline(&pipeline(&device, matches!(draw, Blended))?);
                pass.draw(if matches!(draw, Everywhere) { 0..3 } else { 3..6 }, 0..1)?;
            }
        }
        commands.commit().wait()?;
        Ok(recorder.finish().capture()?)
    };
    let capture = advise().unwrap();
    capture.document().advice.iter().map(|one| format!("{} {} {:?}", one.rule, one.pass, one.command)).collect()
}

fn loaded(texture: &Texture) -> Attachment {
    Attachment::new(texture).load(LoadAction::Load)
}

const NONE: [&str; 0] = [];

#[test]
fn a_load_is_needless_if_nothing_sees_it_or_a_clear_would_do() {
    let loading = |draws| advice(|own| [(loaded(&own.color), (&own.memoryless).into(), draws)]);
    assert_eq!(loading(&[Corner, Everywhere, Blended]), ["needless_load 0 None"]);
    assert_eq!(loading(&[Corner]), NONE);
    assert_eq!(loading(&[Blended, Everywhere]), ["draw_order 0 Some(1)"]);
    let after = |draws| {
        advice(|own| {
            [
                ((&own.color).into(), (&own.memoryless).into(), draws),
                (loaded(&own.color), (&own.memoryless).into(), &[Corner]),
            ]
        })
    };
    assert_eq!(after(&[]), ["needless_load 1 None"]);
    assert_eq!(after(&[Corner]), NONE);
}

#[test]
fn a_store_is_needless_if_nothing_reads_it() {
    assert_eq!(advice(|own| [((&own.color).into(), (&own.depth).into(), &[Corner])]), ["needless_store 0 None"]);
    let twice = advice(|own| [0, 1].map(|_| ((&own.color).into(), (&own.memoryless).into(), &[Corner][..])));
    assert_eq!(twice, ["needless_store 0 None"]);
    let used = advice(|own| {
        [
            ((&own.color).into(), (&own.depth).into(), &[Corner]),
            (loaded(&own.color), loaded(&own.depth).store(StoreAction::DontCare), &[Corner]),
        ]
    });
    assert_eq!(used, NONE);
}

#[test]
fn a_texture_that_stays_in_its_tiles_could_be_memoryless() {
    let dropped = advice(|own| {
        [((&own.color).into(), Attachment::new(&own.depth).store(StoreAction::DontCare), &[Corner, Blended])]
    });
    assert_eq!(dropped, ["memoryless 0 None"]);
}
