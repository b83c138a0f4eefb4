//! How it is coloured: shadings, materials, light, translucency and effects.
//!
//! Both renderers have the same fragment stage, and lavapipe compiles the standard one's pipelines in half the time.

use std::sync::Arc;

use glam::{Affine2, DVec3, Vec2};
use smalti_formats::{
    AlphaMode, Clearcoat, Filter, Light, LightKind, Material, Model, Sampler, Sheen, Specular, SpecularGlossiness,
    Texture, Transmission, Volume, Wrap,
};
use smalti_scene::{Color, Environment, RendererKind, Settings, Shading};

use crate::models::{add, at, ball, glazing, material, pane, samples, still_life, waves};
use crate::{PERSPECTIVE, Pair, RENDERERS, add_maps, lavapipe, settings, with};

const ORANGE: [f32; 4] = [0.9, 0.5, 0.2, 1.0];

fn map(image: usize) -> Option<Texture> {
    Some(Texture::new(image))
}

/// In the second set of coordinates, turned and moved.
fn turned_map(image: usize) -> Option<Texture> {
    let transform = Affine2::from_scale_angle_translation(Vec2::new(0.8, 0.5), 0.4, Vec2::new(0.3, 0.1));
    Some(with(Texture::new(image), |texture| (texture.uv_set, texture.transform) = (1, transform)))
}

/// Between them, they use every slot.
fn textured_materials() -> [Material; 6] {
    [
        material([1.0; 4], |of| {
            of.base_color_texture = map(0);
            of.metallic_roughness_texture = map(1);
            of.occlusion_texture = turned_map(0);
            of.metallic = 1.0;
            of.roughness = 0.9;
            of.occlusion_strength = 0.7;
        }),
        material(ORANGE, |of| {
            of.normal_texture = map(1);
            of.normal_scale = 0.4;
            of.emissive_texture = turned_map(0);
            of.emissive = [0.0, 0.2, 0.4];
        }),
        material(ORANGE, |of| {
            let texture = map(0);
            let roughness_texture = map(1);
            let normal_texture = map(0);
            of.clearcoat = Some(with(Clearcoat::default(), |clearcoat| {
                clearcoat.factor = 1.0;
                clearcoat.texture = texture;
                clearcoat.roughness = 0.7;
                clearcoat.roughness_texture = roughness_texture;
                clearcoat.normal_texture = normal_texture;
                clearcoat.normal_scale = 0.2;
            }));
        }),
        material([0.1, 0.1, 0.3, 1.0], |of| {
            of.sheen = Some(with(Sheen::default(), |sheen| {
                sheen.color = [1.0, 0.6, 0.9];
                sheen.color_texture = map(0);
                sheen.roughness = 0.8;
                sheen.roughness_texture = map(1);
            }));
            of.specular = Some(with(Specular::default(), |specular| {
                specular.factor = 0.9;
                specular.texture = map(1);
                specular.color = [9.0, 4.0, 1.0];
                specular.color_texture = map(0);
            }));
        }),
        material(ORANGE, |of| {
            of.specular_glossiness = Some(with(SpecularGlossiness::default(), |specular| {
                specular.specular = [0.2, 0.6, 0.8];
                specular.glossiness = 0.7;
                specular.texture = map(1);
            }));
        }),
        material([1.0; 4], |of| {
            of.roughness = 0.2;
            of.transmission = Some(with(Transmission::default(), |transmission| {
                (transmission.factor, transmission.texture) = (1.0, map(0))
            }));
            let attenuation_color = [0.2, 0.8, 0.5];
            of.volume = Some(with(Volume::default(), |volume| {
                volume.thickness = 2.0;
                volume.thickness_texture = map(1);
                volume.attenuation_distance = 1.0;
                volume.attenuation_color = attenuation_color;
            }));
        }),
    ]
}

/// From mirrors to matte, of metal and not; one is unlit.
fn plain_model() -> Model {
    let finishes = [(1.0, 0.1), (1.0, 0.35), (0.0, 0.05), (0.0, 0.5), (0.5, 1.0)];
    let lit = finishes.map(|finish| material(ORANGE, |of| (of.metallic, of.roughness) = finish));
    samples(&ball(24), lit.into_iter().chain([material(ORANGE, |of| of.unlit = true)]))
}

