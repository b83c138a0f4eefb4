use smalti::capture::Capture;

use crate::capture;
use crate::common::Picture;
use crate::common::checks::{GOLDEN_SIZE, SMALL, assert_golden_on_every_device, device};

#[test]
fn the_file_replays_and_names_both_faults() {
    let capture = Capture::from_bytes(&capture(&device(), SMALL).unwrap().0.to_bytes()).unwrap();
    capture.replay(&device()).unwrap();
    let rules: Vec<_> = capture.document().advice.iter().map(|advice| advice.rule.as_str()).collect();
    assert_eq!(rules, ["needless_store", "draw_order"]);
}

#[test]
fn every_device_draws_the_golden() {
    assert_golden_on_every_device(|device| Picture::read(&capture(device, GOLDEN_SIZE)?.1));
}
