//! Load and store actions, the images that a pass draws into, and the shape of its tiles.

use smalti::PixelFormat::*;
use smalti::*;

use crate::support::*;

const PATCH: [f32; 4] = [9.0, 6.0, 51.0, 37.0];

#[test]
fn load_and_store_actions_move_just_the_bytes_that_they_name() -> Outcome {
    let before = |[x, y]: [f32; 2]| [x, y, 3.0, 4.0];
    let clear = [0.5; 4];
    for load in [LoadAction::Clear, LoadAction::Load, LoadAction::DontCare] {
        for store in [StoreAction::Store, StoreAction::DontCare] {
            let target = texture(Rgba32Float)?;
            target.write(&Vec::from_iter(centres(SIZE).map(before)))?;
            let attachment = Attachment::new(&target).clear_value(0.5).load(load).store(store);
            let pass = RenderPassDescriptor::default().color(attachment).tile_size(16);
            let counters = render(&pass, |pass| paint(pass, &rectangle(PATCH, 0.0, WHITE)))?;
            assert_picture(&target.to_vec()?, 0.0, |at| match (load, store) {
                (_, StoreAction::DontCare) => before(at),
                _ if is_within(PATCH, at) => WHITE,
                (LoadAction::Clear, _) => clear,
                (LoadAction::Load, _) => before(at),
                _ => BLANK,
            });
            let moved =
                [load == LoadAction::Load, store == StoreAction::Store].map(|moves| 16 * PIXELS * usize::from(moves));
            assert_eq!([counters.bytes_loaded as usize, counters.bytes_stored as usize], moved);
        }
    }
    Ok(())
}

#[test]
fn a_pass_draws_into_one_slice_of_one_mip_level_and_no_other() -> Outcome {
    for descriptor in [
        TextureDescriptor::new_array(Rgba32Float, 50, 21, 3),
        TextureDescriptor::new_cube(Rgba32Float, 21),
        TextureDescriptor::new_3d(Rgba32Float, 50, 21, 8),
    ] {
        let target = device().texture(&descriptor.mipmapped())?;
        let pass = RenderPassDescriptor::default().color(Attachment::new(target.image(1, 2)).clear_value(0.5));
        render(&pass, |pass| paint(pass, &rectangle([0.0, 0.0, 70.0, 22.5], 0.0, WHITE)))?;
        for (level, slice) in (0..5).flat_map(|level| (0..target.size(level)[2]).map(move |slice| (level, slice))) {
            let image = target.image(level, slice);
            let drawn = centres(image.size()).map(|[_, y]| if y < 5.0 { WHITE } else { [0.5; 4] });
            let expected = Vec::from_iter(drawn.map(|color| if (level, slice) == (1, 2) { color } else { BLANK }));
            assert_same(&image.to_vec()?, &expected, (target.kind(), level, slice));
        }
    }
    Ok(())
}

#[test]
fn a_finished_picture_reads_back_into_a_window_with_padded_rows() -> Outcome {
    let target = texture(Bgra8Unorm)?;
    let mut commands = device().queue().command_buffer("");
    let pass = RenderPassDescriptor::default().color(&target);
    draw(&mut *commands.render_pass(&pass)?, &painting(Bgra8Unorm)?, &rectangle(PATCH, 0.0, [1.0, 0.2, 0.0, 0.4]))?;
    commands.commit();
    let mut window = vec![7u32; 80 * 45];
    target.image(0, 0).read_into(&mut window, 4 * 80)?;
    let expected =
        centres([80, 45]).map(|at| if is_within(PATCH, at) { 0x66ff_3300 } else { 7 * u32::from(at[0] > 70.0) });
    assert_same(&window, &Vec::from_iter(expected), "window");
    Ok(())
}

/// Leaves its tile's origin and size in tile memory, and each pixel's place in the imageblock.
struct Measure;

#[derive(Clone, Copy, Wide)]
struct Layout {
    place: [f32; 2],
    inside: u32,
}

#[shader]
impl TileShader for Measure {
    type Bindings = WritableBuffer<u32>;

    fn tile<S: Lanes>(&self, pixels: &WritableSlice<u32>, tile: &mut Tile<'_, S>) {
        let [x, y] = tile.origin();
        let [width, height] = tile.size();
        tile.memory::<[u32; 8192]>()[8190..].copy_from_slice(&[1000 * x + y, 1000 * width + height]);
        for block in tile.blocks() {
            pixels.atomic(Atomic::Add, 0, block.active().count() as u32);
            tile.set_imageblock::<Layout>(
                &block,
                &LayoutLanes { place: block.position(), inside: block.pixel()[0] - x },
            );
        }
    }
}

struct Report;

#[shader]
impl FragmentShader for Report {
    const EFFECTS: Effects = Effects::IMAGEBLOCK;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        let [.., origin, size] = fragments.tile_memory::<[u32; 8192]>();
        let block = fragments.imageblock::<Layout>();
        Vec4::new(*origin as f32, *size as f32, block.place.dot([1000.0, 1.0]), block.inside.to_int().to_float())
    }
}

#[test]
fn fragments_read_what_a_tile_shader_left_in_tile_memory_and_the_imageblock() -> Outcome {
    for tile in [8, 16, 32, 64, 128] {
        let target = texture(Rgba32Float)?;
        let pixels = device().zeroed_buffer::<u32>("pixels", 1)?;
        let pass = RenderPassDescriptor::default().color(&target).tile_size(tile);
        let counters = render(&pass.imageblock_bytes(12).tile_memory_bytes(limits::TILE_MEMORY_BYTES), |pass| {
            pass.set_tile_bindings(pixels.writable());
            pass.dispatch_tile(&device().tile_pipeline(&TilePipelineDescriptor::new(Measure))?)?;
            draw(pass, &shading(placing(), Report)?, &backdrop(0.0, WHITE))
        })?;
        assert_picture(&target.to_vec()?, 0.0, |centre| {
            let [x, y] = centre.map(|at| at as u32 / tile * tile);
            let size = 1000 * tile.min(SIZE[0] - x) + tile.min(SIZE[1] - y);
            [(1000 * x + y) as f32, size as f32, 1000.0 * centre[0] + centre[1], centre[0].floor() - x as f32]
        });
        assert_eq!(pixels.to_vec(), [PIXELS as u32]);
        assert_eq!(counters.tile_invocations, u64::from(SIZE[0].div_ceil(tile) * SIZE[1].div_ceil(tile)));
    }
    Ok(())
}
