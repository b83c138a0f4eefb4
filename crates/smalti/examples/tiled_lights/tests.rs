use smalti::*;

use crate::common::Light;
use crate::common::checks::{GOLDEN_SIZE, assert_alike, assert_golden_on_every_device, device};
use crate::{CullLights, LIGHTS, LightList, draw};

struct KeepAll;

#[shader]
impl TileShader for KeepAll {
    type Bindings = Buffer<Light>;

    fn tile<S: Lanes>(&self, lights: &Slice<Light>, tile: &mut Tile<S>) {
        assert_eq!(lights.len(), LIGHTS);
        *tile.memory() = LightList { count: LIGHTS as u32, lights: std::array::from_fn(|index| index as u32) };
    }
}

#[test]
fn culling_lights_changes_no_pixel() {
    let device = device();
    let size = [131, 70];
    assert_alike(
        &draw(&device, size, CullLights).unwrap(),
        &draw(&device, size, KeepAll).unwrap(),
        0,
        "culled and all",
    );
}

#[test]
fn every_device_draws_the_golden() {
    assert_golden_on_every_device(|device| draw(device, GOLDEN_SIZE, CullLights));
}
