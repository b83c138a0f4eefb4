use std::collections::HashSet;

use crate::common::checks::{GOLDEN_SIZE, SMALL, assert_alike, assert_golden_on_every_device, device};
use crate::{Frame, Ground, Town, draw};

#[test]
fn occluders_save_draws_and_change_no_pixel() {
    let device = device();
    let town = Town::new(&device).unwrap();
    let ground = Ground::new(&device).unwrap();
    let [with, without] =
        [town.buildings, 0].map(|occluders| draw(&device, &town, &ground, [640, 360], occluders).unwrap());
    assert_alike(&with.picture, &without.picture, 0, "with and without occluders");
    let drawn = |frame: &Frame| Vec::from_iter(frame.draws.to_vec().into_iter().filter(|draw| draw.count > 0));
    assert!(2 * drawn(&with).len() < drawn(&without).len(), "{} and {}", drawn(&with).len(), drawn(&without).len());
    let tree_levels = drawn(&with).into_iter().filter(|draw| draw.state == 1).map(|draw| draw.first);
    assert_eq!(HashSet::<_>::from_iter(tree_levels).len(), 3);
}

#[test]
fn one_round_of_streaming_brings_all_that_a_view_needs() {
    let device = device();
    let town = Town::new(&device).unwrap();
    let ground = Ground::new(&device).unwrap();
    let [blurred, sharp, again] = [(); 3].map(|()| {
        let picture = draw(&device, &town, &ground, SMALL, town.buildings).unwrap().picture;
        assert!(ground.stream(&device).unwrap() > 0);
        picture
    });
    assert!(blurred.pixels != sharp.pixels);
    assert_alike(&sharp, &again, 0, "the second and third frames");
}

#[test]
fn every_device_draws_the_golden() {
    assert_golden_on_every_device(|device| {
        let town = Town::new(device)?;
        let ground = Ground::new(device)?;
        draw(device, &town, &ground, GOLDEN_SIZE, town.buildings)?;
        ground.stream(device)?;
        Ok(draw(device, &town, &ground, GOLDEN_SIZE, town.buildings)?.picture)
    });
}
