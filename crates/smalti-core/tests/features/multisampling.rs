//! Sample positions, shading rates and resolves.

use smalti::PixelFormat::*;
use smalti::*;

use crate::shaders::Paint;
use crate::support::*;

const COUNTS: [u32; 3] = [2, 4, 8];

/// Every sample of a pass with one attachment of floats.
fn samples_of(samples: u32, record: impl FnOnce(&mut RenderEncoder) -> Outcome) -> Outcome<(Vec<Rgba>, Counters)> {
    let target = device().texture(&describe(Rgba32Float).samples(samples))?;
    let counters = render(&RenderPassDescriptor::default().color(&target), record)?;
    Ok((target.to_vec()?, counters))
}

/// A micro-triangle around one sample of a pixel.
fn micro_triangle(pixel: [f32; 2], [x, y]: [i64; 2], depth: f32, color: Rgba) -> Vec<Vertex> {
    let [x, y] = [pixel[0] + x as f32 / 16.0, pixel[1] + y as f32 / 16.0];
    rectangle([x, y, x + 1.0 / 256.0, y + 1.0 / 256.0], depth, color)
}

#[test]
fn samples_lie_at_the_standard_positions() -> Outcome {
    let sixteenths = (0..256).map(|at| [at % 16, at / 16]);
    let micro_triangles =
        sixteenths.flat_map(|[x, y]| micro_triangle([41.0, 17.0], [x, y], 0.0, [x as f32, y as f32, 0.0, 1.0]));
    let micro_triangles: Vec<_> = micro_triangles.collect();
    for samples in [1, 2, 4, 8] {
        let mut expected = vec![BLANK; PIXELS * samples as usize];
        for (sample, &[x, y]) in sample_positions(samples).iter().enumerate() {
            expected[(17 * 70 + 41) * samples as usize + sample] = [x as f32, y as f32, 0.0, 1.0];
        }
        assert_same(&samples_of(samples, |pass| paint(pass, &micro_triangles))?.0, &expected, samples);
    }
    Ok(())
}

#[test]
fn depth_is_taken_at_each_sample_and_colour_at_the_centre() -> Outcome {
    let depth_at = |[x, y]: [f32; 2]| x / 256.0 + y / 512.0;
    let corners =
        [[0.0, 0.0], [200.0, 0.0], [0.0, 200.0]].map(|at| Vertex::at(at, depth_at(at), [at[0], at[1], 0.0, 0.0]));
    for samples in COUNTS {
        let [color, depth] =
            [Rgba32Float, Depth32Float].map(|format| device().texture(&describe(format).samples(samples)));
        let color = color?;
        let depth = depth?;
        render(&RenderPassDescriptor::default().color(&color).depth(&depth), |pass| {
            pass.set_depth_stencil(&depth_test(CompareFunction::Less, true)?);
            paint(pass, &corners)
        })?;
        let places = centres(SIZE).flat_map(|centre| sample_positions(samples).iter().map(move |at| (centre, at)));
        for ((([x, y], at), color), depth) in places.zip(color.to_vec::<Rgba>()?).zip(depth.to_vec::<f32>()?) {
            assert!(is_close(color, [x, y, 0.0, 0.0], 1e-4), "{color:?} at {x}, {y}");
            assert!(is_close(
                [depth],
                [depth_at([x + (at[0] - 8) as f32 / 16.0, y + (at[1] - 8) as f32 / 16.0])],
                1e-6
            ));
        }
    }
    Ok(())
}

struct ShowCoverage;

#[shader]
impl FragmentShader for ShowCoverage {
    const EFFECTS: Effects = Effects::COVERAGE;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        fragments.coverage().to_int().to_float().into()
    }
}

#[test]
fn a_fragment_reads_a_bit_for_each_sample_that_it_covers() -> Outcome {
    let left = [[0.5, -200.0], [0.5, 200.0], [-200.0, 0.0]].map(|at| Vertex::at(at, 0.0, WHITE));
    for (samples, bits) in [(2, 0b10), (4, 0b0101), (8, 0b0011_1010)] {
        let (all, _) = samples_of(samples, |pass| draw(pass, &shading(placing(), ShowCoverage)?, &left))?;
        let expected = (0..samples).map(|sample| [((bits >> sample & 1) * bits) as f32; 4]);
        assert_eq!(all[..samples as usize], Vec::from_iter(expected));
    }
    Ok(())
}

/// Adds 1 to what the attachment holds.
struct Increment;

#[shader]
impl FragmentShader for Increment {
    const EFFECTS: Effects = Effects::FRAMEBUFFER_FETCH;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        fragments.color::<Vec4<S>>(0) + 1.0
    }
}

