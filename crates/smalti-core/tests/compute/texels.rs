//! Reading and writing single texels, and imageblocks.

use smalti::PixelFormat::*;
use smalti::*;

use crate::support::*;

/// Copies every sample of the last bound level, from one texel further left.
struct Shift;

#[shader]
impl ComputeShader for Shift {
    type Bindings = (TextureLevels, WritableImage, Constant<u32>);
    const THREADS: [u32; 3] = [8, 4, 1];

    fn compute<S: Lanes>(&self, (source, target, numbers): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for (threads, sample) in group.threads().flat_map(|threads| (0..source.samples()).map(move |s| (threads, s))) {
            let [x, y, slice] = threads.position_in_grid();
            let from = Texel::from([x - 1, y, slice]).level(source.mip_levels() - 1).sample(sample);
            let to = Texel::from([x, y, slice]).sample(sample);
            let active = threads.active();
            match numbers {
                0 => target.write(to, source.read(from), active),
                1 => target.write_uint(to, source.read_uint(from), active),
                _ => target.write_int(to, source.read_int(from), active),
            }
        }
    }
}

#[test]
fn texels_survive_a_read_and_a_write_and_the_outside_reads_as_zeros() {
    for (format, numbers) in [(R8Unorm, 0), (Bgra8UnormSrgb, 0), (Rgba16Unorm, 0), (Rgba32Uint, 1), (Rgba8Sint, 2)] {
        let array = |width, height| TextureDescriptor::new_array(format, width, height, 2);
        for (source, samples) in [(array(11, 5).samples(4), 4), (array(44, 21).mip_levels(3), 1)] {
            let pixel = samples as usize * format.bytes();
            let source = device().texture(&source).unwrap();
            let bytes = random_bytes(1, 55 * pixel);
            let last = source.mip_levels() - 1;
            source.image(last, 1).write(&bytes).unwrap();
            let shifted = everywhere(|device| {
                let target = device.texture(&array(11, 5).samples(samples))?;
                let bindings = (source.levels(last / 2..last + 1), target.writable(0), Constant(numbers));
                run(device, Shift, bindings, [20, 9, 3])?;
                target.image(0, 1).to_vec::<u8>()
            });
            let expected = bytes.chunks(11 * pixel).flat_map(|row| [&vec![0; pixel], &row[..10 * pixel]].concat());
            assert!(expected.eq(shifted), "{format:?}");
        }
    }
}

#[test]
fn one_pass_may_read_one_level_and_write_another_but_not_the_same() -> Outcome {
    let texture = device().texture(&TextureDescriptor::new_2d(R32Uint, 4, 1).mip_levels(2).label("t"))?;
    texture.write(&[5u32, 6, 7, 8])?;
    let shift =
        |levels, numbers| run(device(), Shift, (texture.levels(levels), texture.writable(1), Constant(numbers)), 2);
    shift(0..1, 1)?;
    assert_eq!(texture.image(1, 0).to_vec::<u32>()?, [0, 5]);
    assert_fails(shift(0..2, 1), "of texture `t` are both read and written in one pass");
    assert_fails(shift(2..3, 1), "the mip level is 2; the limit is 1");
    assert_fails(shift(0..1, 0), "texture `t` is R32Uint, whose channels are not Float");
    Ok(())
}

#[derive(Clone, Copy, Wide)]
struct Pixel {
    height: f32,
    column: u32,
}

/// Adds each pixel's right neighbour to it, and to what the target holds, and notes its column.
struct Neighbours;

#[shader]
impl ComputeShader for Neighbours {
    type Bindings = (Image, WritableImage);
    const THREADS: [u32; 3] = [6, 5, 1];

    fn compute<S: Lanes>(&self, (source, target): &(TextureView, WritableView), group: &ComputeGroup<S>) {
        let [left, top, _] = group.origin();
        let load = |[x, y]: [UInt<S>; 2]| PixelLanes { height: source.read([x + left, y + top]).x, column: x + left };
        let margined = ComputeImageblock::<Pixel, 7, 5>::from_fn(load);
        let mut block = ComputeImageblock::<Pixel, 6, 5>::default();
        for threads in group.threads() {
            let [x, y, _] = threads.in_group().position();
            let mut pixel = margined.get([x, y]);
            pixel.height += margined.get([x + 1, y]).height + target.read(threads.position_in_grid()).x;
            block.set([x, y], pixel, threads.active());
        }
        block.write_to(target, group.origin(), |pixel: PixelLanes<S>| {
            Vec4::new(pixel.height, pixel.column.to_float(), 0.0, 0.0)
        });
    }
}

#[test]
fn an_imageblock_carries_a_layout_from_phase_to_phase_and_into_a_texture() {
    let heights: Vec<_> = random_bytes(4, 20 * 13).into_iter().map(f32::from).collect();
    let pixels = everywhere(|device| {
        let source = device.texture(&TextureDescriptor::new_array(R32Float, 20, 13, 2))?.image(0, 1);
        let target = device.texture(&TextureDescriptor::new_array(Rg32Float, 20, 13, 2))?.image(0, 1);
        source.write(&heights)?;
        target.write(&[[0.5f32; 2]; 20 * 13])?;
        run(device, Neighbours, (source, target.writable()), [20, 13])?;
        target.to_vec::<[f32; 2]>()
    });
    for (at, pixel) in pixels.into_iter().enumerate() {
        assert_eq!(pixel, [heights[at] + if at % 20 < 19 { heights[at + 1] } else { 0.0 } + 0.5, (at % 20) as f32]);
    }
}
