use smalti::capture::Capture;

use crate::capture;
use crate::common::checks::{SMALL, device};

#[test]
fn the_file_replays_and_names_both_faults() {
    let capture = Capture::from_bytes(&capture(&device(), SMALL).unwrap().to_bytes()).unwrap();
    capture.replay(&device()).unwrap();
    let rules: Vec<_> = capture.document().advice.iter().map(|advice| advice.rule.as_str()).collect();
    assert_eq!(rules, ["needless_store", "draw_order"]);
}