#[test]
fn programmable_blending_runs_once_for_each_unique_colour() -> Outcome {
    let cover = [[0.0, 0.0], [200.0, 0.0], [0.0, 200.0]].map(|at| Vertex::at(at, 0.0, WHITE));
    for samples in COUNTS {
        // The two halves of the backdrop have one colour, so the only true edge is the column that is half covered.
        let invocations = |layers: usize| {
            let (_, counters) = samples_of(samples, |pass| {
                paint(pass, &[backdrop(0.0, [0.5; 4]), rectangle([0.0, 0.0, 9.5, 45.0], 0.0, WHITE)].concat())?;
                draw(pass, &shading(placing(), Increment)?, &cover.repeat(layers))
            })?;
            Ok(counters.fragment_invocations)
        };
        assert_eq!(invocations(3)? - invocations(0)?, 3 * (69 * 45 + 45 * 2));
    }
    Ok(())
}

#[test]
fn alpha_to_coverage_covers_the_share_of_samples_that_alpha_says() -> Outcome {
    let pipeline = device().render_pipeline(&placing().fragment(Paint).color(Rgba32Float).alpha_to_coverage(true))?;
    let alpha = |x: f32| (x - 5.0) / 60.0;
    let ramp = [[0.0, 0.0], [200.0, 0.0], [0.0, 200.0]].map(|at| Vertex::at(at, 0.0, [1.0, 0.0, 0.0, alpha(at[0])]));
    for samples in [1, 2, 4, 8] {
        let (all, _) = samples_of(samples, |pass| draw(pass, &pipeline, &ramp))?;
        for ([x, _], pixel) in centres(SIZE).zip(all.chunks(samples as usize)) {
            let covered: f32 = pixel.iter().map(|sample| sample[0]).sum();
            assert!(
                (covered - alpha(x).clamp(0.0, 1.0) * samples as f32).abs() <= 0.501,
                "{covered} of {samples} at {x}"
            );
        }
    }
    Ok(())
}

#[test]
fn a_resolve_averages_srgb_in_linear_light_and_picks_depth_by_its_filter() -> Outcome {
    let micro_triangles = sample_positions(4).iter().zip([0.5, 0.75, 0.125, 0.25]).enumerate();
    let micro_triangles = micro_triangles
        .flat_map(|(sample, (&at, depth))| micro_triangle([0.0; 2], at, depth, [(sample % 2) as f32; 4]));
    let micro_triangles: Vec<_> = micro_triangles.collect();
    for (filter, kept) in [(DepthResolve::Sample0, 0.5), (DepthResolve::Min, 0.125), (DepthResolve::Max, 0.75)] {
        let color = texture(Rgba8UnormSrgb)?;
        let depth = texture(Depth32Float)?;
        let pass = RenderPassDescriptor::default()
            .color(Attachment::new(&memoryless(Rgba8UnormSrgb, 4)?).resolve(&color))
            .depth(Attachment::new(&memoryless(Depth32Float, 4)?).resolve(&depth))
            .depth_resolve(filter);
        let counters = render(&pass, |pass| {
            pass.set_depth_stencil(&depth_test(CompareFunction::Less, true)?);
            draw(pass, &painting(Rgba8UnormSrgb)?, &micro_triangles)
        })?;
        // Half of linear light is sRGB code 187.5 and a little.
        assert_eq!(color.to_vec::<[u8; 4]>()?[..2], [[188, 188, 188, 128], [0; 4]]);
        assert_eq!(depth.to_vec::<f32>()?[..2], [kept, 1.0]);
        assert_eq!(counters.bytes_stored, 8 * PIXELS as u64);
    }
    Ok(())
}

/// Gives all samples the mean of their tone-mapped colours.
struct ToneMappedResolve;

#[shader]
impl TileShader for ToneMappedResolve {
    fn tile<S: Lanes>(&self, _: &(), tile: &mut Tile<'_, S>) {
        for block in tile.blocks() {
            let mut sum = Vec4::from(0.0);
            for sample in 0..tile.samples() {
                let color: Vec4<S> = tile.color(&block, 0, sample);
                sum += color / (color + 1.0);
            }
            tile.set_color(&block, 0, sum / tile.samples() as f32);
        }
    }
}

#[test]
fn after_a_custom_resolve_in_mid_pass_blending_runs_once_for_every_pixel() -> Outcome {
    let cover = [[0.0, 0.0], [200.0, 0.0], [0.0, 200.0]].map(|at| Vertex::at(at, 0.0, WHITE));
    let bright = [[9.5, -200.0], [9.5, 200.0], [-200.0, 0.0]].map(|at| Vertex::at(at, 0.0, [3.0; 4]));
    for samples in COUNTS {
        let (all, counters) = samples_of(samples, |pass| {
            paint(pass, &bright)?;
            pass.dispatch_tile(&device().tile_pipeline(&TilePipelineDescriptor::new(ToneMappedResolve))?)?;
            draw(pass, &shading(placing(), Increment)?, &cover)
        })?;
        let pixels = centres(SIZE).map(|[x, _]| [1.0 + 0.75 * (10.0 - x).clamp(0.0, 1.0); 4]);
        assert_same(&all, &Vec::from_iter(pixels.flat_map(|color| vec![color; samples as usize])), samples);
        assert_eq!(counters.fragment_invocations, 10 * 45 + PIXELS as u64);
    }
    Ok(())
}

