use smalti::PixelFormat::*;
use smalti::*;

use crate::support::*;

#[test]
fn buffer_copies_and_fills_behave_like_those_of_slices() {
    let mut expected: Vec<[u8; 3]> = random_bytes(1, 900_000).as_chunks().0.to_vec();
    let copies = [(0..100_000, 150_000), (10..120_000, 500), (700..9000, 3), (5..5, 9)];
    let actual = everywhere(|device| {
        let buffer = device.buffer("", expected.clone())?;
        blit(device, |pass| {
            pass.fill_buffer(&buffer.slice(90_000..190_001), [1, 2, 3]);
            let mut copies = copies.iter().cloned();
            copies.try_for_each(|(from, to)| {
                pass.copy_buffer(&buffer.slice(from.clone()), &buffer.slice(to..to + from.len()))
            })
        })?;
        Ok(buffer.to_vec())
    });
    expected[90_000..190_001].fill([1, 2, 3]);
    copies.into_iter().for_each(|(from, to)| expected.copy_within(from, to));
    assert!(actual == expected);
}

/// Copies `size` pixels between two pictures, each given as its bytes, its bytes in a row and a corner.
fn copy(from: (&[u8], usize, [usize; 2]), to: (&mut [u8], usize, [usize; 2]), size: [usize; 2], pixel: usize) {
    for (y, byte) in (0..size[1]).flat_map(|y| (0..size[0] * pixel).map(move |byte| (y, byte))) {
        to.0[(to.2[1] + y) * to.1 + to.2[0] * pixel + byte] =
            from.0[(from.2[1] + y) * from.1 + from.2[0] * pixel + byte];
    }
}

#[test]
fn rectangles_travel_between_buffers_and_textures() {
    for (format, samples) in [(R8Unorm, 1), (Rg8Unorm, 2), (Rgba8Unorm, 1), (Rgba16Float, 4), (Rgba32Uint, 1)] {
        let pixel = format.bytes() * samples as usize;
        let row = 20 * pixel;
        let pitch = 9 * pixel + 3;
        let input = random_bytes(1, 7 * pitch);
        let backdrop = random_bytes(2, 12 * row);
        let actual = everywhere(|device| {
            let descriptor = TextureDescriptor::new_array(format, 20, 12, 2).samples(samples);
            let first = device.texture(&descriptor)?.image(0, 1);
            let second = device.texture(&descriptor)?.image(0, 0);
            let buffer = device.buffer("", input.clone())?;
            second.write(&backdrop)?;
            blit(device, |pass| {
                pass.copy_buffer_to_texture(&buffer, pitch, first.rectangle([3, 2], [9, 7]))?;
                pass.copy_texture(first.rectangle([4, 1], [8, 6]), second.rectangle([12, 6], [8, 6]))?;
                pass.copy_texture(second.rectangle([10, 5], [9, 6]), second.rectangle([11, 6], [9, 6]))?;
                pass.copy_texture(first.rectangle([20, 0], [0, 3]), second.rectangle([0, 0], [0, 3]))?;
                pass.copy_texture_to_buffer(second.rectangle([11, 5], [9, 7]), &buffer, pitch)
            })?;
            Ok([second.to_vec()?, buffer.to_vec()].concat())
        });
        let mut first = vec![0; 12 * row];
        let mut second = backdrop.clone();
        let mut output = input.clone();
        copy((&input, pitch, [0, 0]), (&mut first, row, [3, 2]), [9, 7], pixel);
        copy((&first, row, [4, 1]), (&mut second, row, [12, 6]), [8, 6], pixel);
        copy((&second.clone(), row, [10, 5]), (&mut second, row, [11, 6]), [9, 6], pixel);
        copy((&second, row, [11, 5]), (&mut output, pitch, [0, 0]), [9, 7], pixel);
        assert!(actual == [second, output].concat(), "{format:?}");
    }
}

#[test]
fn a_fill_converts_its_value_and_keeps_to_its_rectangle() -> Outcome {
    let cases: [(_, &[u8]); 3] = [
        (Bgra8UnormSrgb, &[255, 188, 0, 64]),
        (Rgba16Float, bytemuck::cast_slice(&[0, 0x3800, 0x4000, 0x3400u16])),
        (Rgba32Float, bytemuck::cast_slice(&[0.0, 0.5, 2.0, 0.25f32])),
    ];
    for (format, texel) in cases {
        let image = device().texture(&TextureDescriptor::new_2d(format, 6, 4).mip_levels(2))?.image(1, 0);
        blit(device(), |pass| pass.fill_texture(image.rectangle([1, 1], [2, 1]), [0.0, 0.5, 2.0, 0.25]))?;
        assert_eq!(image.to_vec::<u8>()?, [&vec![0; 4 * texel.len()], texel, texel].concat());
    }
    Ok(())
}

#[test]
fn bad_blits_say_where_they_stand_and_what_is_wrong() -> Outcome {
    let texture = device().texture(&TextureDescriptor::new_2d(R32Uint, 4, 4).mipmapped().label("ids"))?;
    let buffer = device().zeroed_buffer::<u8>("bytes", 63)?;
    let image = texture.image(0, 0);
    let mut commands = device().queue().command_buffer("frame");
    let mut pass = commands.blit_pass("upload");
    let outside = pass.fill_texture(image.rectangle([3, u32::MAX], [2, 2]), [0.0; 4]);
    assert_fails(
        outside,
        "`frame`, blit pass `upload`, texture `ids`: the right edge of the rectangle is 5; the limit is 4",
    );
    assert_fails(pass.copy_buffer(&buffer, &buffer.slice(1..)), "has 62");
    assert_fails(pass.copy_buffer_to_texture(&buffer, 16, &texture), "buffer `bytes` has 63 bytes; the rows need 64");
    assert_fails(pass.copy_texture_to_buffer(&texture, &buffer, 15), "bytes_per_row is 15; it must be at least 16");
    assert_fails(
        pass.copy_texture(&texture, texture.image(1, 0)),
        "4 x 4 pixels of 1 x 4 bytes of texture `ids` to 2 x 2",
    );
    assert_fails(pass.copy_texture(texture.image(40, 0), &texture), "the mip level is 40; the limit is 2");
    assert_fails(pass.generate_mipmaps(&texture), "R32Uint holds integers");
    Ok(())
}
