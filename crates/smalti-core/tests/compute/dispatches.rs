use smalti::*;

use crate::support::*;

/// Adds each thread's group and index to its cell of a volume of 32 x 16 x 8.
struct Stamp;

#[shader]
impl ComputeShader for Stamp {
    type Bindings = WritableBuffer<u32>;
    const THREADS: [u32; 3] = [5, 3, 2];

    fn compute<S: Lanes>(&self, cells: &WritableSlice<u32>, group: &ComputeGroup<S>) {
        for threads in group.threads() {
            let [x, y, z] = threads.position_in_grid();
            let stamp = threads.in_group().index() + 100 * group.index() + 1;
            cells.atomic_lanes(Atomic::Add, (z * 16 + y) * 32 + x, stamp, threads.active());
        }
    }
}

fn stamp(device: &Device, dispatch: impl FnOnce(&mut ComputeEncoder) -> Outcome) -> Outcome<Vec<u32>> {
    let cells = device.zeroed_buffer::<u32>("", 32 * 16 * 8)?;
    let mut commands = device.queue().command_buffer("");
    let mut pass = commands.compute_pass("");
    pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(Stamp))?);
    pass.set_bindings(cells.writable());
    dispatch(&mut pass)?;
    commands.commit().wait().map(|()| cells.to_vec())
}

fn stamped([width, height, depth]: [u32; 3]) -> Vec<u32> {
    let cell = |at: u32| {
        let (x, y, z) = (at % 32, at / 32 % 16, at / 512);
        let group = (z / 2 * height.div_ceil(3) + y / 3) * width.div_ceil(5) + x / 5;
        if x < width && y < height && z < depth { 100 * group + (z % 2 * 3 + y % 3) * 5 + x % 5 + 1 } else { 0 }
    };
    (0..32 * 16 * 8).map(cell).collect()
}

#[test]
fn every_thread_of_a_grid_runs_exactly_once() {
    for threads in [[31, 14, 7], [1, 1, 1], [32, 1, 1], [4, 0, 3]] {
        assert_eq!(everywhere(|device| stamp(device, |pass| pass.dispatch_threads(threads))), stamped(threads));
    }
    assert_eq!(everywhere(|device| stamp(device, |pass| pass.dispatch_groups([6, 5, 4]))), stamped([30, 15, 8]));
}

#[test]
fn an_indirect_dispatch_takes_the_size_that_an_earlier_one_wrote() {
    let cells = everywhere(|device| {
        let groups = device.buffer("", [[1u32; 3]])?;
        let mut commands = device.queue().command_buffer("");
        encode(device, &mut commands, plain(|size: &WritableSlice<_>| size.set(0, [2, 4, 3])), groups.writable(), 1)?;
        commands.commit();
        stamp(device, |pass| pass.dispatch_indirect(&groups))
    });
    assert_eq!(cells, stamped([10, 12, 6]));
}

/// Each group keeps its odd values with their places, and writes them last to first, then their number.
struct Sieve;

#[shader]
impl ComputeShader for Sieve {
    type Bindings = (Buffer<u32>, WritableBuffer<[u32; 2]>);
    const THREADS: [u32; 3] = [100, 1, 1];

    fn compute<S: Lanes>(&self, (values, kept): &InShader<Self::Bindings>, group: &ComputeGroup<S>) {
        let mut reversed = [0u32; 100];
        let mut list = [[0u32; 2]; 50];
        let mut count = 0;
        for threads in group.threads() {
            let value = gather::<S, u32>(values, threads.position_in_grid()[0]);
            scatter(&mut reversed, 99 - threads.in_group().index(), value, true.into());
        }
        for threads in group.threads().map(ComputeThreads::in_group) {
            let value = load::<S, u32>(&reversed, threads.first());
            store(&mut reversed, threads.first(), UInt::<S>::from(0), value.lt(10));
            let value = load::<S, u32>(&reversed, threads.first());
            count = compact(&mut list, count, [value, 99 - threads.index()], threads.active() & (value & 1).eq(1));
        }
        for (at, pair) in list.into_iter().chain([[count as u32; 2]]).enumerate() {
            kept.set(group.index() as usize * 51 + at, pair);
        }
    }
}

#[test]
fn threadgroup_memory_crosses_barriers_and_compaction_keeps_order() {
    let values: Vec<_> = random_bytes(9, 3000).into_iter().map(u32::from).collect();
    let kept = everywhere(|device| {
        let kept = device.zeroed_buffer("", 30 * 51)?;
        run(device, Sieve, (device.buffer("", values.clone())?, kept.writable()), 3000)?;
        Ok(kept.to_vec())
    });
    assert!(kept.chunks(51).any(|list| list[50][0] == 50), "some list overflows");
    for (values, kept) in values.chunks(100).zip(kept.chunks(51)) {
        let pairs = (0..100).rev().map(|at| [values[at], at as u32]);
        let mut expected: Vec<_> = pairs.filter(|[value, _]| value % 2 == 1 && *value >= 10).take(50).collect();
        assert_eq!(kept[50][0] as usize, expected.len());
        expected.resize(50, [0; 2]);
        assert_eq!(kept[..50], expected);
    }
}

struct Crowd;

impl ComputeShader for Crowd {
    type Bindings = ();
    const THREADS: [u32; 3] = [33, 32, 1];

    fn compute<S: Lanes>(&self, (): &(), _: &ComputeGroup<S>) {}
}

#[test]
fn bad_dispatches_name_the_value_and_the_limit() -> Outcome {
    let crowd = device().compute_pipeline(&ComputePipelineDescriptor::new(Crowd).label("crowd"));
    assert_fails(crowd, "compute pipeline `crowd`: the number of threads in a group is 1,056; the limit is 1,024");
    assert_fails(device().queue().command_buffer("").compute_pass("").dispatch_groups(1), "no pipeline is set");
    assert_fails(
        stamp(device(), |pass| pass.dispatch_groups([1 << 16, 1 << 16])),
        "groups in the grid is 4,294,967,296",
    );
    let huge = device().buffer("", [[u32::MAX, 1, 1]])?;
    let none = device().buffer("none", [])?;
    assert_fails(stamp(device(), |pass| pass.dispatch_indirect(&huge)), "along one side of the grid is 21,474,836,475");
    assert_fails(stamp(device(), |pass| pass.dispatch_indirect(&none)), "buffer `none`");
    let wrong = stamp(device(), |pass| {
        pass.set_bindings(Constant(1u8));
        pass.dispatch_groups(1)
    });
    assert_fails(wrong, "WritableBuffer<u32>`, not `");
    Ok(())
}
