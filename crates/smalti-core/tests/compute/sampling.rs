use smalti::AddressMode::*;
use smalti::PixelFormat::*;
use smalti::*;

use crate::probe::*;
use crate::reference::{Known, Settings};
use crate::support::*;

const MODES: [AddressMode; 5] = [Repeat, MirrorRepeat, ClampToEdge, MirrorClampToEdge, ClampToBorder];

#[track_caller]
fn check(known: &Known, settings: Settings, method: Method, tolerance: f64) {
    let probes = random_probes(7);
    let colors = everywhere(|device| sample(device, &known.texture, &settings.descriptor(), method, &probes));
    for (probe, color) in probes.iter().zip(colors) {
        let expected = known.sample(&settings, method, probe);
        let is_close = color.iter().zip(expected).all(|(&a, b)| (f64::from(a) - b).abs() <= tolerance);
        assert!(is_close, "{color:?}, not {expected:?}\n{probe:?}\n{settings:?}\n{:?}", known.texture);
    }
}

fn every_kind(format: PixelFormat) -> [Known; 4] {
    let plane = [TextureDescriptor::new_2d(format, 24, 13), TextureDescriptor::new_array(format, 16, 8, 3)];
    let [flat, array] = plane.map(Known::new);
    [
        flat,
        array,
        Known::new(TextureDescriptor::new_cube(format, 6)),
        Known::new(TextureDescriptor::new_3d(format, 5, 8, 11)),
    ]
}

#[test]
fn every_filter_matches_the_reference_on_every_kind() {
    for known in every_kind(Rgba8Unorm) {
        for mip in [MipFilter::None, MipFilter::Nearest, MipFilter::Linear] {
            for min in [Filter::Nearest, Filter::Linear] {
                for mag in [Filter::Nearest, Filter::Linear] {
                    check(&known, Settings { min, mag, mip, ..Settings::TRILINEAR }, Method::Level, 1e-5);
                }
            }
        }
    }
}

#[test]
fn every_address_mode_matches_the_reference_on_every_axis() {
    for known in every_kind(Rgba8Unorm) {
        for first in 0..MODES.len() {
            let modes = [0, 1, 2].map(|axis| MODES[(first + axis) % MODES.len()]);
            for min in [Filter::Nearest, Filter::Linear] {
                check(&known, Settings { min, modes, ..Settings::TRILINEAR }, Method::Level, 1e-5);
            }
        }
    }
}

#[test]
fn formats_are_decoded_before_they_are_filtered() {
    for format in [Bgra8Unorm, Rgba8UnormSrgb, Rg8Unorm, Rgba16Unorm, Rgba32Float, Depth32Float] {
        for known in every_kind(format) {
            check(&known, Settings::TRILINEAR, Method::Level, if format == Rgba8UnormSrgb { 5e-4 } else { 1e-5 });
        }
    }
}

#[test]
fn gradients_choose_the_level_with_its_bias_and_clamp() {
    for known in every_kind(Rgba8Unorm) {
        check(&known, Settings::TRILINEAR, Method::Gradient, 1e-3);
        check(&known, Settings { bias: 0.75, lods: [0.5, 2.25], ..Settings::TRILINEAR }, Method::Gradient, 1e-3);
    }
}

#[test]
fn anisotropic_taps_match_the_reference() {
    for known in every_kind(Rgba8Unorm) {
        for anisotropy in [2, 16] {
            check(&known, Settings { anisotropy, ..Settings::TRILINEAR }, Method::Gradient, 1e-3);
        }
    }
}

#[test]
fn anisotropy_keeps_stripes_that_trilinear_filtering_blurs() -> Outcome {
    let texture = device().texture(&TextureDescriptor::new_2d(R8Unorm, 32, 32).mipmapped())?;
    texture.write(&[[255u8, 0]; 16 * 32])?;
    blit(device(), |pass| pass.generate_mipmaps(&texture))?;
    let probe =
        Probe { point: [4.5 / 32.0, 0.5, 0.0], dx: [1.0 / 32.0, 0.0, 0.0], dy: [0.0, 0.25, 0.0], ..Probe::default() };
    for (taps, expected) in [(1, 0.5), (8, 1.0)] {
        let sampler = SamplerDescriptor::trilinear().max_anisotropy(taps);
        assert!((sample(device(), &texture, &sampler, Method::Gradient, &[probe])?[0][0] - expected).abs() < 0.003);
    }
    Ok(())
}

#[test]
fn comparisons_are_made_before_they_are_filtered() {
    for known in every_kind(Depth32Float) {
        for mode in [ClampToEdge, ClampToBorder] {
            check(&known, Settings { modes: [mode; 3], ..Settings::TRILINEAR }, Method::Compare, 1e-5);
        }
    }
}

