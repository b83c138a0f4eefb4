//! Variable rasterisation rates.

use smalti::PixelFormat::*;
use smalti::*;

use crate::shaders::{Route, Varying};
use crate::support::*;

const SCREEN: [u32; 2] = [384, 256];

/// Every zone is a whole number of tiles, so each gets just its rate.
fn map() -> Outcome<RateMap> {
    let descriptor = RateMapDescriptor::new(SCREEN[0], SCREEN[1]);
    device().rate_map(&descriptor.horizontal(vec![0.25, 1.0, 0.5]).vertical(vec![0.5, 0.25]))
}

fn to_screen([x, y]: [f32; 2]) -> [f32; 2] {
    let x = 4.0 * x.min(32.0) + (x - 32.0).clamp(0.0, 128.0) + 2.0 * (x - 160.0).max(0.0);
    [x, 2.0 * y.min(64.0) + 4.0 * (y - 64.0).max(0.0)]
}

/// Has its position on the screen for a colour.
fn vertex([x, y]: [f32; 2]) -> Vertex {
    Vertex::at([x * SIZE[0] as f32 / SCREEN[0] as f32, y * SIZE[1] as f32 / SCREEN[1] as f32], 0.5, [x, y, 0.0, 0.0])
}

/// Returns the interpolated position, and the one that the map gives.
struct Locate;

#[shader]
impl FragmentShader for Locate {
    type Bindings = RateMap;
    type Vertex = Varying;

    fn fragment<S: Lanes>(&self, map: &RateMap, fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        let interpolated = fragments.vertex().0.xy();
        let mapped = map.to_screen(fragments.position());
        let there_and_back = map.to_screen(map.to_physical(mapped));
        interpolated.extend(mapped.x).extend(there_and_back.y)
    }
}

fn physical_picture(map: &RateMap, record: impl FnOnce(&mut RenderEncoder) -> Outcome) -> Outcome<Vec<Rgba>> {
    let [width, height] = map.physical_size();
    let target = device().texture(&TextureDescriptor::new_2d(Rgba32Float, width, height))?;
    render(&RenderPassDescriptor::default().color(&target).rate_map(map.clone()), |pass| {
        pass.set_fragment_bindings(map.clone());
        record(pass)
    })?;
    target.to_vec()
}

#[test]
fn each_physical_pixel_shows_its_place_on_the_screen() -> Outcome {
    let map = map()?;
    assert_eq!(map.physical_size(), [32 + 128 + 64, 64 + 32]);
    let corners = [[5.0, 3.0], [600.25, 3.0], [5.0, 598.25]].map(vertex);
    for route in Route::UNKEYED {
        let picture = physical_picture(&map, |pass| {
            pass.set_scissor(ScissorRect { x: 0, y: 0, width: 371, height: 243 });
            route.draw(pass, &shading(route.geometry(), Locate)?, &corners, 1)
        })?;
        for (centre, actual) in centres(map.physical_size()).zip(picture) {
            let [x, y] = to_screen(centre);
            let is_covered = is_within([5.0, 3.0, 371.0, 243.0], [x, y]) && x + y < 603.25;
            assert!(is_close(actual, if is_covered { [x, y, x, y] } else { BLANK }, 1e-2), "{actual:?} at {x}, {y}");
        }
    }
    Ok(())
}

#[test]
fn points_and_lines_keep_their_physical_size_across_a_change_of_rate() -> Outcome {
    let map = map()?;
    // In physical pixels: across two changes of rate, just beside one, and among tiles of one rate.
    let points = [[34.0, 62.0], [39.0, 20.0], [29.0, 40.0], [192.0, 32.0]];
    let picture = physical_picture(&map, |pass| {
        pass.set_primitive_type(PrimitiveType::Points);
        paint(pass, &points.map(|at| Vertex { point_size: 10.0, ..vertex(to_screen(at)) }))?;
        pass.set_primitive_type(PrimitiveType::Lines);
        paint(pass, &[[0.0, 70.5], [224.0, 70.5]].map(|at| vertex(to_screen(at))))
    })?;
    let is_in_point = |at| points.iter().any(|[x, y]| is_within([x - 5.0, y - 5.0, x + 5.0, y + 5.0], at));
    let expected = centres(map.physical_size()).map(|at| at[1] == 70.5 || is_in_point(at));
    assert_same(&Vec::from_iter(picture.iter().map(|&color| color != BLANK)), &Vec::from_iter(expected), "coverage");
    Ok(())
}

#[test]
fn zones_of_any_size_get_at_least_their_rate_and_leave_no_gap() -> Outcome {
    let random = &mut fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let zones = [(); 2].map(|()| Vec::from_iter((0..random.usize(1..7)).map(|_| random.f32().max(0.0625))));
        let descriptor = RateMapDescriptor::new(SCREEN[0], SCREEN[1]).horizontal(zones[0].clone());
        let map = device().rate_map(&descriptor.vertical(zones[1].clone()))?;
        let corners = [[-30.0, -30.0], [900.0, -30.0], [-30.0, 900.0]].map(vertex);
        let picture = physical_picture(&map, |pass| draw(pass, &shading(placing(), Locate)?, &corners))?;
        let [width, height] = map.physical_size().map(|side| side as usize);
        for (axis, (count, step)) in [(width, 1), (height, width)].into_iter().enumerate() {
            // The centre of the last pixel may lie off the screen.
            let line: Vec<_> = picture.iter().step_by(step).take(count - 1).collect();
            let rate_at = |at: f32| zones[axis][(at / SCREEN[axis] as f32 * zones[axis].len() as f32) as usize];
            for pair in line.windows(2) {
                let (from, to) = (pair[0][axis], pair[1][axis]);
                assert!((from - pair[0][2 + axis]).abs() < 0.1, "{:?} in {zones:?}", pair[0]);
                assert!(to > from && to - from < 0.1 + 1.0 / rate_at(from).min(rate_at(to)), "{pair:?} in {zones:?}");
            }
            assert!(line[0][axis] <= 8.1 && line[count - 2][axis] >= SCREEN[axis] as f32 - 24.1);
        }
    }
    Ok(())
}
