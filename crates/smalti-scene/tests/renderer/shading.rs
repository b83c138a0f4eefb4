//! `unlit` and `headlight`, against their formulas.

use std::sync::Arc;

use glam::{Affine2, DAffine3, Vec2};
use smalti_formats::{AlphaMode, Filter, Image, Mesh, Model, Texture, Topology};
use smalti_scene::{Color, Environment, Preparation, Scene, Settings, Shading, Up};

use crate::{Stage, device, encode, from_the_front, settings, shapes, with};

fn unlit(size: u32) -> Settings {
    let mut settings = settings([size; 2]);
    settings.shading = Shading::Unlit;
    settings
}

fn colors(model: &Model, settings: &Settings) -> Vec<[u8; 4]> {
    Stage::new(model).draw(&from_the_front(model), settings).color
}

fn textured(image: Image) -> Model {
    let mut model = shapes::single(shapes::square());
    let mut texture = Texture::new(0);
    texture.sampler.mag_filter = Filter::Nearest;
    model.images = vec![image];
    model.materials[0].base_color_texture = Some(texture);
    model
}

#[test]
fn unlit_is_material_times_texture_times_vertex_colour() {
    let mut model = textured(shapes::quarters());
    model.materials[0].base_color = [0.5, 1.0, 1.0, 1.0];
    model.meshes[0].colors = Some(vec![[65535, 65535 / 5, 65535, 65535]; 4]);
    let half = encode(0.5);
    let fifth = encode(0.2);
    let wanted = [[half, 0, 0, 255], [0, fifth, 0, 255], [0, 0, 255, 255], [half, fifth, 255, 255]];
    assert_eq!(colors(&model, &unlit(2)), wanted);
    let mut halves = Stage::with(&device(), &model, |preparation| preparation.packing.half_attributes = true);
    assert_eq!(halves.draw(&from_the_front(&model), &unlit(2)).color, wanted);
}

#[test]
fn a_texture_follows_its_transform_and_its_coordinate_set() {
    let mut model = textured(shapes::quarters());
    model.meshes[0].uvs.swap(0, 1);
    let texture = model.materials[0].base_color_texture.as_mut().unwrap();
    texture.uv_set = 1;
    texture.transform = Affine2::from_cols(Vec2::Y, Vec2::X, Vec2::new(0.5, 0.0));
    assert_eq!(colors(&model, &unlit(2)), [[0, 255, 0, 255], [255; 4], [255, 0, 0, 255], [0, 0, 255, 255]]);
}

#[test]
fn a_fine_texture_is_averaged_in_linear_light() {
    let rgba = (0..64 * 64).flat_map(|at| if (at + at / 64) % 2 == 0 { [255; 4] } else { [0, 0, 0, 255] }).collect();
    let model = textured(Image::new(64, 64, rgba));
    assert!(colors(&model, &unlit(7)).iter().all(|color| color[0].abs_diff(encode(0.5)) <= 1));
}

#[test]
fn a_mask_cuts_the_picture_and_the_maps() {
    let mut model = textured(shapes::quarters());
    model.materials[0].alpha_mode = AlphaMode::Mask { cutoff: 0.5 };
    for samples in [1, 4] {
        let mut settings = unlit(2);
        settings.samples = samples;
        let drawn = Stage::new(&model).draw(&from_the_front(&model), &settings);
        assert_eq!((drawn.color[0], drawn.color[3], drawn.ids), ([255, 0, 0, 255], [0; 4], vec![1, 1, 1, 0]));
    }
}

#[test]
fn headlight_follows_the_normal_in_view_space() {
    for (angle, normals) in [(0.0, None), (1.0, None), (-0.7, Some(vec![[0.0, 0.0, 1.0]; 4]))] {
        let mut model =
            shapes::placed(with(shapes::square(), |mesh| mesh.normals = normals), [DAffine3::from_rotation_y(angle)]);
        model.materials[0].base_color = [0.8, 0.4, 0.1, 1.0];
        let wanted = [0.8, 0.4, 0.1].map(|channel| encode(channel * (0.15 + 0.85 * f64::cos(angle))));
        assert_eq!(colors(&model, &settings([5, 5]))[12][..3], wanted, "{angle}");
    }
}

