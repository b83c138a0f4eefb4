use crate::common::checks::{SMALL, assert_alike, assert_same_on_every_device, device};
use crate::skin::{self, Skin};
use crate::{Way, draw};

const AMPLE: usize = 256 << 20;

#[test]
fn both_ways_give_the_same_picture() {
    let device = device();
    let skin = Skin::new(&device, skin::knot(), 1_000.0).unwrap();
    let [mesh, compute] =
        [Way::MeshShaders, Way::ComputeThenDraw].map(|way| draw(&device, &skin, SMALL, way, AMPLE).unwrap());
    assert_alike(&mesh.picture, &compute.picture, 0, "the two ways");
}

#[test]
fn any_amount_of_hair_stays_within_the_budget_and_keeps_its_picture() {
    const BUDGET: usize = 1 << 20;
    let device = device();
    for density in [200.0, 2_000.0, 20_000.0] {
        let skin = Skin::new(&device, skin::knot(), density).unwrap();
        let [tight, ample] =
            [BUDGET, AMPLE].map(|budget| draw(&device, &skin, SMALL, Way::MeshShaders, budget).unwrap());
        assert!(ample.counters.peak_tiling_bytes > BUDGET as u64, "a density of {density} does not strain the budget");
        assert!(tight.counters.peak_tiling_bytes <= BUDGET as u64, "{:?}", tight.counters);
        assert_alike(&tight.picture, &ample.picture, 0, &format!("a density of {density}"));
    }
}

#[test]
fn every_device_gives_the_same_bits() {
    for way in [Way::MeshShaders, Way::ComputeThenDraw] {
        assert_same_on_every_device(|device| {
            Ok(draw(device, &Skin::new(device, skin::knot(), 300.0)?, SMALL, way, AMPLE)?.picture)
        });
    }
}