fn lights() -> Vec<Light> {
    let light = |kind, position: [f64; 3], color, intensity, range| {
        let name = String::new();
        let position = DVec3::from(position);
        with(Light::new(kind), |light| {
            light.name = name;
            light.position = position;
            light.direction = -position.normalize();
            light.color = color;
            light.intensity = intensity;
            light.range = range;
        })
    };
    vec![
        light(LightKind::Directional, [1.0, 2.0, 1.0], [1.0, 0.9, 0.6], 1.0, None),
        light(LightKind::Point, [-1.0, 0.0, 2.0], [0.2, 0.4, 1.0], 5.0, Some(4.0)),
        light(LightKind::Spot { inner_angle: 0.2, outer_angle: 0.5 }, [2.0, -1.0, 3.0], [0.2, 1.0, 0.2], 9.0, None),
    ]
}

#[test]
fn every_shading_and_its_options_match() {
    let Some(gpu) = lavapipe() else { return };
    let mut pair = Pair::new(gpu, &still_life(16), RendererKind::Standard);
    let unlit = settings(Shading::Unlit);
    pair.agree(&unlit);
    for shading in [Shading::Headlight, Shading::Auto, Shading::Pbr] {
        pair.agree_on(&unlit, |settings| settings.shading = shading);
    }
    let studio = settings(Shading::Studio);
    pair.agree_on(&studio, |settings| settings.exposure = 1.5);
    pair.agree_on(&studio, |settings| settings.background = Color([20, 90, 160, 200]));
    pair.agree_on(&studio, |settings| settings.color = Some(Color([30, 200, 90, 255])));
    pair.agree_on(&studio, |settings| settings.color = Some(Color([30, 200, 90, 140])));
    pair.agree_on(&studio, |settings| settings.super_resolution = 2);
}

#[test]
fn a_picture_in_linear_light_keeps_what_is_brighter_than_white() {
    let Some(gpu) = lavapipe() else { return };
    let mut pair = Pair::new(gpu, &plain_model(), RendererKind::Standard);
    let settings = with(settings(Shading::Pbr), |settings| settings.hdr = true);
    pair.agree(&settings);
    let frames = [pair.cpu.render(&pair.scene, &pair.camera, &settings), pair.on_gpu(&settings)];
    let [cpu, gpu] =
        frames.map(|frame| frame.unwrap().to_linear().unwrap().iter().map(|pixel| pixel[0]).fold(0.0, f32::max));
    assert!(cpu > 3.0 && (gpu / cpu - 1.0).abs() < 0.01, "{gpu}, and {cpu} on the CPU");
}

#[test]
fn every_texture_of_every_layer_matches_under_lights() {
    let Some(gpu) = lavapipe() else { return };
    let model = with(samples(&ball(12), textured_materials()), |model| model.lights = lights());
    Pair::new(gpu, &model, RendererKind::Mesh).agree(&settings(Shading::Pbr));
    Pair::new(gpu, &model, RendererKind::Standard)
        .agree(&with(settings(Shading::Pbr), |settings| settings.samples = 4));
}

#[test]
fn a_normal_map_matches_without_tangents_and_from_behind() {
    let Some(gpu) = lavapipe() else { return };
    let bumpy = material(ORANGE, |of| (of.normal_texture, of.normal_scale, of.double_sided) = (map(0), 0.5, true));
    for mesh in [ball(12), with(ball(12), |mesh| mesh.tangents = None)] {
        let mut model = samples(&mesh, [bumpy.clone()]);
        add(&mut model, mesh, bumpy.clone(), [at([0.7, 0.0, -0.5], [-1.6, 1.6, 1.6])]);
        let cut_open = with(settings(Shading::Pbr), |settings| settings.clip.z = Some(0.85));
        Pair::new(gpu, &model, RendererKind::Standard).agree(&cut_open);
    }
}

