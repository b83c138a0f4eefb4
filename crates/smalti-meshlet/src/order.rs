//! Spatial order by a k-d tree: points are halved again and again across the longest side of their box.

use glam::Vec3;

use crate::bounds::Aabb;

/// A numbered point.
pub(crate) type KdPoint = (Vec3, u32);

/// An integer that orders points along an axis. The number breaks ties, so no two keys are equal.
///
/// The upper half is the coordinate, with its sign bit flipped if it is positive and all bits flipped if it is
/// negative. That makes the order of the bits the order of the floats.
#[inline]
pub(crate) fn key(coordinate: f32, number: u32) -> u64 {
    let bits = coordinate.to_bits();
    let ordered = bits ^ ((bits as i32 >> 31) as u32 | 1 << 31);
    u64::from(ordered) << 32 | u64::from(number)
}

/// Moves the `count` sites that come first along the longest side to the front, and returns that side's axis.
pub(crate) fn split(sites: &mut [KdPoint], count: usize) -> usize {
    let axis = Aabb::around(sites.iter().map(|site| site.0)).half_size().max_position();
    sites.select_nth_unstable_by_key(count, |&(point, number)| key(point[axis], number));
    axis
}

/// The order of `points` in which every aligned run, whose length is a power of two, is one cell of a k-d tree.
pub(crate) fn kd_order(points: impl Iterator<Item = Vec3>) -> impl Iterator<Item = usize> {
    kd_order_in_runs(points, 1)
}

/// Like [`kd_order`], but leaves the order within each aligned `run`, a power of two, to chance.
pub(crate) fn kd_order_in_runs(points: impl Iterator<Item = Vec3>, run: usize) -> impl Iterator<Item = usize> {
    let mut sites: Vec<KdPoint> = points.zip(0..).collect();
    arrange(&mut sites, run);
    sites.into_iter().map(|(_, number)| number as usize)
}

fn arrange(sites: &mut [KdPoint], run: usize) {
    const PARALLEL_THRESHOLD: usize = 4096;
    if sites.len() <= run {
        return;
    }
    let count = sites.len().next_power_of_two() / 2;
    split(sites, count);
    let (front, back) = sites.split_at_mut(count);
    if count < PARALLEL_THRESHOLD {
        arrange(front, run);
        arrange(back, run);
    } else {
        rayon::join(|| arrange(front, run), || arrange(back, run));
    }
}
