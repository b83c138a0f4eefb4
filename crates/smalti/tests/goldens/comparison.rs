//! Tests of the comparison itself.

use crate::golden::{Bitmap, DIFFERENT, compare, failure_folder};

fn ramp(width: u32) -> Bitmap {
    Bitmap { size: [width, 1], pixels: (0..width as u8).map(|x| [x, x, x, 0]).collect() }
}

#[test]
fn one_changed_bit_fails_and_leaves_three_pictures() {
    let expected = ramp(8);
    let mut actual = ramp(8);
    actual.pixels[5][2] ^= 1;
    let message = compare("self-test-bit", &expected, &actual).unwrap_err();
    assert!(message.starts_with("self-test-bit: 1 of 8 pixels differ"), "{message}");

    let written = |role| {
        let path = failure_folder().join(format!("self-test-bit-{role}.png"));
        assert!(message.contains(path.to_str().unwrap()), "{message}");
        let bitmap = Bitmap::load(&path).unwrap();
        std::fs::remove_file(path).unwrap();
        bitmap
    };
    assert!(written("expected") == expected);
    assert!(written("actual") == actual);
    let marked: Vec<_> = written("difference").pixels.iter().map(|&pixel| pixel == DIFFERENT).collect();
    assert_eq!(marked, [false, false, false, false, false, true, false, false]);
}