#[test]
fn an_edge_has_the_surfaces_colour_and_the_covered_share_of_alpha() {
    // The square's right edge runs through the middle of the only pixel, and the colour stops there.
    let colors_at = vec![[0, 0, 0, 65535], [65535, 0, 0, 65535], [65535, 0, 0, 65535], [0, 0, 0, 65535]];
    let shift = DAffine3::from_translation([-1.0, 0.0, 0.0].into());
    let model = shapes::placed(with(shapes::square(), |mesh| mesh.colors = Some(colors_at)), [shift]);
    for samples in [2, 4, 8] {
        let mut settings = unlit(1);
        settings.samples = samples;
        let [red, _, _, alpha] = colors(&model, &settings)[0];
        assert!(red >= 254 && alpha.abs_diff(128) <= 1, "{samples}: {red} {alpha}");
    }
}

#[test]
fn the_background_and_the_colour_are_those_of_the_settings() {
    let model = shapes::placed(shapes::square(), [DAffine3::from_translation([-1.0, 0.0, 0.0].into())]);
    let mut settings = unlit(2);
    settings.background = Color([10, 120, 230, 255]);
    settings.color = Some(Color([200, 100, 50, 255]));
    assert_eq!(colors(&model, &settings)[..2], [[200, 100, 50, 255], [10, 120, 230, 255]]);
}

#[test]
fn lines_are_a_pixel_thick_and_points_have_their_size() {
    let positions = vec![[-0.5, 0.05, 0.0], [0.5, 0.05, 0.0], [f32::NAN; 3]];
    let hits = |topology, indices| {
        let model = shapes::single(Mesh::new(topology, positions.clone(), indices));
        let mut settings = settings([20, 20]);
        settings.point_size = Some(3.0);
        let drawn = Stage::new(&model).draw(&from_the_front(&model), &settings);
        drawn.color.iter().filter(|&&color| color == [255; 4]).count()
    };
    assert_eq!([hits(Topology::Lines, vec![0, 1, 1, 2]), hits(Topology::Points, vec![0, 1, 2])], [10, 18]);
}

#[test]
fn a_model_that_refers_to_what_it_lacks_is_refused() {
    let fault = |change: fn(&mut Model)| {
        let mut model = shapes::single(shapes::square());
        change(&mut model);
        Scene::new(&device(), model, &Preparation::default()).unwrap_err().to_string()
    };
    assert_eq!(fault(|model| model.meshes[0].indices[0] = 4), "mesh 0 uses vertex 4 of 4");
    assert_eq!(fault(|model| model.materials.clear()), "mesh 0 has material 0 of 0");
    assert_eq!(fault(|model| model.instances[0].mesh = 1), "instance 0 places mesh 1 of 1");
    assert_eq!(fault(|model| model.meshes[0].normals = Some(vec![])), "mesh 0 has 0 normals for 4 positions");
}

#[test]
fn the_light_follows_the_models_up_direction_unless_another_is_given() {
    let sky = Arc::new(Environment::new([1, 2], vec![[1.0; 3], [0.0; 3]]).unwrap());
    let draw = |own: Up, given: Option<Up>| {
        let mut model = shapes::single(shapes::sphere(8));
        let mut settings = settings([16, 16]);
        model.up = own;
        settings.up = given;
        settings.shading = Shading::Pbr;
        settings.environment = Some(sky.clone());
        Stage::new(&model).draw(&from_the_front(&model), &settings).color
    };
    assert!(draw(Up::Z, None) == draw(Up::Y, Some(Up::Z)) && draw(Up::Z, None) != draw(Up::Y, None));
}
