use glam::{Affine2, vec2};
use smalti_formats::{AlphaMode, Texture};

use super::*;
use crate::Color;

/// The linear value of the sRGB code 128.
const GREY: f32 = 0.215_860_5;

fn row(texels: &[[u8; 4]]) -> Image {
    Image::new(texels.len() as u32, 1, texels.concat())
}

fn textured(texels: &[[u8; 4]], change: impl FnOnce(&mut Material)) -> Stage {
    Stage { images: vec![row(texels)], ..Stage::new([with(matte([1.0; 3]), change)]) }
}

#[test]
fn one_image_is_srgb_as_a_colour_and_linear_as_occlusion() {
    let map = Some(Texture::new(0));
    let stage =
        textured(&[[128; 4]], |material| (material.base_color_texture, material.occlusion_texture) = (map, map));
    let shaded = stage.in_furnace().shade_one(Probe::at([0.5; 2]));
    assert_near(shaded.base_color, [GREY, GREY, GREY, 1.0], 1e-3);
    assert_near(shaded.color, [GREY * 128.0 / 255.0; 3], 1e-3);
}

#[test]
fn a_transform_moves_the_coordinates_and_a_wide_footprint_takes_the_mean() {
    let transform = Affine2::from_cols(vec2(0.0, 1.0), vec2(0.5, 0.0), vec2(0.25, 0.0));
    let mut map = Texture::new(0);
    map.transform = transform;
    let stage = textured(&[[255, 0, 0, 255], [0, 0, 255, 255]], |material| material.base_color_texture = Some(map));
    let shaded = stage.shade(&[
        Probe::at([0.7, 0.0]),
        Probe::at([0.7, 1.0]),
        Probe { footprint: [40.0; 2], ..Probe::at([0.0; 2]) },
    ]);
    assert_near(shaded[0].base_color, [1.0, 0.0, 0.0, 1.0], 1e-3);
    assert_near(shaded[1].base_color, [0.0, 0.0, 1.0, 1.0], 1e-3);
    assert_near(shaded[2].base_color, [0.5, 0.0, 0.5, 1.0], 1e-2);
}

#[test]
fn the_colour_of_transparent_texels_does_not_bleed_into_their_neighbours() {
    let at_the_edge = |mode| {
        let change = |material: &mut Material| {
            (material.base_color_texture, material.alpha_mode) = (Some(Texture::new(0)), mode)
        };
        textured(&[[255, 128, 0, 255], [0, 0, 255, 0]], change).shade_one(Probe::at([0.5; 2])).base_color
    };
    assert_near(at_the_edge(AlphaMode::Blend), [1.0, GREY, 0.0, 0.5], 1e-3);
    assert_near(at_the_edge(AlphaMode::Mask { cutoff: 0.4 }), [1.0, GREY, 0.0, 1.0], 1e-3);
    assert_eq!(at_the_edge(AlphaMode::Mask { cutoff: 0.6 })[3], 0.0);
    assert_near(at_the_edge(AlphaMode::Opaque), [0.5, GREY / 2.0, 0.5, 1.0], 1e-3);
}

#[test]
fn a_normal_map_leans_right_with_red_and_up_with_green_with_or_without_tangents() {
    let stage = textured(&[[204, 166, 230, 255]], |material| material.normal_texture = Some(Texture::new(0)));
    let [x, y, z] = glam::vec3(153.0, 77.0, 205.0).normalize().to_array();
    let probe = Probe::at([0.5; 2]);
    for (probe, expected) in [
        (probe, [x, y, z]),
        (Probe { footprint: [-1e-4, 1e-4], ..probe }, [-x, y, z]),
        (Probe { footprint: [1e-4, -1e-4], ..probe }, [x, -y, z]),
        (Probe { tangent: [1.0, 0.0, 0.0, 1.0], ..probe }, [x, y, z]),
        (Probe { tangent: [0.0, 1.0, 0.0, -1.0], ..probe }, [y, x, z]),
        // From behind, the normal is the reverse of the front's.
        (Probe { side: -1.0, ..probe }, [-x, -y, z]),
        (Probe { side: -1.0, tangent: [1.0, 0.0, 0.0, -1.0], ..probe }, [-x, -y, z]),
        (Probe { footprint: [0.0; 2], ..probe }, [0.0, 0.0, 1.0]),
    ] {
        assert_near(stage.shade_one(probe).normal, expected, 1e-4);
    }
}

#[test]
fn a_forced_colour_replaces_the_texture_but_keeps_its_holes() {
    let mut stage = textured(&[[255, 0, 0, 255], [0; 4]], |material| {
        material.base_color_texture = Some(Texture::new(0));
        material.alpha_mode = AlphaMode::Mask { cutoff: 0.5 };
    });
    stage.settings.color = Some(Color([0, 255, 128, 255]));
    let shaded = stage.shade(&[Probe::at([0.25, 0.5]), Probe::at([0.75, 0.5])]);
    assert_near(shaded[0].base_color, [0.0, 1.0, GREY, 1.0], 1e-6);
    assert_eq!(shaded[1].base_color[3], 0.0);
}

#[test]
fn a_texture_without_its_image_is_left_out() {
    let stage = Stage::new([with(matte([0.5; 3]), |material| material.base_color_texture = Some(Texture::new(0)))]);
    for images in [vec![], vec![Image::default()]] {
        assert_eq!(Stage { images, ..stage.clone() }.shade_one(Probe::at([0.5; 2])).base_color, [0.5, 0.5, 0.5, 1.0]);
    }
}
