//! What the examples' tests share.

use std::collections::HashSet;
use std::path::Path;

use smalti::{Device, DeviceDescriptor, SimdLevel};

use super::golden::{Bitmap, assert_golden, compare};
use super::{Picture, Result, Size};

/// Several tiles, and no multiple of a tile or of a block.
pub const SMALL: Size = [203, 134];
/// Likewise, and small enough to keep as a golden: more than one tile across.
pub const GOLDEN_SIZE: Size = [139, 78];

/// It fails a command buffer in which a primitive leaves the bounds of its mesh group.
pub fn device() -> Device {
    Device::new(&DeviceDescriptor::default().validation(true)).unwrap()
}

/// No channel of any pixel may differ by more than `tolerance`, and the picture must show something.
#[track_caller]
pub fn assert_alike(a: &Picture, b: &Picture, tolerance: u8, what: &str) {
    assert_eq!(a.size, b.size, "{what}");
    assert!(HashSet::<_>::from_iter(&a.pixels).len() > 3, "{what}: the picture is blank");
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > tolerance);
    let wrong: Vec<_> = a.pixels.iter().zip(&b.pixels).enumerate().filter(|(_, pair)| differs(pair)).collect();
    if let Some((at, pair)) = wrong.first() {
        let (x, y) = (*at as u32 % a.size[0], *at as u32 / a.size[0]);
        panic!("{what}: {} pixels differ; the first, at {x}, {y}, is {pair:?}", wrong.len());
    }
}

/// One thread at the fastest level must draw the example's `golden.png`, and so must three threads at each level.
#[track_caller]
pub fn assert_golden_on_every_device(draw: impl Fn(&Device) -> Result<Picture>) {
    const NAME: &str = env!("CARGO_CRATE_NAME");
    let draw = |descriptor| {
        let Picture { size, pixels } = draw(&Device::new(&descriptor).unwrap()).unwrap();
        Bitmap { size, pixels }
    };
    let golden = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/{NAME}/golden.png"));
    let first = draw(DeviceDescriptor::default().threads(1));
    assert_golden(NAME, &golden, &first);
    for level in SimdLevel::available() {
        let picture = draw(DeviceDescriptor::default().threads(3).simd(level));
        if let Err(message) = compare(&format!("{NAME}-{level}-three-threads"), &first, &picture) {
            panic!("{message}");
        }
    }
}
