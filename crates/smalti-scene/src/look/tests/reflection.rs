use std::f64::consts::PI;

use smalti_formats::{Clearcoat, LightKind, Sheen, SpecularGlossiness, Transmission, Volume};

use super::*;

fn coated(base: Material) -> Material {
    let layer = with(Clearcoat::default(), |clearcoat| {
        clearcoat.factor = 1.0;
        clearcoat.roughness = 0.2;
    });
    with(base, |material| material.clearcoat = Some(layer))
}

fn velvet(base: Material, roughness: f32) -> Material {
    let layer = with(Sheen::default(), |sheen| (sheen.color, sheen.roughness) = ([1.0; 3], roughness));
    with(base, |material| material.sheen = Some(layer))
}

fn glass(color: [f32; 3], roughness: f32) -> Material {
    with(material(color, 0.0, roughness), |glass| {
        glass.transmission = Some(with(Transmission::default(), |transmission| transmission.factor = 1.0))
    })
}

/// The specular term of appendix B without Fresnel's, and the weight of the grazing reflectance, with the viewer at +z.
fn microfacets(normal: DVec3, to_light: DVec3, roughness: f64) -> (f64, f64) {
    let half = (to_light + DVec3::Z).normalize();
    let alpha2 = roughness.powi(4);
    let view = normal.z;
    let light = normal.dot(to_light);
    let distribution = alpha2 / (PI * (normal.dot(half).powi(2) * (alpha2 - 1.0) + 1.0).powi(2));
    let lambda = |cosine: f64| ((1.0 + alpha2 * (1.0 / (cosine * cosine) - 1.0)).sqrt() - 1.0) / 2.0;
    (distribution / (1.0 + lambda(view) + lambda(light)) / (4.0 * view * light), (1.0 - half.z).powi(5))
}

/// The integral of a reflectance times the cosine, over the hemisphere of a probe.
fn albedo(probe: Probe, reflectance: impl Fn(DVec3, DVec3) -> f64) -> f32 {
    let normal = glam::Vec3::from(probe.normal).as_dvec3();
    let count = 100_000;
    let each = |index: u32| {
        let z = 1.0 - (2 * index + 1) as f64 / f64::from(count);
        let angle = f64::from(index) * PI * (3.0 - 5f64.sqrt());
        let to_light = (glam::DVec2::from_angle(angle) * (1.0 - z * z).sqrt()).extend(z);
        if normal.dot(to_light) > 0.0 { reflectance(normal, to_light) * normal.dot(to_light) } else { 0.0 }
    };
    ((0..count).map(each).sum::<f64>() * 4.0 * PI / f64::from(count)) as f32
}

#[test]
fn white_surfaces_vanish_in_a_white_furnace() {
    let mut materials = Vec::new();
    for roughness in [0.0, 0.3, 0.6, 1.0] {
        materials.extend([0.0, 0.5, 1.0].map(|metallic| material([1.0; 3], metallic, roughness)));
        let plastic = material([1.0; 3], 0.0, roughness);
        materials.extend([coated(plastic.clone()), velvet(plastic, roughness), glass([1.0; 3], roughness)]);
    }
    let probes = (0..materials.len() as u32 * 5).map(|at| Probe { material: at / 5, ..tilted((at % 5) as f32 / 4.0) });
    for Shaded { color, transmittance, .. } in Stage::new(materials).in_furnace().shade(&probes.collect::<Vec<_>>()) {
        assert_near([0, 1, 2].map(|channel| color[channel] + transmittance[channel]), [1.0; 3], 1e-3);
    }
}

#[test]
fn a_black_dielectric_reflects_the_integral_of_its_microfacets() {
    for roughness in [0.3, 0.5, 0.75, 1.0] {
        let probes = [0.2, 0.45, 0.7, 1.0].map(tilted);
        let shaded = Stage::new([material([0.0; 3], 0.0, roughness)]).in_furnace().shade(&probes);
        for (probe, shaded) in probes.into_iter().zip(shaded) {
            let expected = albedo(probe, |normal, to_light| {
                let (specular, grazing) = microfacets(normal, to_light, roughness.into());
                specular * (0.04 + 0.96 * grazing)
            });
            assert_near(shaded.color, [expected; 3], 0.012);
        }
    }
}

#[test]
fn sheen_reflects_about_the_integral_of_its_charlie_distribution() {
    for roughness in [0.3, 0.6, 1.0] {
        for probe in [0.25, 0.6, 1.0].map(tilted) {
            let expected = albedo(probe, |normal, to_light| {
                let sharpness = f64::from(roughness).powi(-2);
                let light = normal.dot(to_light);
                let sine2 = (1.0 - normal.dot((to_light + DVec3::Z).normalize()).powi(2)).max(0.0);
                (2.0 + sharpness) * sine2.powf(sharpness / 2.0)
                    / (2.0 * PI)
                    / (4.0 * (light + normal.z - light * normal.z))
            });
            let stage = Stage::new([velvet(matte([0.0; 3]), roughness)]).in_furnace();
            assert_near(stage.shade_one(probe).color, [expected; 3], 0.1);
        }
    }
}

