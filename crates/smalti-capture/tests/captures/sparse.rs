//! Frames with sparse textures and drawables, from their files.

use smalti::*;
use smalti_capture::document::Image as Shown;
use smalti_capture::{Capture, Recorder};
use smalti_wgsl::{Library, Resources, Source};

use crate::files::rewritten;
use crate::{Result, device, left_in, reopened};

/// Reads one texel in each of three tiles.
const SOURCE: &str = "
@group(0) @binding(0) var land: texture_2d<u32>;
@group(0) @binding(1) var<storage, read_write> found: array<u32>;

@compute @workgroup_size(3)
fn look(@builtin(local_invocation_index) tile: u32) {
    found[tile] = textureLoad(land, vec2u(64u * tile + 5u, 70u), 0).x;
}";

/// Passes 0, 3 and 7 look. The pool is in use before the frame, and a slot moves from one tile to another in it.
fn streaming_frame() -> Result<Capture> {
    let device = device(2);
    let queue = device.queue();
    let pool = device.sparse_pool("pool", 3 * SparsePool::TILE_BYTES)?;
    let descriptor = TextureDescriptor::new_2d(PixelFormat::R32Uint, 190, 100).mip_levels(2);
    let other = pool.texture(&descriptor)?;
    let land = pool.texture(&descriptor.label("land"))?;
    let tile = |column: u32| land.image(0, 0).rectangle([64 * column + 2, 66], [10, 10]);
    let mut commands = queue.command_buffer("earlier");
    let mut blits = commands.blit_pass("");
    blits.map_tiles(other.image(1, 0).rectangle([0, 0], [1, 1]))?;
    blits.map_tiles(tile(2))?;
    blits.fill_texture(tile(2), [7.0; 4])?;
    commands.commit().wait()?;

    let library = Library::new(Source::new("look.wgsl", SOURCE))?;
    let found = device.zeroed_buffer::<u32>("found", 3)?;
    let pipeline = device.compute_pipeline(&ComputePipelineDescriptor::new(library.function("look")?))?;
    let look = |commands: &mut CommandBuffer| {
        let mut pass = commands.compute_pass("look");
        pass.set_pipeline(&pipeline);
        pass.set_bindings(Resources::new().with("land", &land).with("found", &found));
        pass.dispatch_groups(1)
    };
    let recorder = Recorder::begin(&device)?;
    let mut commands = queue.command_buffer("frame");
    look(&mut commands)?;
    commands.blit_pass("").map_tiles(tile(0))?;
    commands.blit_pass("").fill_texture(tile(0), [8.0; 4])?;
    look(&mut commands)?;
    commands.blit_pass("").unmap_tiles(tile(2))?;
    commands.blit_pass("").map_tiles(tile(1))?;
    commands.blit_pass("").copy_texture(tile(0), tile(1))?;
    look(&mut commands)?;
    commands.commit().wait()?;
    Ok(reopened(&recorder.finish().capture()?))
}

#[test]
fn a_frame_that_maps_tiles_replays_from_its_file_and_can_be_edited() -> Result {
    let capture = streaming_frame()?;
    assert_eq!([0, 3, 7].map(|pass| left_in(&capture, pass, "found")), [[0, 0, 7], [8, 0, 7], [8, 8, 0]]);
    capture.replay(&device(3))?;
    let edited = capture.with_sources(&device(1), &[SOURCE.replace(".x;", ".x + 10u;")])?;
    assert_eq!([0, 3, 7].map(|pass| left_in(&edited, pass, "found")), [[10, 10, 17], [18, 10, 17], [18, 18, 10]]);
    Ok(())
}

#[test]
fn sparse_texels_are_shown_as_a_shader_reads_them() -> Result {
    let capture = streaming_frame()?;
    let resource = capture.document().resources.iter().position(|one| one.label == "land").unwrap();
    let shown =
        |pass, is_after, level| capture.image(pass, is_after, Shown { resource, level, slice: 0 }, 999).unwrap();
    for (pass, is_after, tiles) in
        [(2, false, [0, 0, 7]), (2, true, [8, 0, 7]), (4, true, [8, 0, 0]), (7, false, [8, 8, 0])]
    {
        let texel = |at: usize| (at % 190, at / 190);
        let is_filled = |x: usize, y| (2..12).contains(&(x % 64)) && (66..76).contains(&y);
        let expected = (0..190 * 100).map(texel).map(|(x, y)| if is_filled(x, y) { tiles[x / 64] } else { 0 });
        assert!(shown(pass, is_after, 0).words.into_iter().eq(expected), "pass {pass}");
    }
    assert!(shown(7, false, 1).words == [0; 95 * 50]);
    Ok(())
}

#[test]
fn a_page_table_that_points_outside_its_pool_is_an_error() -> Result {
    let capture = streaming_frame()?;
    let resource = capture.document().resources.iter().position(|one| one.label == "land").unwrap();
    let table = capture.document().passes[1].after.iter().find(|one| one.resource == resource).unwrap();
    let garbled = rewritten(&capture.to_bytes(), &format!("blobs/{}", table.blob), |bytes| bytes.fill(0xee));
    let garbled = Capture::from_bytes(&garbled)?;
    assert!(garbled.replay(&device(1)).is_err());
    assert_eq!(
        garbled.texel(1, true, Shown { resource, level: 0, slice: 0 }, [5, 70]),
        Some(vec![[0.0, 0.0, 0.0, 1.0]])
    );
    Ok(())
}

#[test]
fn a_presented_frame_replays_without_being_displayed_again() -> Result {
    let device = device(2);
    let (screen, displayed) = std::sync::mpsc::channel();
    let chain = SwapChainDescriptor::new(PixelFormat::R32Uint, 2, 1).label("window");
    let chain = device.swap_chain(&chain, move |image| screen.send(image.to_vec::<u32>().unwrap()).unwrap())?;
    let recorder = Recorder::begin(&device)?;
    let drawable = chain.next_drawable()?;
    let mut commands = device.queue().command_buffer("frame");
    commands
        .render_pass(&RenderPassDescriptor::default().color(Attachment::new(drawable.texture()).clear_value(9.0)))?;
    commands.present(drawable);
    commands.commit();
    let capture = reopened(&recorder.finish().capture()?);
    capture.replay(&device)?;
    assert_eq!(left_in(&capture, 0, "window drawable 0"), [9, 9]);
    assert_eq!(Vec::from_iter(displayed.try_iter()), [[9, 9]]);
    Ok(())
}
