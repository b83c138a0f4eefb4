use crate::common::checks::{GOLDEN_SIZE, SMALL, assert_alike, assert_golden_on_every_device, device};
use crate::skin::{self, Skin};
use crate::{Technique, draw};

const AMPLE: usize = 256 << 20;

#[test]
fn both_techniques_give_the_same_picture() {
    let device = device();
    let skin = Skin::new(&device, skin::knot(), 1_000.0).unwrap();
    let [mesh, compute] = [Technique::MeshShaders, Technique::ComputeThenDraw]
        .map(|technique| draw(&device, &skin, SMALL, technique, AMPLE).unwrap());
    assert_alike(&mesh.picture, &compute.picture, 0, "the two techniques");
}

#[test]
fn any_amount_of_hair_stays_within_the_budget_and_keeps_its_picture() {
    const BUDGET: usize = 1 << 20;
    let device = device();
    for density in [200.0, 2_000.0, 20_000.0] {
        let skin = Skin::new(&device, skin::knot(), density).unwrap();
        let [tight, ample] =
            [BUDGET, AMPLE].map(|budget| draw(&device, &skin, SMALL, Technique::MeshShaders, budget).unwrap());
        assert!(ample.counters.peak_tiling_bytes > BUDGET as u64, "a density of {density} does not strain the budget");
        assert!(tight.counters.peak_tiling_bytes <= BUDGET as u64, "{:?}", tight.counters);
        assert_alike(&tight.picture, &ample.picture, 0, &format!("a density of {density}"));
    }
}

#[test]
fn every_device_draws_the_golden() {
    for technique in [Technique::MeshShaders, Technique::ComputeThenDraw] {
        assert_golden_on_every_device(|device| {
            Ok(draw(device, &Skin::new(device, skin::knot(), 300.0)?, GOLDEN_SIZE, technique, AMPLE)?.picture)
        });
    }
}
