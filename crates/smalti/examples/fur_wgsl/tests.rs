use smalti::Device;
use smalti::wgsl::{Library, Source};

use crate::common::checks::{SMALL, assert_alike, assert_same_on_every_device, device};
use crate::common::{Picture, Result};
use crate::skin::{self, Skin};
use crate::{SHADERS, draw};

fn picture(device: &Device, shaders: &str) -> Result<Picture> {
    draw(device, &Library::new(Source::new("fur.wgsl", shaders))?, &Skin::new(device, skin::knot(), 3_000.0)?, SMALL)
}

#[test]
fn hair_stays_in_its_bounds_and_looks_the_same_without_them() {
    let [with, without] =
        [SHADERS, &SHADERS.replace("smalti_", "ignored_")].map(|text| picture(&device(), text).unwrap());
    assert_alike(&with, &without, 0, "with and without bounds");
}

#[test]
fn every_device_gives_the_same_bits() {
    assert_same_on_every_device(|device| picture(device, SHADERS));
}
