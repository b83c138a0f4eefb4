use crate::common::checks::{GOLDEN_SIZE, assert_golden_on_every_device, device};
use crate::draw;

#[test]
fn centroid_has_a_third_of_each_colour() {
    // The centroid lies at y = -0.8 / 3: the centre of row 47 of 75. A third is 156 in sRGB.
    assert_eq!(draw(&device(), [101, 75]).unwrap().pixels[47 * 101 + 50], [156, 156, 156, 255]);
}

#[test]
fn every_device_draws_the_golden() {
    assert_golden_on_every_device(|device| draw(device, GOLDEN_SIZE));
}
