//! Morton's curve, along which things that are near in space mostly stay near in a list.

use glam::Vec3;

/// The place along the curve of a point in the unit cube.
pub(super) fn morton(point: Vec3) -> u64 {
    const STEPS: u64 = (1 << 21) - 1;
    const SPREADS: [(u32, u64); 5] = [
        (32, 0x001f_0000_0000_ffff),
        (16, 0x001f_0000_ff00_00ff),
        (8, 0x100f_00f0_0f00_f00f),
        (4, 0x10c3_0c30_c30c_30c3),
        (2, 0x1249_2492_4924_9249),
    ];
    let spread = |value: f32| {
        let step = ((value * STEPS as f32) as u64).min(STEPS);
        SPREADS.iter().fold(step, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    spread(point.x) | spread(point.y) << 1 | spread(point.z) << 2
}
