use smalti::*;

use crate::common::checks::{GOLDEN_SIZE, SMALL, assert_golden_on_every_device, device};
use crate::common::{Picture, stored};
use crate::per_pixel::{LUMINANCE, PerPixel, Sharpen};
use crate::statistics::{BINS, Statistics};
use crate::toon::Toon;
use crate::{apply, draw};

fn texture(device: &Device, [width, height]: [u32; 2], pixel: impl FnMut(u32) -> [f32; 4]) -> Texture {
    let texture = stored(device, PixelFormat::Rgba32Float, [width, height]).unwrap();
    texture.write(&Vec::from_iter((0..width * height).map(pixel))).unwrap();
    texture
}

/// Filters a row of 64 pixels whose halves have two linear greys, and returns its sRGB greys.
fn across_an_edge(kernel: impl ComputeShader<Bindings = (Texture, WritableImage)>, greys: [f32; 2]) -> Vec<u8> {
    let device = device();
    let input = texture(&device, [64, 1], |x| [greys[x as usize / 32]; 4]);
    let mut commands = device.queue().command_buffer("");
    let output = apply(&device, &mut commands.compute_pass(""), [64, 1], kernel, input).unwrap();
    commands.commit().wait().unwrap();
    Picture::read(&output).unwrap().pixels.iter().map(|pixel| pixel[1]).collect()
}

fn srgb(linear: f32) -> u8 {
    (255.0 * (1.055 * linear.powf(1.0 / 2.4) - 0.055)).round() as u8
}

#[test]
fn mean_and_histogram_are_those_of_a_plain_loop() {
    let device = device();
    let mut random = fastrand::Rng::with_seed(1);
    let picture = texture(&device, SMALL, |_| [(); 4].map(|()| random.f32()));
    let mut commands = device.queue().command_buffer("");
    let statistics = Statistics::measure(&device, &mut commands.compute_pass(""), &picture).unwrap();
    commands.commit().wait().unwrap();

    let pixels = picture.to_vec::<[f32; 4]>().unwrap();
    let mut sum = 0.0;
    let mut histogram = vec![0; 3 * BINS];
    for (channel, value) in pixels.iter().flat_map(|pixel| pixel[..3].iter().enumerate()) {
        sum += f64::from(value * LUMINANCE[channel]);
        histogram[channel * BINS + ((value.sqrt() * BINS as f32) as usize).min(BINS - 1)] += 1;
    }
    assert!((f64::from(statistics.mean.to_vec()[0]) - sum / pixels.len() as f64).abs() < 1e-5);
    assert_eq!(statistics.histogram.to_vec(), histogram);
}

#[test]
fn sharpening_overshoots_only_beside_an_edge() {
    // Five and one sixteenths of the blur lie across the edge, and the difference counts 1.5 times.
    let overshoots = [0.0, 1.0, 5.0].map(|sixteenths| 1.5 * 0.2 * sixteenths / 16.0);
    let row = across_an_edge(PerPixel(Sharpen), [0.3, 0.5]);
    assert_eq!(row[29..32], overshoots.map(|overshoot| srgb(0.3 - overshoot)));
    assert_eq!([row[34], row[33], row[32]], overshoots.map(|overshoot| srgb(0.5 + overshoot)));
}

#[test]
fn toon_rounds_lightness_and_inks_the_dark_side_of_an_edge() {
    let grey = |lightness: f32| ((lightness + 16.0) / 116.0).powi(3);
    let row = across_an_edge(Toon, [grey(32.0), grey(77.0)]);
    assert_eq!(row[..28], [srgb(grey(30.0)); 28]);
    assert!(row[31] < row[0] / 2);
    assert_eq!(row[32..], [srgb(grey(80.0)); 32]);
}

#[test]
fn every_device_draws_the_golden() {
    assert_golden_on_every_device(|device| draw(device, GOLDEN_SIZE));
}
