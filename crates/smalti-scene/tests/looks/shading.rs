use std::f32::consts::FRAC_1_PI;
use std::sync::Arc;

use glam::DVec3;
use smalti_formats::{Image, Light, LightKind, Specular, Texture};
use smalti_scene::{Environment, Shading};

use crate::support::*;

#[test]
fn auto_is_pbr_for_a_file_with_such_materials_and_studio_for_others() {
    for (is_pbr, expected, other) in [(true, Shading::Pbr, Shading::Studio), (false, Shading::Studio, Shading::Pbr)] {
        let mut paint = material([0.8, 0.2, 0.1, 1.0]);
        paint.pbr = is_pbr;
        let [auto, expected, other] =
            [Shading::Auto, expected, other].map(|shading| draw(&panes([(0.0, paint.clone())]), &settings(shading)));
        assert!(auto == expected && auto != other);
    }
}

#[test]
fn auto_shows_the_light_that_any_material_emits() {
    let lamp = with(material([0.0, 0.0, 0.0, 1.0]), |lamp| lamp.emissive = [0.0, 0.75, 0.0]);
    let [red, green, ..] = at(&draw(&panes([(0.0, lamp)]), &settings(Shading::Auto)), 0.0, 0.0);
    assert_near([green - red], [0.75], 0.01);
}

#[test]
fn a_files_light_falls_on_a_normal_map_from_the_right_side() {
    // The map leans right and up, and the mesh has no tangents.
    let normal = DVec3::new(153.0, 77.0, 205.0).normalize();
    let mut wall = material([1.0; 4]);
    wall.normal_texture = Some(Texture::new(0));
    wall.specular = Some(with(Specular::default(), |specular| specular.factor = 0.0));
    let mut model = panes([(0.0, wall)]);
    model.images = vec![Image::new(1, 1, vec![204, 166, 230, 255])];
    let position = DVec3::new(0.9, 0.5, 1.0);
    let kind = LightKind::Point;
    let light = with(Light::new(kind), |light| {
        light.position = position;
        light.direction = DVec3::X;
        light.intensity = 2.0;
    });
    model.lights = vec![light];
    let mut settings = settings(Shading::Pbr);
    settings.environment = Some(Arc::new(Environment::new([1, 1], vec![[0.0, 0.0, 0.25]]).unwrap()));

    let point = DVec3::new(16.5, -8.5, 0.0) / 32.0;
    let picture = draw(&model, &settings);
    let lit = (2.0 * normal.dot(position - point) / position.distance(point).powi(3)) as f32 * FRAC_1_PI;
    assert_near(at(&picture, point.x as f32, point.y as f32), [lit, lit, lit + 0.25, 1.0], 2e-3);
}

#[test]
fn an_unlit_material_ignores_light_and_exposure() {
    let mut sign = material([0.25, 0.5, 1.0, 1.0]);
    sign.unlit = true;
    for shading in [Shading::Pbr, Shading::Studio] {
        let mut settings = settings(shading);
        settings.exposure = 2.0;
        assert_eq!(at(&draw(&panes([(0.0, sign.clone())]), &settings), 0.0, 0.0), [0.25, 0.5, 1.0, 1.0]);
    }
}
