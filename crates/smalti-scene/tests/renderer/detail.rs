//! Levels of detail.

use glam::{DAffine3, DVec3, Vec3};
use smalti_formats::{Image, Mesh, Model, Texture, Topology};
use smalti_scene::{Lens, Shading, make_copies};

use crate::{Drawn, Stage, WIDE, camera, device, settings, shapes, with};

fn lumpy() -> Mesh {
    let mut mesh = shapes::sphere(64);
    for position in &mut mesh.positions {
        let point = Vec3::from(*position);
        *position = (point * (1.0 + 0.06 * (point * 9.0).map(f32::sin).element_product())).into();
    }
    mesh
}

/// Flat-shaded, as from an STL file: a block with round bosses on every side, whose faces share no vertices.
fn machined() -> Mesh {
    let Mesh { positions, indices, .. } = shapes::sphere(56);
    let place = |&index: &u32| {
        let point = Vec3::from(positions[index as usize]);
        let on_cube = point / point.abs().max_element();
        (if on_cube.length_squared() < 1.2 { point * 1.1 } else { on_cube * 0.8 }).into()
    };
    let positions: Vec<[f32; 3]> = indices.iter().map(place).collect();
    let normal = |corners: &[[f32; 3]; 3]| {
        let [a, b, c] = corners.map(Vec3::from);
        [(b - a).cross(c - a).normalize_or(Vec3::Z).into(); 3]
    };
    let normals = Some(positions.as_chunks().0.iter().flat_map(normal).collect());
    let indices = (0..positions.len() as u32).collect();
    with(Mesh::new(Topology::Triangles, positions, indices), |mesh| mesh.normals = normals)
}

/// Each of the six sides has most of the texture, so there is a seam along every edge between them.
fn textured() -> Mesh {
    let mut mesh = lumpy();
    let share = |step: usize| 0.1 + 0.8 * (step % 65) as f32 / 64.0;
    mesh.uvs[0] = Some((0..mesh.positions.len()).map(|at| [share(at), share(at / 65)]).collect());
    mesh
}

