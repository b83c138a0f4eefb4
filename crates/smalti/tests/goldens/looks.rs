//! Shading, materials, light and transparency.

use std::sync::Arc;

use smalti::formats::glam::{Affine2, DVec3, Vec2};
use smalti::formats::{
    AlphaMode, Clearcoat, Filter, Light, LightKind, Material, Model, Sheen, Specular, SpecularGlossiness, Transmission,
    Volume, Wrap,
};
use smalti::scene::{Color, Environment, Shading, View};

use crate::case::{Case, with};
use crate::models::*;

fn metal(color: [f32; 4], roughness: f32) -> Material {
    with(paint(color), |material| {
        material.metallic = 1.0;
        material.roughness = roughness;
    })
}

/// Metals above dielectrics, each from smooth to rough.
fn roughness_chart() -> Model {
    let steps = [0.05, 0.35, 0.8];
    let mut model = Model::default();
    add_swatches(
        &mut model,
        steps
            .map(|roughness| metal([0.95, 0.85, 0.7, 1.0], roughness))
            .into_iter()
            .chain(steps.map(|roughness| with(paint([0.6, 0.6, 0.6, 1.0]), |material| material.roughness = roughness))),
    );
    model
}

/// One sphere for each kind of map: colour, metallic-roughness, normals, occlusion, emission, and transformed colour.
fn textured() -> Model {
    let mut model = Model::default();
    let checkers = add_checkers(&mut model, [240, 240, 240, 255], [200, 40, 20, 255]);
    let smooth_metal_or_rough_paint = add_checkers(&mut model, [0, 30, 255, 255], [0, 230, 0, 255]);
    let ridges = add_texture(&mut model, |x, _| [if x % 8 < 4 { 60 } else { 196 }, 128, 230, 255]);
    let stripes = add_texture(&mut model, |_, y| if y % 8 < 4 { [255; 4] } else { [20, 20, 20, 255] });
    let transformed = checkers.map(|texture| {
        with(texture, |texture| {
            texture.transform = Affine2::from_scale_angle_translation(Vec2::splat(0.7), 0.6, Vec2::new(0.3, 0.1));
            texture.sampler.wrap = [Wrap::MirroredRepeat, Wrap::ClampToEdge];
            texture.sampler.mag_filter = Filter::Nearest;
        })
    });
    let materials = [
        with(paint(WHITE), |material| material.base_color_texture = checkers),
        with(metal(YELLOW, 1.0), |material| material.metallic_roughness_texture = smooth_metal_or_rough_paint),
        with(paint(BLUE), |material| material.normal_texture = ridges),
        with(paint(GREEN), |material| material.occlusion_texture = stripes),
        with(paint([0.02, 0.02, 0.02, 1.0]), |material| {
            material.emissive = [1.0, 0.4, 0.1];
            material.emissive_texture = stripes;
        }),
        with(paint(WHITE), |material| material.base_color_texture = transformed),
    ];
    add_swatches(&mut model, materials);
    model
}

/// A blue sky with a small sun over brown ground, and a red wall to one side.
fn panorama() -> Arc<Environment> {
    let texel = |at: u32| match [at % 64, at / 64] {
        [4..8, 7..10] => [40.0, 36.0, 28.0],
        [48..56, 10..20] => [2.0, 0.1, 0.1],
        [_, 0..16] => [0.3, 0.55, 1.1],
        _ => [0.25, 0.15, 0.06],
    };
    Arc::new(Environment::new([64, 32], (0..64 * 32).map(texel).collect()).unwrap())
}

#[test]
fn each_shading_of_the_gearbox() {
    let shadings = [
        ("unlit", Shading::Unlit),
        ("headlight", Shading::Headlight),
        ("studio", Shading::Studio),
        ("pbr", Shading::Pbr),
    ];
    for (name, shading) in shadings {
        Case::new(gearbox()).set(|settings| settings.shading = shading).check(&format!("shading-{name}"));
    }
}

#[test]
fn a_model_without_materials_is_blue_grey_satin() {
    let mut model = still_life();
    model.materials.fill(Material::default());
    Case::new(model).check("default-material");
}

