//! Levels of detail.

use glam::{DAffine3, DVec3, Vec3};
use smalti_formats::{Mesh, Model};
use smalti_scene::{Lens, replicate};

use crate::{Drawn, Stage, WIDE, camera, device, settings, shapes};

fn lumpy() -> Mesh {
    let mut mesh = shapes::sphere(64);
    for position in &mut mesh.positions {
        let point = Vec3::from(*position);
        *position = (point * (1.0 + 0.06 * (point * 9.0).map(f32::sin).element_product())).into();
    }
    mesh
}

fn stage(model: &Model) -> Stage {
    Stage::with(&device(), model, |preparation| preparation.levels_of_detail = true)
}

/// Each pixel of `a` has one like it, hit or miss, within `reach` pixels in `b`.
fn strays_at_most(a: &Drawn, b: &Drawn, reach: i32) -> bool {
    let [width, height] = a.size.map(|side| side as i32);
    let hit = |drawn: &Drawn, x: i32, y: i32| {
        drawn.ids[(y.clamp(0, height - 1) * width + x.clamp(0, width - 1)) as usize] != 0
    };
    let near = |x, y| (-reach..=reach).any(|dy| (-reach..=reach).any(|dx| hit(b, x + dx, y + dy) == hit(a, x, y)));
    (0..width * height).all(|at| near(at % width, at / width))
}

#[test]
fn the_silhouette_strays_no_more_than_the_error() {
    let model = shapes::placed(lumpy(), [DAffine3::from_scale(DVec3::new(-3.0, 2.0, 2.5))]);
    let (mut stage, mut settings) = (stage(&model), settings([160, 160]));
    for (eye, lens) in
        [([2.0, 3.0, 6.0], WIDE), ([9.0, -9.0, 15.0], WIDE), ([9.0; 3], Lens::Orthographic { half_height: 3.5 })]
    {
        let camera = camera(&model, eye, [0.0; 3], lens);
        settings.lod_error = 0.0;
        let exact = stage.draw(&camera, &settings);
        for error in [1, 3] {
            settings.lod_error = error as f32;
            let drawn = stage.draw(&camera, &settings);
            let [left, all] = [&drawn, &exact].map(|frame| frame.count("primitives_output"));
            assert!(left < all * 3 / 4, "{left} of {all} triangles from {eye:?} with {error}");
            assert!(strays_at_most(&drawn, &exact, error) && strays_at_most(&exact, &drawn, error), "{eye:?} {error}");
        }
    }
}

#[test]
fn from_inside_a_closed_surface_no_sample_finds_a_hole() {
    let flat = {
        let Mesh { positions, indices, .. } = lumpy();
        let positions = indices.iter().map(|&index| positions[index as usize]).collect();
        Mesh { positions, indices: (0..indices.len() as u32).collect(), flat: true, ..Mesh::default() }
    };
    for mesh in [lumpy(), flat] {
        let mut model = shapes::single(mesh);
        model.materials[0].double_sided = true;
        let (mut stage, mut settings, mut random) = (stage(&model), settings([96, 96]), fastrand::Rng::with_seed(2));
        for error in [0.3, 1.0, 2.0, 5.0].repeat(3) {
            let [eye, target] = [(); 2].map(|()| [(); 3].map(|()| 0.9 * random.f64() - 0.45));
            (settings.samples, settings.lod_error) = (4, error);
            let drawn = stage.draw(&camera(&model, eye, target, Lens::Perspective { y_fov: 1.6 }), &settings);
            assert!(drawn.color.iter().all(|color| color[3] == 255), "{eye:?} {error}");
        }
    }
}

#[test]
fn work_follows_the_pixels_and_not_the_copies() {
    let work = |side: u32| {
        let mut model = shapes::single(lumpy());
        replicate(&mut model, side * side).unwrap();
        let (bounds, mut settings) = (model.bounds().unwrap(), settings([256, 256]));
        let (centre, width) = (bounds.min.midpoint(bounds.max), (bounds.max - bounds.min).max_element());
        settings.lod_error = 1.0;
        let drawn = stage(&model)
            .draw(&camera(&model, (centre + DVec3::Z * width * 1.2).into(), centre.into(), WIDE), &settings);
        assert!(drawn.hits() > 256 * 256 / 4);
        (drawn.count("primitives_output"), drawn.count("culled_by_hierarchy"))
    };
    let (one, many) = (work(1), work(6));
    assert!(many.0 < 6 * one.0 && many.1 > 0, "{one:?} {many:?}");
}