#[test]
fn a_panorama_gives_the_same_light_and_can_be_changed() {
    let Some(gpu) = lavapipe() else { return };
    let mut pair = Pair::new(gpu, &plain_model(), RendererKind::Standard);
    let panorama = |periods| {
        let image = waves(periods);
        let texels = image.rgba.chunks(4).map(|texel| [0, 1, 2].map(|channel| f32::from(texel[channel]) / 200.0));
        Some(Arc::new(Environment::new([image.width, image.height], texels.collect()).unwrap()))
    };
    let first = with(settings(Shading::Pbr), |settings| settings.environment = panorama(1.0));
    pair.agree(&first);
    pair.agree_on(&first, |settings| settings.environment = panorama(2.0));
}

#[test]
fn samplers_wrap_and_filter_alike_on_a_floor_that_recedes() {
    let Some(gpu) = lavapipe() else { return };
    let linear = Filter::Linear;
    let nearest = Filter::Nearest;
    let samplers = [
        ([Wrap::Repeat; 2], linear, linear, Some(linear)),
        ([Wrap::MirroredRepeat, Wrap::ClampToEdge], linear, linear, None),
        ([Wrap::ClampToEdge, Wrap::MirroredRepeat], nearest, linear, Some(linear)),
    ];
    let mut model = with(Model::default(), |model| model.images = vec![waves(3.0)]);
    for (column, (wrap, mag_filter, min_filter, mip_filter)) in (-1..).zip(samplers) {
        let texture = with(Texture::new(0), |texture| {
            texture.sampler = with(Sampler::default(), |sampler| {
                sampler.wrap = wrap;
                sampler.mag_filter = mag_filter;
                sampler.min_filter = min_filter;
                sampler.mip_filter = mip_filter;
            })
        });
        let place = at([2.0 * f64::from(column), 0.0, 0.0], [1.0, 6.0, 1.0]);
        add(&mut model, pane(), material([1.0; 4], |of| of.base_color_texture = Some(texture)), [place]);
    }
    let mut pair = Pair::new(gpu, &model, RendererKind::Standard);
    pair.look([0.3, -8.0, 2.5], [0.0, -2.5, 0.0], PERSPECTIVE);
    pair.agree(&settings(Shading::Unlit));
}

#[test]
fn a_mask_cuts_the_same_holes_in_the_picture_and_the_maps() {
    let Some(gpu) = lavapipe() else { return };
    let masked = |cutoff| {
        material([1.0; 4], |of| {
            (of.base_color_texture, of.alpha_mode, of.double_sided) = (map(0), AlphaMode::Mask { cutoff }, true)
        })
    };
    let model = samples(&ball(12), [masked(0.3), masked(0.6), masked(0.8)]);
    for renderer in RENDERERS {
        Pair::new(gpu, &model, renderer).agree(&with(settings(Shading::Headlight), add_maps));
    }
}

#[test]
fn translucent_layers_blend_in_order_of_depth_however_many_there_are() {
    let Some(gpu) = lavapipe() else { return };
    for (renderer, panes) in RENDERERS.into_iter().zip([20, 6]) {
        let mut pair = Pair::new(gpu, &glazing(panes), renderer);
        let unlit = settings(Shading::Unlit);
        pair.agree(&with(unlit.clone(), add_maps));
        pair.agree_on(&unlit, |settings| {
            settings.samples = 4;
            settings.background = Color([255; 4]);
            settings.clip.x = Some(0.7);
        });
    }
}

#[test]
fn half_floats_and_extra_attributes_are_read_from_their_places() {
    let Some(gpu) = lavapipe() else { return };
    let model =
        samples(&ball(12), [map(0), turned_map(1)].map(|map| material([1.0; 4], |of| of.base_color_texture = map)));
    for (renderer, half_attributes) in RENDERERS.into_iter().zip([true, false]) {
        let mut pair = Pair::prepared(gpu, &model, |preparation| {
            let packing = &mut preparation.packing;
            packing.renderer = renderer;
            packing.half_attributes = half_attributes;
            packing.extra_attributes = 7;
        });
        pair.as_mut().unwrap().agree(&settings(Shading::Headlight));
    }
}

#[test]
fn effects_are_added_to_what_the_adapter_drew() {
    let Some(gpu) = lavapipe() else { return };
    Pair::new(gpu, &still_life(16), RendererKind::Standard).agree_on(&settings(Shading::Studio), |settings| {
        let Settings { ambient_occlusion, edges, ground_shadow, .. } = settings;
        *ambient_occlusion = true;
        *edges = true;
        *ground_shadow = true;
    });
}