fn closed_meshes() -> [(&'static str, Mesh); 4] {
    let bare = with(machined(), |mesh| (mesh.normals, mesh.flat) = (None, true));
    [("lumpy", lumpy()), ("textured", textured()), ("machined", machined()), ("without normals", bare)]
}

fn stage(model: &Model) -> Stage {
    Stage::with(&device(), model, |preparation| preparation.levels_of_detail = true)
}

/// No pixel of `a` is farther than `reach` pixels from one like it, hit or miss, in `b`.
fn strays_at_most(a: &Drawn, b: &Drawn, reach: f32) -> bool {
    let [width, height] = a.size.map(|side| side as i32);
    let steps = reach as i32;
    let hit = |drawn: &Drawn, x: i32, y: i32| {
        drawn.ids[(y.clamp(0, height - 1) * width + x.clamp(0, width - 1)) as usize] != 0
    };
    let square = (-steps..=steps).flat_map(|dy| (-steps..=steps).map(move |dx| (dx, dy)));
    let mut disc: Vec<_> = square.filter(|(dx, dy)| (dx * dx + dy * dy) as f32 <= reach * reach).collect();
    disc.sort_by_key(|(dx, dy)| dx * dx + dy * dy);
    let near = |x, y| disc.iter().any(|(dx, dy)| hit(b, x + dx, y + dy) == hit(a, x, y));
    (0..width * height).all(|at| near(at % width, at / width))
}

#[test]
fn the_silhouette_strays_no_more_than_the_error() {
    for (name, mesh) in closed_meshes() {
        let model = shapes::placed(mesh, [DAffine3::from_scale(DVec3::new(-3.0, 2.0, 2.5))]);
        let mut stage = stage(&model);
        let mut settings = settings([240, 240]);
        let mut has_moved = false;
        for (eye, lens) in
            [([2.0, 3.0, 8.0], WIDE), ([9.0, -9.0, 15.0], WIDE), ([9.0; 3], Lens::Orthographic { half_height: 4.5 })]
        {
            let camera = camera(&model, eye, [0.0; 3], lens);
            settings.lod_error = 0.0;
            let exact = stage.draw(&camera, &settings);
            for error in [1.0, 3.0, 8.0] {
                settings.lod_error = error;
                let drawn = stage.draw(&camera, &settings);
                let case = format!("{name} from {eye:?} with {error}");
                let [left, all] = [&drawn, &exact].map(|frame| frame.count("primitives_output"));
                assert!(left < all, "{left} of {all} triangles: {case}");
                assert!(error < 8.0 || left < all / 3, "{left} of {all} triangles: {case}");
                has_moved |= drawn.ids != exact.ids;
                assert!(strays_at_most(&drawn, &exact, error) && strays_at_most(&exact, &drawn, error), "{case}");
            }
        }
        assert!(has_moved, "no silhouette of {name} changed");
    }
}

#[test]
fn from_inside_a_closed_surface_no_sample_finds_a_hole() {
    for (name, mesh) in closed_meshes() {
        let mut model = shapes::single(mesh);
        model.materials[0].double_sided = true;
        let mut stage = stage(&model);
        let mut settings = settings([96, 96]);
        let mut random = fastrand::Rng::with_seed(2);
        let mut mixes_levels = false;
        for error in [0.3, 1.0, 2.0, 5.0].repeat(3) {
            let [eye, target] = [(); 2].map(|()| [(); 3].map(|()| 0.8 * random.f64() - 0.4));
            let camera = camera(&model, eye, target, Lens::Perspective { y_fov: 1.6 });
            let [drawn, exact] = [error, 0.0].map(|error| {
                settings.samples = 8;
                settings.lod_error = error;
                stage.draw(&camera, &settings)
            });
            assert!(drawn.color.iter().all(|color| color[3] == 255), "{name} from {eye:?} with {error}");
            let kept = drawn.depth.iter().zip(&exact.depth).filter(|(a, b)| a == b).count();
            mixes_levels |= (100..drawn.depth.len() - 100).contains(&kept);
        }
        assert!(mixes_levels, "no view of {name} had a border between levels");
    }
}

#[test]
fn the_flat_faces_of_a_part_keep_their_normals_and_their_place() {
    let model = shapes::single(machined());
    let mut stage = stage(&model);
    let mut settings = settings([240, 240]);
    let camera = camera(&model, [2.0, 2.5, 3.0], [0.0; 3], WIDE);
    let [exact, drawn] = [0.0, 1.0].map(|error| {
        settings.lod_error = error;
        stage.draw(&camera, &settings)
    });
    assert!(drawn.count("primitives_output") < exact.count("primitives_output") / 2);
    // Pixels with the same normal for two pixels around them.
    let is_inside_a_face = |&at: &usize| {
        let mut around = (0..25).map(|step| exact.normals[at + step / 5 * 240 + step % 5 - 2 * 241]);
        exact.ids[at] != 0 && around.all(|normal| Vec3::from(normal).abs_diff_eq(exact.normals[at].into(), 1e-4))
    };
    let inside: Vec<_> = (2 * 241..240 * 240 - 2 * 241).filter(is_inside_a_face).collect();
    assert!(inside.len() > exact.hits() / 4);
    let pixel = 4.4 / camera.lens.intrinsics([240; 2]).fy as f32;
    for at in inside {
        assert!(Vec3::from(drawn.normals[at]).dot(exact.normals[at].into()) > 0.98, "pixel {at}");
        assert!((drawn.depth[at] - exact.depth[at]).abs() < 2.0 * pixel, "pixel {at}");
    }
}

#[test]
fn a_texture_stays_in_its_place() {
    let mut model = shapes::single(textured());
    // Red and green rise with the coordinates, so a triangle across a seam would show all that lies between.
    let rgba = (0..=255).flat_map(|v| (0..=255).flat_map(move |u| [u, v, 0, 255])).collect();
    model.images.push(Image::new(256, 256, rgba));
    model.materials[0].base_color_texture = Some(Texture::new(0));
    let mut stage = stage(&model);
    let mut settings = settings([240, 240]);
    settings.shading = Shading::Unlit;
    let camera = camera(&model, [2.0, 2.5, 3.0], [0.0; 3], WIDE);
    let [exact, drawn] = [0.0, 1.0].map(|error| {
        settings.lod_error = error;
        stage.draw(&camera, &settings)
    });
    assert!(drawn.count("primitives_output") < exact.count("primitives_output") / 2);
    // Each colour lies among those that the exact picture has within two pixels, give or take one for rounding. At the
    // outline a point may show that the exact surface hides.
    let around = |at: usize| (0..25).map(move |step| at + step / 5 * 240 + step % 5 - 2 * 241);
    let inside: Vec<_> = (2 * 241..240 * 240 - 2 * 241).filter(|&at| around(at).all(|at| exact.ids[at] != 0)).collect();
    assert!(inside.len() > exact.hits() * 3 / 4);
    for (at, channel) in inside.into_iter().flat_map(|at| [(at, 0), (at, 1)]) {
        let codes = around(at).map(|at| exact.color[at][channel]);
        let range = codes.clone().min().unwrap() - 1..=codes.max().unwrap() + 1;
        assert!(range.contains(&drawn.color[at][channel]), "pixel {at}");
    }
}

#[test]
fn work_follows_the_pixels_and_not_the_copies() {
    let work = |side: u32| {
        let mut model = shapes::single(lumpy());
        make_copies(&mut model, side * side).unwrap();
        let bounds = model.bounds().unwrap();
        let mut settings = settings([256, 256]);
        let centre = bounds.min.midpoint(bounds.max);
        let width = (bounds.max - bounds.min).max_element();
        settings.lod_error = 1.0;
        let drawn = stage(&model)
            .draw(&camera(&model, (centre + DVec3::Z * width * 1.2).into(), centre.into(), WIDE), &settings);
        assert!(drawn.hits() > 256 * 256 / 4);
        (drawn.count("primitives_output"), drawn.count("culled_by_hierarchy"))
    };
    let one = work(1);
    let many = work(6);
    assert!(many.0 < 6 * one.0 && many.1 > 0, "{one:?} {many:?}");
}