#[test]
fn forced_colour_exposure_and_background() {
    let case = Case::new(gearbox()).set(|settings| {
        settings.color = Some(Color([232, 120, 42, 255]));
        settings.exposure = 1.0;
        settings.background = Color([30, 40, 70, 255]);
    });
    case.check("color-exposure-background");
}

#[test]
fn metals_and_dielectrics_in_the_built_in_room() {
    Case::new(roughness_chart()).view(View::FRONT).check("pbr-roughness");
}

#[test]
fn textures() {
    let case = Case::new(textured()).view(View::FRONT);
    case.check("pbr-textures");
    case.set(|settings| settings.shading = Shading::Studio).check("studio-textures");
}

#[test]
fn a_texture_that_recedes_takes_mipmaps_and_anisotropic_samples() {
    let mut model = Model::default();
    let checkers = add_checkers(&mut model, [255; 4], [0, 0, 0, 255])
        .map(|texture| with(texture, |texture| texture.transform = Affine2::from_scale(Vec2::new(2.0, 12.0))));
    let floor = with(paint(WHITE), |material| material.base_color_texture = checkers);
    add(&mut model, quad([1.0, 0.0, 0.0], [0.0, 0.0, -6.0]), floor, [0.0; 3]);
    Case::new(model).view(View::new(0.0, 12.0)).set(|settings| settings.shading = Shading::Unlit).check("mipmaps");
}

/// Clearcoat, sheen and tinted specular; then specular-glossiness, a high index of refraction with emission, and unlit.
fn extension_chart() -> Model {
    let clearcoat = with(Clearcoat::default(), |clearcoat| clearcoat.factor = 1.0);
    let sheen = with(Sheen::default(), |sheen| {
        sheen.color = [1.0, 0.6, 0.9];
        sheen.roughness = 0.4;
    });
    let specular = with(Specular::default(), |specular| specular.color = [0.5, 8.0, 0.5]);
    let glossy = with(SpecularGlossiness::default(), |glossy| {
        glossy.specular = [0.6, 0.4, 0.1];
        glossy.glossiness = 0.8;
    });
    let dark = [0.02, 0.02, 0.06, 1.0];
    let materials = [
        with(metal(RED, 0.7), |material| material.clearcoat = Some(clearcoat)),
        with(paint(dark), |material| material.sheen = Some(sheen)),
        with(paint(dark), |material| material.specular = Some(specular)),
        with(paint(BLUE), |material| material.specular_glossiness = Some(glossy)),
        with(paint(dark), |material| {
            material.ior = 2.8;
            material.emissive = [0.0, 0.05, 0.05];
            material.emissive_strength = 4.0;
        }),
        with(paint(YELLOW), |material| material.unlit = true),
    ];
    with(Model::default(), |model| add_swatches(model, materials))
}

#[test]
fn material_extensions() {
    Case::new(extension_chart()).view(View::FRONT).check("pbr-extensions");
}

#[test]
fn a_panorama_lights_and_is_reflected() {
    let panorama = Some(panorama());
    for (name, model) in [("pbr-panorama", roughness_chart()), ("pbr-panorama-extensions", extension_chart())] {
        Case::new(model).view(View::FRONT).set(|settings| settings.environment = panorama.clone()).check(name);
    }
}

#[test]
fn a_directional_a_point_and_a_spot_light() {
    let light = |kind, position: [f64; 3], direction: [f64; 3], color, intensity| {
        with(Light::new(kind), |light| {
            light.position = position.into();
            light.direction = DVec3::from(direction).normalize();
            light.color = color;
            light.intensity = intensity;
        })
    };
    let mut model = Model::default();
    add(&mut model, quad([2.0, 0.0, 0.0], [0.0, 1.5, 0.0]), paint(WHITE), [0.0; 3]);
    add(&mut model, sphere(0.5, 16), paint(WHITE), [0.0, -0.6, 0.3]);
    let spot = LightKind::Spot { inner_angle: 0.25, outer_angle: 0.4 };
    model.lights = vec![
        light(LightKind::Directional, [0.0; 3], [0.3, -1.0, -0.2], [0.1, 0.3, 1.0], 2.0),
        with(light(LightKind::Point, [-1.1, 0.4, 0.5], [0.0, 0.0, -1.0], [1.0, 0.1, 0.1], 0.8), |light| {
            light.range = Some(2.0);
        }),
        light(spot, [1.1, 0.5, 1.6], [0.0, 0.0, -1.0], [0.1, 1.0, 0.1], 6.0),
    ];
    let night = Arc::new(Environment::new([1, 1], vec![[0.01; 3]]).unwrap());
    Case::new(model).view(View::FRONT).set(|settings| settings.environment = Some(night)).check("pbr-punctual-lights");
}

