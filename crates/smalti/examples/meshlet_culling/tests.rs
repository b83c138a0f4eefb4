use crate::common::checks::{GOLDEN_SIZE, SMALL, assert_alike, assert_golden_on_every_device, device};
use crate::{Technique, draw, scene};

#[test]
fn both_techniques_give_the_same_picture() {
    let device = device();
    let scene = scene(&device, SMALL, 7, 16).unwrap();
    let [mesh, compute] = [Technique::MeshShaders, Technique::ComputeThenDraw]
        .map(|technique| draw(&device, &scene, SMALL, technique).unwrap());
    assert_alike(&mesh.0, &compute.0, 0, "the two techniques");
}

#[test]
fn cones_save_meshlets_and_change_no_pixel() {
    // Meshlets must be small to have narrow cones, and the picture large to need them.
    let device = device();
    let size = [640, 360];
    let scene = scene(&device, size, 1, 32).unwrap();
    let (with, fewer) = draw(&device, &scene, size, Technique::MeshShaders).unwrap();
    scene.model.meshlets.write(|all| all.iter_mut().for_each(|meshlet| meshlet.cone_cutoff = 2.0));
    let (without, more) = draw(&device, &scene, size, Technique::MeshShaders).unwrap();
    assert!(fewer.groups_launched < more.groups_launched);
    assert_alike(&with, &without, 0, "with and without cones");
}

#[test]
fn every_device_draws_the_golden() {
    for technique in [Technique::MeshShaders, Technique::ComputeThenDraw] {
        assert_golden_on_every_device(|device| {
            Ok(draw(device, &scene(device, GOLDEN_SIZE, 3, 12)?, GOLDEN_SIZE, technique)?.0)
        });
    }
}
