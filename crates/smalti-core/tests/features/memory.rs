//! The memory that passes take, as the allocator sees it.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use smalti::PixelFormat::*;
use smalti::*;

use crate::shaders::{Paint, Varying};
use crate::support::*;

struct Meter;

#[global_allocator]
static METER: Meter = Meter;

thread_local! {
    /// The bytes that this thread has taken and not freed, and the most that they have been.
    static HELD: Cell<[isize; 2]> = const { Cell::new([0; 2]) };
}

fn note(bytes: isize) {
    let [now, most] = HELD.get();
    HELD.set([now + bytes, most.max(now + bytes)]);
}

// SAFETY: every call is passed on as it is, and counting allocates nothing.
unsafe impl GlobalAlloc for Meter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        note(layout.size() as isize);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        note(-(layout.size() as isize));
        // SAFETY: the pointer came from `System` with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// The most that this thread and the only worker of a new device take during `work`, summed. The first run lets the
/// worker get the memory that it keeps for one tile.
fn peak_of<T>(mut work: impl FnMut(&Device) -> Outcome<T>) -> Outcome<(usize, T)> {
    let device = Device::new(&DeviceDescriptor::default().threads(1))?;
    work(&device)?;
    let take_peak = || HELD.replace([0; 2])[1] as usize;
    device.install(take_peak)?;
    take_peak();
    let result = work(&device)?;
    Ok((take_peak() + device.install(take_peak)?, result))
}

#[test]
fn memoryless_targets_allocate_nothing() -> Outcome {
    let run = |mode| {
        peak_of(|device| {
            let target = |format| TextureDescriptor::new_2d(format, 1024, 1024).samples(4).storage_mode(mode);
            let color = device.texture(&target(Rgba32Float))?;
            let depth = device.texture(&target(Depth32Float))?;
            let counters = render_on(device, &RenderPassDescriptor::default().color(&color).depth(&depth), |pass| {
                pass.set_depth_stencil(&depth_test(CompareFunction::Less, true)?);
                paint(pass, &rectangle([20.0, 10.0, 40.0, 30.0], 0.5, WHITE))
            })?;
            assert!(counters.fragment_invocations > 100_000);
            Ok([
                color.allocated_bytes() + depth.allocated_bytes(),
                (counters.bytes_stored + counters.bytes_spilled) as usize,
            ])
        })
    };
    let (peak, bytes) = run(StorageMode::Memoryless)?;
    let (shared_peak, shared_bytes) = run(StorageMode::Shared)?;
    assert_eq!([bytes, shared_bytes], [[0; 2], [80 << 20; 2]]);
    assert!(peak < 256 << 10 && shared_peak >= 80 << 20, "{peak} and {shared_peak} bytes");
    Ok(())
}

/// Eighty small triangles around a pixel that depends on the group, each nearer than those before.
struct Hair;

#[shader]
impl MeshShader for Hair {
    type Vertex = Varying;
    const MAX_VERTICES: usize = 240;
    const MAX_PRIMITIVES: usize = 80;
    const THREADS: [u32; 3] = [80, 1, 1];

    fn mesh<S: Lanes>(&self, _: &(), _: &(), mesh: &mut MeshGroup<'_, S, Self>) {
        let group = mesh.index();
        let pixel = [group % SIZE[0], group / SIZE[0] % SIZE[1]].map(|at| at as f32);
        for threads in mesh.threads() {
            let first = UInt::lane_index() + mesh.vertex_count();
            for [x, y] in [[0.0, 0.0], [1.2, 0.0], [0.0, 1.2]] {
                let clip = Vertex::at([pixel[0] + x, pixel[1] + y], 0.5, WHITE).clip;
                let number = (threads.index() + 80 * group).to_int().to_float();
                mesh.push_vertices(true.into(), Vec4::from(clip), (number.into(), 0.into()));
            }
            mesh.push_primitives(true.into(), [first, first + 16, first + 32], ());
        }
    }
}

#[test]
fn however_much_geometry_there_is_the_pass_stays_within_its_budget() -> Outcome {
    const BUDGET: usize = 1 << 20;
    let target = texture(Rgba32Float)?;
    let pipeline = shading(RenderPipelineDescriptor::mesh(Hair), Paint)?;
    let grow = |device: &Device, budget, layers: u32| {
        let counters =
            render_on(device, &RenderPassDescriptor::default().color(&target).memory_budget(budget), |pass| {
                pass.set_pipeline(&pipeline);
                pass.draw_mesh(layers * PIXELS as u32)
            })?;
        let last = |[x, y]: [f32; 2]| 80 * ((layers - 1) * PIXELS as u32 + y as u32 * SIZE[0] + x as u32) + 79;
        assert_picture(&target.to_vec()?, 0.0, |centre| [last(centre) as f32; 4]);
        assert!(counters.peak_tiling_bytes <= budget as u64);
        Ok(counters)
    };
    let (unbounded, _) = peak_of(|device| grow(device, 1 << 30, 1))?;
    assert!(unbounded > 20 * BUDGET, "{unbounded} bytes");
    for layers in [1, 3] {
        // Besides the budget there are the spilled tile, and the lists in which the worker builds a segment.
        let (peak, counters) = peak_of(|device| grow(device, BUDGET, layers))?;
        assert!(peak < 2 * BUDGET && counters.partial_renders > 20, "{peak} bytes, {counters:?}");
    }
    assert!(grow(device(), BUDGET, 2)?.partial_renders > 20);
    Ok(())
}