#[test]
fn a_directional_light_gives_the_specifications_reflectance() {
    let color = [0.9, 0.5, 0.1];
    let to_light = DVec3::new(0.8, 0.36, 0.48);
    let probe = tilted(0.8);
    let normal = glam::Vec3::from(probe.normal).as_dvec3();
    for (metallic, roughness) in [(0.0, 0.3), (1.0, 0.5), (0.4, 0.9)] {
        let plain = material(color, metallic as f32, roughness as f32);
        let mut stage = Stage::new([plain.clone(), coated(plain)]).in_the_dark();
        stage.lights =
            vec![with(super::lights::light(LightKind::Directional, 2.0), |light| light.direction = -to_light)];
        let (specular, grazing) = microfacets(normal, to_light, roughness);
        let fresnel = |reflectance: f64| reflectance + (1.0 - reflectance) * grazing;
        let base = color.map(f64::from).map(|color| {
            let dielectric = (1.0 - fresnel(0.04)) * color / PI + fresnel(0.04) * specular;
            (1.0 - metallic) * dielectric + metallic * fresnel(color) * specular
        });
        let coat = microfacets(normal, to_light, 0.2).0;
        let share = 0.04 + 0.96 * (1.0 - normal.z).powi(5);
        let lit = |reflectance: [f64; 3]| reflectance.map(|part| (2.0 * part * normal.dot(to_light)) as f32);
        let shaded = stage.shade(&[probe, Probe { material: 1, ..probe }]);
        assert_near(shaded[0].color, lit(base), 1e-4);
        assert_near(shaded[1].color, lit(base.map(|base| base + (coat - base) * share)), 1e-4);
    }
}

#[test]
fn a_smooth_surface_reflects_what_its_index_or_its_specular_colour_says() {
    let diamond = with(material([0.0; 3], 0.0, 0.0), |material| material.ior = 2.4);
    let layer = with(SpecularGlossiness::default(), |specular| {
        specular.specular = [0.8, 0.4, 0.1];
        specular.glossiness = 1.0;
    });
    let gold = with(material([0.0; 3], 1.0, 1.0), |material| material.specular_glossiness = Some(layer));
    let shaded = Stage::new([diamond, gold]).in_furnace().shade(&[tilted(1.0), Probe { material: 1, ..tilted(1.0) }]);
    assert_near(shaded[0].color, [(1.4f32 / 3.4).powi(2); 3], 1e-3);
    assert_near(shaded[1].color, [0.8, 0.4, 0.1], 1e-3);
}

#[test]
fn glass_passes_its_colour_less_the_reflection_and_absorbs_by_beers_law() {
    let volume = with(Volume::default(), |volume| {
        volume.thickness = 2.0;
        volume.attenuation_distance = 1.0;
        volume.attenuation_color = [1.0, 0.5, 0.1];
    });
    let stage = Stage::new([with(glass([0.5, 1.0, 1.0], 0.0), |glass| glass.volume = Some(volume))]).in_the_dark();
    assert_near(stage.shade_one(tilted(1.0)).transmittance, [0.5, 0.25, 0.01].map(|left| 0.96 * left), 1e-3);
}

#[test]
fn tone_mapping_has_the_values_of_pbr_neutral() {
    // Worked from the specification's formulas: the toe, the straight part, and the shoulder.
    for (light, expected) in [
        ([0.04, 0.2, 0.5], [0.01, 0.17, 0.47]),
        ([0.54, 0.34, 0.14], [0.5, 0.3, 0.1]),
        ([1.0; 3], [0.869_091; 3]),
        ([4.0, 1.0, 0.0], [0.983_448, 0.475_638, 0.306_367]),
    ] {
        // Half the strength and one stop more.
        let lamp =
            with(matte([0.0; 3]), |lamp| (lamp.emissive, lamp.emissive_strength) = (light.map(|x| x / 4.0), 2.0));
        let mut stage = Stage::new([lamp]);
        stage.settings.hdr = false;
        stage.settings.exposure = 1.0;
        assert_near(stage.shade_one(tilted(1.0)).color, expected, 1e-5);
    }
}

#[test]
fn studio_tells_the_faces_of_a_box_apart_and_keeps_clear_of_white_and_black() {
    let mut stage = Stage::new([Material::default()]);
    stage.settings.hdr = false;
    let faces = [[0.0, 0.906, 0.423], [-0.574, -0.346, 0.742], [0.819, -0.242, 0.52]].map(Probe::facing);
    let tones: Vec<_> = stage.shade(&faces).iter().map(|face| face.studio[1]).collect();
    assert!(tones[0] > 1.3 * tones[1] && tones[1] > 1.3 * tones[2], "{tones:?}");
    let outline: Vec<_> =
        (0..32).map(|at| (at as f32 / 5.0).sin_cos()).map(|(x, y)| Probe::facing([x, y, 0.0])).collect();
    assert!(stage.shade(&outline).iter().all(|point| (0.02..0.6).contains(&point.studio[1])));
}
