use smalti::Device;
use smalti::wgsl::{Library, Source};

use crate::common::checks::{GOLDEN_SIZE, SMALL, assert_alike, assert_golden_on_every_device, device};
use crate::common::{Picture, Result, Size};
use crate::skin::{self, Skin};
use crate::{SHADERS, draw};

fn picture(device: &Device, shaders: &str, size: Size) -> Result<Picture> {
    draw(device, &Library::new(Source::new("fur.wgsl", shaders))?, &Skin::new(device, skin::knot(), 3_000.0)?, size)
}

#[test]
fn hair_stays_in_its_bounds_and_looks_the_same_without_them() {
    let [with, without] =
        [SHADERS, &SHADERS.replace("smalti_", "ignored_")].map(|text| picture(&device(), text, SMALL).unwrap());
    assert_alike(&with, &without, 0, "with and without bounds");
}

#[test]
fn every_device_draws_the_golden() {
    assert_golden_on_every_device(|device| picture(device, SHADERS, GOLDEN_SIZE));
}
