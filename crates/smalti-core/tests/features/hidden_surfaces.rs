//! How often fragment shaders run. The shader counts for itself, and the pass's counter must agree.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use fastrand::Rng;
use smalti::CompareFunction::*;
use smalti::PixelFormat::*;
use smalti::*;

use crate::shaders::{Route, Varying};
use crate::support::*;

/// Counts its invocations at each pixel, outside its bindings, so that it stays opaque.
#[derive(Clone)]
struct Counting(Arc<Vec<AtomicU32>>);

#[shader]
impl FragmentShader for Counting {
    type Vertex = Varying;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        let [x, y] = fragments.pixel();
        for lane in fragments.active().lanes() {
            self.0[(y * SIZE[0] + x).lane(lane) as usize].fetch_add(1, Relaxed);
        }
        fragments.vertex().0
    }
}

impl Counting {
    fn new() -> Self {
        Self(Arc::new((0..PIXELS).map(|_| AtomicU32::new(0)).collect()))
    }

    #[track_caller]
    fn assert(&self, counters: &Counters, expected: impl Fn([f32; 2]) -> u32) {
        let expected: Vec<_> = centres(SIZE).map(expected).collect();
        assert_same(&Vec::from_iter(self.0.iter().map(|count| count.load(Relaxed))), &expected, "invocations");
        assert_eq!((counters.fragment_invocations, counters.partial_renders), (expected.iter().sum::<u32>().into(), 0));
    }
}

#[test]
fn opaque_draws_submitted_back_to_front_shade_each_covered_pixel_once() -> Outcome {
    let random = &mut Rng::with_seed(1);
    let areas = (0..60).map(|_| [50, 30, 20, 15].map(|most| random.u32(..most) as f32));
    let areas: Vec<_> = areas.map(|[x, y, width, height]| [x, y, x + width, y + height]).collect();
    // Sorting the groups must not be what saves the work, and a stencil test or no test must not lose it.
    let marks = StencilTest { on_pass: StencilOperation::IncrementWrap, ..StencilTest::default() };
    let less = DepthStencilDescriptor::default().depth_compare(Less).depth_write(true);
    let tests = [less.clone(), less.front_stencil(marks), DepthStencilDescriptor::default()];
    for (tests, reorder) in tests.iter().flat_map(|tests| [(tests, true), (tests, false)]) {
        let counting = Counting::new();
        let target = texture(Rgba32Float)?;
        let pass = RenderPassDescriptor::default().color(&target).reorder(reorder).occlusion_culling(reorder);
        let pass = pass.depth(&memoryless(Depth32Float, 1)?).stencil(&memoryless(Stencil8, 1)?);
        let counters = render(&pass, |pass| {
            pass.set_depth_stencil(&device().depth_stencil_state(tests)?);
            areas.iter().zip(Route::UNKEYED.iter().cycle()).enumerate().try_for_each(|(at, (&area, route))| {
                let vertices = rectangle(area, 0.9 - at as f32 / 100.0, [at as f32 + 1.0; 4]);
                route.draw(pass, &shading(route.geometry(), counting.clone())?, &vertices, 2)
            })
        })?;
        let top = |centre| areas.iter().rposition(|&area| is_within(area, centre));
        assert_picture(&target.to_vec()?, 0.0, |centre| top(centre).map_or(BLANK, |at| [at as f32 + 1.0; 4]));
        counting.assert(&counters, |centre| top(centre).is_some().into());
    }
    Ok(())
}

#[test]
fn a_translucent_primitive_flushes_only_the_pixels_that_it_covers() -> Outcome {
    let counting = Counting::new();
    let pane = [13.0, 7.0, 42.0, 26.0];
    let wall = [30.0, 0.0, 70.0, 45.0];
    let opaque = shading(placing(), counting.clone())?;
    let glass = placing().fragment(counting.clone()).color(ColorTarget::new(Rgba32Float).blend(Blend::ADD));
    let (_, counters) = counted_picture(|pass| {
        pass.set_depth_stencil(&depth_test(Less, true)?);
        draw(pass, &opaque, &[backdrop(0.9, WHITE), rectangle(wall, 0.4, WHITE)].concat())?;
        draw(pass, &device().render_pipeline(&glass)?, &rectangle(pane, 0.5, WHITE))?;
        draw(pass, &opaque, &backdrop(0.1, WHITE))
    })?;
    // Where the pane shows: the first backdrop, the pane and the last backdrop.
    counting.assert(&counters, |centre| if is_within(pane, centre) && !is_within(wall, centre) { 3 } else { 1 });
    Ok(())
}

#[test]
fn with_several_samples_a_pixel_is_shaded_once_for_each_primitive_that_shows() -> Outcome {
    let half_plane = |x: f32, depth| [[x, -200.0], [x, 200.0], [-400.0, 0.0]].map(|at| Vertex::at(at, depth, WHITE));
    for samples in [2, 4, 8] {
        let counting = Counting::new();
        let pass = RenderPassDescriptor::default().color(&memoryless(Rgba32Float, samples)?);
        let counters = render(&pass.depth(&memoryless(Depth32Float, samples)?), |pass| {
            pass.set_depth_stencil(&depth_test(Less, true)?);
            let layers = [half_plane(10.5, 0.9), half_plane(60.5, 0.7), half_plane(30.5, 0.5)];
            draw(pass, &shading(placing(), counting.clone())?, layers.as_flattened())
        })?;
        counting.assert(&counters, |[x, _]| u32::from(x < 61.0) + u32::from(x == 30.5));
    }
    Ok(())
}
