use crate::common::checks::{GOLDEN_SIZE, SMALL, assert_alike, assert_golden_on_every_device, device};
use crate::{Technique, Temple, draw};

#[test]
fn one_pass_gives_the_picture_of_two_and_stores_nothing_else() {
    let device = device();
    let temple = Temple::new(&device).unwrap();
    let [one, two] =
        [Technique::OnePass, Technique::TwoPasses].map(|technique| draw(&device, &temple, SMALL, technique).unwrap());
    assert_alike(&one.0, &two.0, 0, "the two techniques");

    // The light takes 8 bytes for each pixel; the picture, the depth and each part of the G-buffer take 4.
    let pixels = u64::from(SMALL[0] * SMALL[1]);
    let [one, two] =
        [one.1, two.1].map(|passes| Vec::from_iter(passes.iter().map(|pass| [pass.bytes_loaded, pass.bytes_stored])));
    assert_eq!(one, [[0, 4 * pixels]]);
    assert_eq!(two, [[0, 24 * pixels], [12 * pixels, 4 * pixels]]);
}

#[test]
fn larger_volumes_shade_more_and_find_no_more_light() {
    let device = device();
    let temple = Temple::new(&device).unwrap();
    let (tight, fewer) = draw(&device, &temple, SMALL, Technique::OnePass).unwrap();
    // Some of these hold the eye.
    temple
        .volume
        .vertices
        .write(|all| all.iter_mut().for_each(|vertex| vertex.position = vertex.position.map(|x| 4.0 * x)));
    let (loose, more) = draw(&device, &temple, SMALL, Technique::OnePass).unwrap();
    assert!(2 * fewer[0].fragment_invocations < more[0].fragment_invocations);
    assert_alike(&tight, &loose, 0, "tight and loose volumes");
}

#[test]
fn every_device_draws_the_golden() {
    assert_golden_on_every_device(|device| Ok(draw(device, &Temple::new(device)?, GOLDEN_SIZE, Technique::OnePass)?.0));
}
