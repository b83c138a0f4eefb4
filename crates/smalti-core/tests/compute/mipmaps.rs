use smalti::PixelFormat::*;
use smalti::*;

use crate::support::*;

/// The bytes of each level, after the first is filled with `bytes`.
fn levels(descriptor: TextureDescriptor, bytes: &[u8]) -> Vec<([u32; 3], Vec<u8>)> {
    let texture = device().texture(&descriptor.mipmapped()).unwrap();
    for (slice, bytes) in (0..).zip(bytes.chunks(bytes.len() / texture.size(0)[2] as usize)) {
        texture.image(0, slice).write(bytes).unwrap();
    }
    let level = |level| {
        let slices = (0..texture.size(level)[2]).map(|slice| texture.image(level, slice).to_vec::<u8>());
        slices.flat_map(Result::unwrap).collect::<Vec<_>>()
    };
    everywhere(|device| {
        blit(device, |pass| {
            (1..texture.mip_levels()).try_for_each(|level| pass.fill_texture(texture.image(level, 0), [0.0; 4]))?;
            pass.generate_mipmaps(&texture)
        })?;
        Ok((0..texture.mip_levels()).flat_map(level).collect())
    });
    (0..texture.mip_levels()).map(|at| (texture.size(at), level(at))).collect()
}

/// The mean of one channel over the box that a texel of the next level covers.
fn mean(value: impl Fn(usize) -> f64, from: [u32; 3], to: [u32; 3], texel: u32) -> f64 {
    let position = [texel % to[0], texel / to[0] % to[1], texel / to[0] / to[1]];
    let [across, down, deep] = [0, 1, 2].map(|axis| {
        let scale = f64::from(from[axis]) / f64::from(to[axis]);
        let start = f64::from(position[axis]) * scale;
        let end = f64::from(position[axis] + 1) * scale;
        let share = |at: u32| (at, (end.min(f64::from(at + 1)) - start.max(at.into())).max(0.0) / scale);
        (start as u32..(end.ceil() as u32).min(from[axis])).map(share).collect::<Vec<_>>()
    });
    let row =
        |y, z| across.iter().map(|(x, share)| share * value(((z * from[1] + y) * from[0] + x) as usize)).sum::<f64>();
    deep.iter().map(|&(z, share)| share * down.iter().map(|&(y, share)| share * row(y, z)).sum::<f64>()).sum()
}

#[test]
fn each_texel_is_the_mean_of_the_area_that_it_covers() {
    for (descriptor, texels) in [
        (TextureDescriptor::new_2d(Rgba32Float, 75, 10), 750),
        (TextureDescriptor::new_array(Rgba32Float, 1, 7, 3), 21),
        (TextureDescriptor::new_cube(Rgba32Float, 6), 216),
        (TextureDescriptor::new_3d(Rgba32Float, 6, 5, 19), 570),
    ] {
        let floats: Vec<_> = random_bytes(1, 4 * texels).into_iter().map(f32::from).collect();
        for [(from, before), (to, after)] in levels(descriptor, bytemuck::cast_slice(&floats)).array_windows() {
            let [before, after] = [before, after].map(|bytes| bytemuck::pod_collect_to_vec::<u8, f32>(bytes));
            for (at, actual) in after.into_iter().enumerate() {
                let expected = mean(|texel| before[4 * texel + at % 4].into(), *from, *to, at as u32 / 4);
                assert!((f64::from(actual) - expected).abs() < 2e-4, "{to:?}, {at}: {actual}, not {expected}");
            }
        }
    }
}

#[test]
fn srgb_colours_are_averaged_as_light_and_alpha_as_it_is() {
    let chain = levels(TextureDescriptor::new_2d(Rgba8UnormSrgb, 262, 140), &random_bytes(2, 4 * 262 * 140));
    for [(from, before), (to, after)] in chain.array_windows() {
        for (at, &byte) in after.iter().enumerate() {
            let decode = |byte: f64| if at % 4 == 3 { byte } else { linear_from_srgb(byte / 255.0) };
            let expected = mean(|texel| decode(before[4 * texel + at % 4].into()), *from, *to, at as u32 / 4);
            assert!(
                (decode(f64::from(byte) - 0.57)..decode(f64::from(byte) + 0.57)).contains(&expected),
                "{to:?}, {at}"
            );
        }
    }
}
