use smalti_formats::{AlphaMode, Image, Model, Texture, Transmission};
use smalti_scene::{Color, Shading};

use crate::support::*;

/// Porter and Duff's "over", from the last colour to the first. The result is premultiplied.
fn over(colors: &[[f32; 4]]) -> [f32; 4] {
    let lay = |behind: [f32; 4], &[r, g, b, alpha]: &[f32; 4]| {
        std::array::from_fn(|channel| [r, g, b, 1.0][channel] * alpha + behind[channel] * (1.0 - alpha))
    };
    colors.iter().rev().fold([0.0; 4], lay)
}

/// Random colours, and a model of them from front to back whose panes come in a random order.
fn shuffled(count: usize, alpha: f32, order: u64) -> (Vec<[f32; 4]>, Model) {
    let mut random = fastrand::Rng::with_seed(7);
    let colors: Vec<_> = (0..count).map(|_| [random.f32(), random.f32(), random.f32(), alpha]).collect();
    let mut layers: Vec<_> = (0..count).map(|layer| (layer as f32 * -0.02, material(colors[layer]))).collect();
    fastrand::Rng::with_seed(order).shuffle(&mut layers);
    (colors, panes(layers))
}

#[test]
fn twelve_layers_blend_exactly_in_any_order() {
    for (count, samples) in [(1, 1), (2, 4), (5, 2), (12, 1), (12, 8)] {
        let mut settings = settings(Shading::Unlit);
        settings.samples = samples;
        let (colors, model) = shuffled(count, 0.3, 1);
        let picture = draw(&model, &settings);
        assert_near(at(&picture, 0.4, -0.2), over(&colors), 3e-3);
        assert!(picture == draw(&shuffled(count, 0.3, 2).1, &settings));
    }
}

#[test]
fn further_layers_keep_the_opacity_and_ignore_the_order_too() {
    let (colors, model) = shuffled(40, 0.08, 1);
    let settings = settings(Shading::Unlit);
    let picture = draw(&model, &settings);
    // On the diagonal, each pane gives two fragments.
    for pixel in [at(&picture, 0.4, -0.2), at(&picture, 0.01, 0.01)] {
        assert_near(pixel, over(&colors), 0.04);
        assert_near([pixel[3]], [1.0 - 0.92f32.powi(40)], 3e-3);
    }
    assert!(picture == draw(&shuffled(40, 0.08, 2).1, &settings));
}

#[test]
fn an_opaque_surface_hides_the_layers_behind_it_and_no_seam_shows() {
    let colors = [[1.0, 0.0, 0.0, 0.5], [0.0, 0.5, 0.0, 1.0], [0.0, 0.0, 1.0, 0.5]];
    let picture =
        draw(&panes([2, 0, 1].map(|layer| (layer as f32 * -0.1, material(colors[layer])))), &settings(Shading::Unlit));
    for step in -20..20 {
        assert_near(at(&picture, step as f32 / 32.0, 0.1), over(&colors), 2e-3);
    }
}

#[test]
fn surfaces_that_cross_are_ordered_at_each_pixel() {
    let red = [1.0, 0.0, 0.0, 0.6];
    let blue = [0.0, 0.0, 1.0, 0.6];
    let mut model = panes([(0.0, material(red))]);
    add_face(&mut model, [[-1.0, -1.0, -1.0], [2.0, 0.0, 2.0], [0.0, 2.0, 0.0]], material(blue));
    let picture = draw(&model, &settings(Shading::Unlit));
    assert_near(at(&picture, -0.1, 0.4), over(&[red, blue]), 2e-3);
    assert_near(at(&picture, 0.1, 0.4), over(&[blue, red]), 2e-3);
}

#[test]
fn transparent_edges_keep_the_colour_of_their_surface() {
    let mut settings = settings(Shading::Unlit);
    settings.hdr = false;
    for mode in [AlphaMode::Blend, AlphaMode::Mask { cutoff: 0.3 }] {
        let mut leaf = material([1.0; 4]);
        leaf.alpha_mode = mode;
        leaf.base_color_texture = Some(Texture::new(0));
        let mut model = panes([(0.0, leaf)]);
        model.images = vec![Image::new(2, 1, vec![255, 255, 255, 255, 0, 0, 0, 0])];
        let picture = draw_from(&camera(0.0), &model, &settings).to_rgba8().unwrap();
        let partial: Vec<_> = picture.iter().filter(|pixel| (32..255).contains(&pixel[3])).collect();
        assert!(partial.len() > 40 && partial.iter().all(|pixel| pixel[..3].iter().all(|&code| code >= 250)));
        assert!(at(&picture, -0.38, 0.0)[3] > 245 && at(&picture, 0.38, 0.0)[3] < 10);
    }
}

#[test]
fn a_translucent_forced_colour_shows_the_inside_of_an_opaque_model() {
    let mut settings = settings(Shading::Unlit);
    settings.color = Some(Color([255, 0, 0, 51]));
    let picture = draw(&panes([0.0, -0.5].map(|z| (z, material([0.0, 1.0, 0.0, 1.0])))), &settings);
    assert_near(at(&picture, 0.4, -0.2), [0.36, 0.0, 0.0, 0.36], 2e-3);
}

#[test]
fn coloured_glass_tints_what_is_behind_it() {
    let mut glass = material([1.0, 0.5, 0.0, 1.0]);
    let mut wall = material([0.5, 0.5, 0.5, 1.0]);
    // An index of 1 reflects nothing.
    glass.transmission = Some(with(Transmission::default(), |transmission| transmission.factor = 1.0));
    glass.ior = 1.0;
    glass.roughness = 0.0;
    wall.unlit = true;
    let model = panes([(0.0, glass), (-0.5, wall)]);
    assert_near(at(&draw(&model, &settings(Shading::Pbr)), 0.4, -0.2), [0.5, 0.25, 0.0, 1.0], 3e-3);
    assert_near(at(&draw(&model, &settings(Shading::Unlit)), 0.4, -0.2), [1.0, 0.5, 0.0, 1.0], 3e-3);
}
