use crate::animate;
use crate::common::checks::{GOLDEN_SIZE, SMALL, assert_alike, assert_golden_on_every_device, device};

#[test]
fn frames_in_flight_are_displayed_in_order_and_equal_frames_drawn_alone() {
    let device = device();
    let together = animate(&device, SMALL, 0..5, 3).unwrap();
    assert_eq!(together.len(), 5);
    assert!(together.windows(2).all(|pair| pair[0].pixels != pair[1].pixels), "the grass stands still");
    for frame in [0, 3, 4] {
        let alone = animate(&device, SMALL, frame..frame + 1, 1).unwrap();
        assert_alike(&together[frame], &alone[0], 0, &format!("frame {frame}"));
    }
}

#[test]
fn every_device_draws_the_golden() {
    assert_golden_on_every_device(|device| Ok(animate(device, GOLDEN_SIZE, 0..1, 1)?.remove(0)));
}
