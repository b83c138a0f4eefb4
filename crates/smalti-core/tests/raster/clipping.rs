use fastrand::Rng;

use crate::draw::{Triangle, Way, draw, draw_everywhere};
use crate::reference::{samples_of, trace};
use crate::shapes::{between, mixed_triangles};

/// Corners behind the eye, beyond the far plane and far off the screen.
fn wild_triangle(random: &mut Rng) -> Triangle {
    [(); 3].map(|()| {
        let reach = [2.0, 2.0, 30.0, 1e4][random.usize(..4)];
        let w = between(random, -2.0, 6.0);
        [between(random, -reach, reach), between(random, -reach, reach), (w - 0.5) * 1.12, w]
    })
}

#[test]
fn clipped_triangles_cover_what_rays_hit() {
    let size = [70, 45];
    let mut random = Rng::with_seed(30);
    let mut hits = 0;
    for _ in 0..300 {
        let triangle = wild_triangle(&mut random);
        let (drawn, _) = draw(&[triangle], Way::new(size, 1));
        for (at, [x, y]) in samples_of(size, 1).enumerate() {
            // Snapping moves an edge by under two sub-pixels.
            let near = [[-3, -3], [3, -3], [-3, 3], [3, 3]]
                .map(|[dx, dy]| trace(&triangle, size, [(x + dx) as f64, (y + dy) as f64]));
            let depth = f64::from(drawn.depths[at]);
            if let [Some(a), Some(b), Some(c), Some(d)] = near {
                assert_eq!(drawn.counts[at], 1.0, "{triangle:?} at {x}, {y}");
                assert!(depth > a.min(b).min(c).min(d) - 1e-4 && depth < a.max(b).max(c).max(d) + 1e-4, "{triangle:?}");
                hits += 1;
            } else if near == [None; 4] && drawn.counts[at] > 0.0 {
                // Only a part thinner than the probes are apart can slip between them.
                let across = (-12..=12).flat_map(|step| [[step, step], [step, -step]]);
                let mut probes =
                    across.map(|[dx, dy]| [x as f64 + f64::from(dx) / 4.0, y as f64 + f64::from(dy) / 4.0]);
                assert!(probes.any(|probe| trace(&triangle, size, probe).is_some()), "{triangle:?} at {x}, {y}");
            }
        }
    }
    assert!(hits > 50_000, "only {hits} samples were checked");
}

#[test]
fn clipped_triangles_are_the_same_everywhere() {
    let mut random = Rng::with_seed(31);
    let triangles = Vec::from_iter((0..60).map(|_| wild_triangle(&mut random)));
    assert!(draw_everywhere(&triangles, Way::new([150, 90], 4)).ids.iter().any(|&id| id > 0));
}

#[test]
fn broken_and_degenerate_triangles_draw_nothing_and_harm_no_other() {
    let size = [100, 60];
    let mut random = Rng::with_seed(32);
    let sound = mixed_triangles(&mut random, size, 200);
    let mut mixed = Vec::new();
    for (number, &triangle) in sound.iter().enumerate() {
        let mut broken = sound[random.usize(..sound.len())];
        let corner = random.usize(..3);
        let coordinate = random.usize(..4);
        match number % 8 {
            0 | 1 => broken[corner][coordinate] = f32::NAN,
            2 => broken[corner][coordinate] = f32::INFINITY,
            3 => broken[corner][coordinate] = f32::NEG_INFINITY,
            4 => broken[corner] = broken[(corner + 1) % 3],
            5 => broken = [[0.0; 4]; 3],
            6 => broken.iter_mut().for_each(|corner| corner[0] += 3e30),
            _ => broken = broken.map(|corner| corner.map(|number| -number)),
        }
        mixed.extend([broken, triangle]);
    }
    let drawn = draw_everywhere(&mixed, Way::new(size, 4));
    let (expected, _) = draw(&sound, Way::new(size, 4));
    assert!(drawn.counts == expected.counts && drawn.depths == expected.depths);
    assert!(drawn.ids.iter().zip(&expected.ids).all(|(&drawn, &expected)| drawn == 2 * expected));
}

#[test]
fn any_bits_give_the_same_picture_everywhere() {
    let mut random = Rng::with_seed(33);
    let special = [0.0, -0.0, 1.0, -1.0, 1e-38, 1e-44, 1e-30, 1e30, 3e38, -3e38, f32::NAN];
    let mut number = || match random.u8(..4) {
        0 => special[random.usize(..special.len())],
        1 => f32::from_bits(random.u32(..)),
        _ => between(&mut random, -1.0, 2.0),
    };
    let triangles = Vec::from_iter((0..3000).map(|_| [(); 3].map(|()| [(); 4].map(|()| number()))));
    let drawn = draw_everywhere(&triangles, Way { path: crate::draw::Path::Unbounded, ..Way::new([40, 30], 1) });
    assert!(drawn.depths.iter().all(|depth| (0.0..=1.0).contains(depth)));
}
