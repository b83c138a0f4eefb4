//! Writable buffers and their atomics.

use bytemuck::{Pod, Zeroable};
use smalti::*;

use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable, Wide)]
#[repr(C)]
struct Particle {
    position: [f32; 2],
    age: i32,
}

struct Moves;

#[shader]
impl ComputeShader for Moves {
    type Bindings = WritableBuffer<Particle>;
    const THREADS: [u32; 3] = [1, 1, 1];

    fn compute<S: Lanes>(&self, particles: &WritableSlice<Particle>, _: &ComputeGroup<S>) {
        let lane = UInt::<S>::lane_index();
        particles.store(10, particles.load(0), (lane & 1).eq(0));
        particles.scatter(UInt::from(0), particles.gather(lane), lane.lt(4));
        particles.set(1, particles.get(20));
        particles.set(usize::MAX, particles.get(2));
        particles.store(usize::MAX, particles.load::<S>(usize::MAX - 3), true.into());
        // Three times this index wraps to 2.
        particles.scatter(UInt::from(0x5555_5556), particles.load::<S>(0), true.into());
    }
}

#[test]
fn masked_and_stray_writes_change_nothing_else() {
    let before: Vec<_> = (0..30).map(|age| Particle { position: [age as f32, 0.5], age }).collect();
    let after = everywhere(|device| {
        let buffer = device.buffer("", before.clone())?;
        run(device, Moves, buffer.slice(5..25).writable(), 1)?;
        Ok(buffer.to_vec())
    });
    let mut expected = before.clone();
    (0..10).step_by(2).for_each(|lane| expected[15 + lane] = before[5 + lane]);
    expected[5] = before[8];
    expected[6] = Particle::zeroed();
    assert_eq!(after, expected);
}

const OPERATIONS: [Atomic; 6] = [Atomic::Add, Atomic::Min, Atomic::Max, Atomic::And, Atomic::Or, Atomic::Xor];

/// Folds all values with each operation: lane-wide as signed ones, and one by one as unsigned ones.
struct Fold;

#[shader]
impl ComputeShader for Fold {
    type Bindings = (Buffer<i32>, WritableBuffer<i32>, WritableBuffer<u32>);
    const THREADS: [u32; 3] = [20, 1, 1];

    fn compute<S: Lanes>(&self, (values, signed, unsigned): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let value = gather::<S, i32>(values, threads.position_in_grid()[0]);
            for (slot, operation) in OPERATIONS.into_iter().enumerate() {
                signed.atomic_lanes(operation, slot as u32, value, threads.active());
                for lane in threads.active().lanes() {
                    unsigned.atomic(operation, slot, value.lane(lane) as u32);
                }
            }
        }
    }
}

#[test]
fn atomics_from_many_groups_lose_nothing() {
    let mut random = fastrand::Rng::with_seed(5);
    let values: Vec<_> = (0..5001).map(|_| random.i32(..) & !0x100 | 0x20).collect();
    let folded = everywhere(|device| {
        let signed = device.buffer("", [0, 0, 0, -1, 0, 0])?;
        let unsigned = device.buffer("", [0, !0, 0, !0, 0, 0u32])?;
        run(device, Fold, (device.buffer("", values.clone())?, signed.writable(), unsigned.writable()), 5001)?;
        Ok([signed.to_vec(), bytemuck::cast_vec(unsigned.to_vec())].concat())
    });
    let fold = |combine: fn(i32, i32) -> i32| values.iter().copied().reduce(combine).unwrap();
    let signed = [fold(i32::wrapping_add), fold(i32::min), fold(i32::max), 0x20, !0x100, fold(|a, b| a ^ b)];
    let mut unsigned = signed;
    unsigned[1] = fold(|a, b| (a as u32).min(b as u32) as i32);
    unsigned[2] = fold(|a, b| (a as u32).max(b as u32) as i32);
    assert_eq!(folded, [signed, unsigned].concat());
}

struct Turns;

#[shader]
impl ComputeShader for Turns {
    type Bindings = WritableBuffer<u32>;
    const THREADS: [u32; 3] = [1, 1, 1];

    fn compute<S: Lanes>(&self, words: &WritableSlice<u32>, _: &ComputeGroup<S>) {
        let lane = UInt::<S>::lane_index();
        let all = Mask::from(true);
        words.store(4, words.atomic_lanes(Atomic::Exchange, 0, lane + 10, lane.ne(2)), Mask::first(4));
        words.store(8, words.compare_exchange_lanes(1, lane * 2, lane + 2, all), Mask::first(4));
        words.set(2, words.compare_exchange(1, 5, 9) + words.compare_exchange(1, 4, 1));
        words.set(3, words.atomic(Atomic::Add, 12, 1) + words.atomic_lanes(Atomic::Add, 12, 1, all).reduce_sum());
    }
}

#[test]
fn lanes_take_their_turns_in_order() {
    let words = everywhere(|device| {
        let words = device.buffer("", [7, 0, 0, 1, 0, 0, 1, 0, 1, 0, 0, 0, 99u32])?;
        run(device, Turns, words.slice(..12).writable(), 1)?;
        Ok(words.to_vec())
    });
    // The comparison holds in lanes 0 and 1, which leave 2 and then 3; no later one expects an odd number.
    assert_eq!(words, [25, 3, 6, 0, 7, 10, 0, 11, 0, 2, 3, 3, 99]);
}