/// Which of three layers each sample of each pixel shows, and micro-triangles that draw just that. Every third pixel
/// has one.
fn layers_by_sample(samples: u32) -> (Vec<u32>, Vec<Vertex>) {
    let mut random = fastrand::Rng::with_seed(samples.into());
    let mut layers = Vec::new();
    let mut micro_triangles = Vec::new();
    for (pixel, [x, y]) in centres(SIZE).enumerate() {
        for &at in sample_positions(samples) {
            let layer = if pixel % 3 == 0 || y > 9.0 { 0 } else { random.u32(..3) };
            micro_triangles.extend(
                micro_triangle([x - 0.5, y - 0.5], at, 0.0, [layer as f32; 4]).into_iter().filter(|_| layer > 0),
            );
            layers.push(layer);
        }
    }
    (layers, micro_triangles)
}

/// The coverage of each layer of a pixel, in the order of their lowest samples.
fn unique_coverages(layers: &[u32]) -> Vec<u32> {
    let coverage = |layer| layers.iter().rev().fold(0, |bits, own| bits << 1 | u32::from(own == layer));
    let firsts = layers.iter().enumerate().filter(|(sample, layer)| !layers[..*sample].contains(layer));
    firsts.map(|(_, layer)| coverage(layer)).collect()
}

#[test]
fn framebuffer_fetch_gives_each_unique_colour_its_own_result() -> Outcome {
    let cover = [[0.0, 0.0], [200.0, 0.0], [0.0, 200.0]].map(|at| Vertex::at(at, 0.0, WHITE));
    for samples in COUNTS {
        let (layers, micro_triangles) = layers_by_sample(samples);
        let (_, beneath) = samples_of(samples, |pass| paint(pass, &micro_triangles))?;
        let (all, counters) = samples_of(samples, |pass| {
            paint(pass, &micro_triangles)?;
            draw(pass, &shading(placing(), Increment)?, &cover)
        })?;
        assert_same(&all, &Vec::from_iter(layers.iter().map(|&layer| [layer as f32 + 1.0; 4])), samples);
        let colors: usize = layers.chunks(samples as usize).map(|pixel| unique_coverages(pixel).len()).sum();
        assert_eq!(counters.fragment_invocations - beneath.fragment_invocations, colors as u64);
    }
    Ok(())
}

/// Replaces each unique colour with its red, its coverage, its number of samples and its place among the others.
struct DescribeColors;

#[shader]
impl TileShader for DescribeColors {
    fn tile<S: Lanes>(&self, _: &(), tile: &mut Tile<'_, S>) {
        for block in tile.blocks() {
            for (place, unique) in tile.unique_colors(&block).enumerate() {
                let red = tile.color_of::<Vec4<S>>(&unique, 0).x;
                let facts = Vec4::new(red, unique.coverage().to_float(), unique.samples().to_float(), place as f32);
                tile.set_samples(&block, 0, unique.coverage(), facts);
            }
        }
    }
}

#[test]
fn a_tile_shader_reads_each_unique_colour_with_its_coverage() -> Outcome {
    for samples in [1, 2, 4, 8] {
        let (layers, micro_triangles) = layers_by_sample(samples);
        let of_pixel = |pixel: &[u32]| {
            let coverages = unique_coverages(pixel);
            let of_sample = |(sample, &layer): (usize, &u32)| {
                let place = coverages.iter().position(|coverage| coverage >> sample & 1 != 0).unwrap();
                [layer, coverages[place], coverages[place].count_ones(), place as u32].map(|fact| fact as f32)
            };
            Vec::from_iter(pixel.iter().enumerate().map(of_sample))
        };
        let expected = Vec::from_iter(layers.chunks(samples as usize).flat_map(of_pixel));
        for on in DEVICES.iter() {
            let target = on.texture(&describe(Rgba32Float).samples(samples))?;
            render_on(on, &RenderPassDescriptor::default().color(&target).tile_size(TILE), |pass| {
                paint(pass, &micro_triangles)?;
                pass.dispatch_tile(&on.tile_pipeline(&TilePipelineDescriptor::new(DescribeColors))?)
            })?;
            assert_same(&target.to_vec::<Rgba>()?, &expected, (samples, on));
        }
    }
    Ok(())
}
