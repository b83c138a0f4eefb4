//! What the examples' tests share.

use std::collections::HashSet;

use smalti::{Device, DeviceDescriptor, SimdLevel};

use super::{Picture, Result, Size};

/// Several tiles, and no multiple of a tile or of a block.
pub const SMALL: Size = [203, 134];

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

/// One thread at the fastest level must give the bits of three threads at each level.
#[track_caller]
pub fn assert_same_on_every_device(draw: impl Fn(&Device) -> Result<Picture>) {
    let draw = |descriptor| draw(&Device::new(&descriptor).unwrap()).unwrap();
    let expected = draw(DeviceDescriptor::default().threads(1));
    for level in SimdLevel::available() {
        let picture = draw(DeviceDescriptor::default().threads(3).simd(level));
        assert_alike(&expected, &picture, 0, &format!("three threads with {level}"));
    }
}