#[test]
fn every_srgb_byte_is_filtered_to_within_a_sixteenth_of_a_step() -> Outcome {
    let texture = device().texture(&TextureDescriptor::new_2d(Rgba8UnormSrgb, 256, 1))?;
    texture.write(&(0..=255u8).map(|byte| [byte, byte, byte, 255]).collect::<Vec<_>>())?;
    let probes = probes_at((0..256).map(|x| [(x as f32 + 0.5) / 256.0, 0.3]), 0.0);
    let colors = sample(device(), &texture, &SamplerDescriptor::trilinear(), Method::Level, &probes)?;
    for (byte, [r, g, b, a]) in (0..256).zip(&colors) {
        let [low, high] = [-0.0625, 0.0625].map(|step| linear_from_srgb((f64::from(byte) + step) / 255.0) as f32);
        assert!((low..high).contains(r) && r == g && r == b && *a == 1.0, "{byte}");
    }
    assert_eq!([colors[0][0], colors[255][0]], [0.0, 1.0]);
    Ok(())
}

#[test]
fn any_number_gives_a_colour_of_the_texture_whatever_the_other_lanes_hold() {
    let odd =
        [f32::NAN, -f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -3e9, 1e-42, -1e-9, -0.0, 0.0, 1.0, 0.3];
    let mut random = fastrand::Rng::with_seed(3);
    let mut three = || [(); 3].map(|()| odd[random.usize(..odd.len())]);
    let probe =
        |_| Probe { point: three(), slice: u32::MAX, dx: three(), dy: three(), lod: three()[0], reference: 0.0 };
    let probes: Vec<_> = (0..150).map(probe).collect();
    for known in every_kind(Rgba8Unorm) {
        for (mode, method) in MODES.into_iter().flat_map(|mode| [(mode, Method::Level), (mode, Method::Gradient)]) {
            let sampler = Settings { modes: [mode; 3], anisotropy: 4, ..Settings::TRILINEAR }.descriptor();
            let colors = everywhere(|device| sample(device, &known.texture, &sampler, method, &probes));
            assert!(colors.as_flattened().iter().all(|channel| (0.0..=1.0).contains(channel)), "{mode:?}");
            let alone: Vec<_> = probes.iter().flat_map(|&probe| [probe; LANES]).collect();
            let alone = sample(device(), &known.texture, &sampler, method, &alone).unwrap();
            assert!(alone.into_iter().step_by(LANES).eq(colors), "{mode:?}");
        }
    }
}

#[test]
fn an_infinite_texel_does_not_spoil_its_neighbours() -> Outcome {
    let texture = device().texture(&TextureDescriptor::new_2d(R32Float, 4, 1))?;
    texture.write(&[2.0, f32::INFINITY, 3.0, 4.0])?;
    let probes = probes_at([0.125, 0.25, 0.5, 0.625].map(|x| [x, 0.5]), 0.0);
    let colors = sample(device(), &texture, &SamplerDescriptor::trilinear(), Method::Level, &probes)?;
    assert!(colors.iter().map(|color| color[0]).eq([2.0, f32::INFINITY, f32::INFINITY, 3.0]));
    Ok(())
}

#[test]
fn misuse_is_reported_by_name() -> Outcome {
    let sampler = SamplerDescriptor::default().label("soft");
    let refused = |descriptor| device().sampler(&descriptor);
    assert_fails(refused(sampler.clone().max_anisotropy(17)), "sampler `soft`: the anisotropy is 17; the limit is 16");
    assert_fails(refused(sampler.clone().lod_min(3.0).lod_max(2.0)), "from 3 to 2");
    assert_fails(refused(sampler.clone().lod_bias(f32::NAN)), "bias of NaN");
    let try_on = |descriptor: TextureDescriptor, method| {
        sample(device(), &device().texture(&descriptor.label("t"))?, &sampler, method, &[Probe::default()])
    };
    let plain = TextureDescriptor::new_2d(Depth32Float, 2, 2);
    assert_fails(try_on(TextureDescriptor::new_2d(R32Uint, 2, 2), Method::Level), "texture `t` is R32Uint");
    assert_fails(try_on(plain.clone().samples(4), Method::Level), "texture `t` is multisampled");
    assert_fails(try_on(plain.clone().storage_mode(StorageMode::Memoryless), Method::Level), "memoryless");
    assert_fails(try_on(plain, Method::Compare), "sampler `soft` has no compare function");
    Ok(())
}