#[test]
fn translucent_surfaces_that_cross() {
    let mut model = Model::default();
    add(&mut model, quad([1.0, 0.0, 0.0], [0.0, 1.0, 0.0]), translucent(RED, 0.5), [0.0; 3]);
    add(&mut model, quad([0.0, 0.0, 1.0], [0.0, 1.0, 0.0]), translucent(BLUE, 0.5), [0.0; 3]);
    add(&mut model, quad([1.0, 0.0, 0.0], [0.0, 0.0, 1.0]), translucent(GREEN, 0.5), [0.0; 3]);
    add(&mut model, sphere(0.4, 12), paint(YELLOW), [0.0; 3]);
    let case = Case::new(model);
    case.check("translucency");
    case.set(|settings| settings.samples = 1).check("translucency-one-sample");
}

/// Many pixels have more fragments than the twelve that blend exactly.
#[test]
fn a_see_through_gearbox() {
    Case::new(gearbox()).set(|settings| settings.color = Some(Color([64, 128, 255, 48]))).check("translucency-deep");
}

/// Clear, tinted and rough glass; then an absorbing volume, half transmission and a transmission map.
#[test]
fn glass_in_front_of_a_wall() {
    let glass = |color, roughness, factor, texture| {
        let transmission = with(Transmission::default(), |transmission| {
            transmission.factor = factor;
            transmission.texture = texture;
        });
        with(paint(color), |material| {
            material.roughness = roughness;
            material.transmission = Some(transmission);
        })
    };
    let volume = with(Volume::default(), |volume| {
        volume.thickness = 1.0;
        volume.attenuation_distance = 1.0;
        volume.attenuation_color = [0.3, 0.8, 0.4];
    });
    let mut model = Model::default();
    let checkers = add_checkers(&mut model, [255; 4], [40, 40, 40, 255]);
    let materials = [
        glass(WHITE, 0.0, 1.0, None),
        glass(YELLOW, 0.0, 1.0, None),
        glass(WHITE, 0.6, 1.0, None),
        with(glass(WHITE, 0.0, 1.0, None), |material| material.volume = Some(volume)),
        glass([1.0, 0.4, 0.4, 1.0], 0.1, 0.5, None),
        glass([0.4, 0.6, 1.0, 1.0], 0.1, 1.0, checkers),
    ];
    add_swatches(&mut model, materials);
    let wall = with(paint(WHITE), |material| material.base_color_texture = checkers);
    add(&mut model, quad([3.0, 0.0, 0.0], [0.0, 1.6, 0.0]), wall, [2.1, -1.05, -1.2]);
    Case::new(model).view(View::FRONT).check("transmission");
}

#[test]
fn a_mask_cuts_holes() {
    let mut model = Model::default();
    let cage = with(paint(WHITE), |material| {
        material.base_color_texture = add_checkers(&mut model, [60, 160, 60, 255], [0; 4]);
        material.alpha_mode = AlphaMode::Mask { cutoff: 0.5 };
    });
    add(&mut model, sphere(1.0, 16), cage, [0.0; 3]);
    add(&mut model, sphere(0.5, 12), paint(RED), [0.0; 3]);
    Case::new(model).check("cut-outs");
}

#[test]
fn hdr_keeps_linear_light() {
    let hdr = |model| {
        Case::new(model).set(|settings| {
            settings.size = [80, 60];
            settings.hdr = true;
            settings.exposure = 1.0;
        })
    };
    hdr(roughness_chart()).view(View::FRONT).check("hdr");
    hdr(still_life_with_panes())
        .set(|settings| settings.super_resolution = 2)
        .check("hdr-translucent-super-resolution");
}
