use crate::common::checks::{GOLDEN_SIZE, SMALL, assert_alike, assert_golden_on_every_device, device};
use crate::draw;

#[test]
fn resolve_equals_tone_mapping_each_sample_and_shades_fewer() {
    let device = device();
    let [early, late] = [true, false].map(|resolves_early| draw(&device, SMALL, 0, resolves_early).unwrap());
    // The late way rounds each sample to eight bits.
    assert_alike(&early.0, &late.0, 1, "early and late resolves");
    // Tone mapping runs for each unique colour of a pixel.
    assert!(early.1.fragment_invocations < late.1.fragment_invocations);
}

#[test]
fn every_device_draws_the_golden() {
    assert_golden_on_every_device(|device| Ok(draw(device, GOLDEN_SIZE, 8_192, true)?.0));
}
