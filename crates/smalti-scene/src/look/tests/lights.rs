use std::f32::consts::{FRAC_1_PI, PI};

use smalti_formats::LightKind;

use super::*;
use crate::Up;

/// A white light two units in front of the probes.
pub(super) fn light(kind: LightKind, intensity: f32) -> Light {
    let position = DVec3::Z * 2.0;
    let direction = DVec3::NEG_Z;
    with(Light::new(kind), |light| {
        light.position = position;
        light.direction = direction;
        light.intensity = intensity;
    })
}

/// The illuminance of a surface that faces the light.
fn illuminance(light: Light) -> [f32; 1] {
    let stage = Stage { lights: vec![light], ..Stage::new([matte([1.0; 3])]).in_the_dark() };
    [stage.shade_one(tilted(1.0)).color[0] * PI]
}

#[test]
fn point_and_spot_lights_fade_as_their_extension_says() {
    let point = light(LightKind::Point, 4.0);
    assert_near(illuminance(point.clone()), [1.0], 1e-5);
    assert_near(illuminance(with(point.clone(), |light| light.range = Some(4.0))), [1.0 - 0.5f32.powi(4)], 1e-5);
    assert_near(illuminance(with(point, |light| light.range = Some(1.9))), [0.0], 0.0);
    let spot = light(LightKind::Spot { inner_angle: 0.9f32.acos(), outer_angle: 0.7f32.acos() }, 4.0);
    for (cosine, expected) in [(0.95, 1.0), (0.8, 0.25), (0.6, 0.0f32)] {
        let direction = DVec3::new(f64::sqrt(1.0 - cosine * cosine), 0.0, -cosine);
        assert_near(illuminance(with(spot.clone(), |light| light.direction = direction)), [expected], 1e-4);
    }
}

#[test]
fn daylight_in_real_units_is_dimmed_to_fit_the_picture() {
    assert_near(illuminance(light(LightKind::Directional, 100_000.0)), [2.5], 1e-4);
}

#[test]
fn a_bright_sky_over_black_ground_lights_by_the_share_that_a_surface_sees() {
    let sky = panorama([8, 256], |_, row| if row < 128 { 1.0 } else { 0.0 });
    let mut stage = Stage { panorama: Some(sky), ..Stage::new([matte([1.0; 3])]) };
    let probes =
        [[0.0, 1.0, 0.0], [0.6, 0.8, 0.0], [0.0, 0.0, 1.0], [-0.48, -0.6, 0.64], [0.0, -1.0, 0.0]].map(Probe::facing);
    for up in [Up::Y, Up::Z, Up::NegativeX] {
        stage.settings.up = Some(up);
        for (probe, shaded) in probes.iter().zip(stage.shade(&probes)) {
            assert_near(shaded.color, [0.5 + 0.5 * up.vector().as_vec3().dot(probe.normal.into()); 3], 0.02);
        }
    }
}

#[test]
fn a_mirror_shows_the_middle_of_the_panorama_ahead_and_its_right_half_to_the_right() {
    let stage = Stage {
        panorama: Some(panorama([64, 2], |column, _| column as f32 + 0.5)),
        ..Stage::new([material([1.0; 3], 1.0, 0.0)])
    };
    let shaded = stage.shade(&[[1.0, 0.0, 1.0], [-1.0, 0.0, 1.0], [1.0, 0.0, 0.0]].map(Probe::facing));
    assert_near([0, 1, 2].map(|probe| shaded[probe].color[0]), [48.0, 16.0, 32.0], 0.1);
}

#[test]
fn a_sun_of_one_texel_keeps_its_power() {
    // It stands on the horizon toward +x, and its solid angle is one texel at the equator.
    let sun = panorama([2048, 1024], |column, row| if (column, row) == (1536, 512) { 60_000.0 } else { 0.0 });
    let stage = Stage { panorama: Some(sun), ..Stage::new([matte([1.0; 3])]) };
    let facing = 60_000.0 * (PI / 1024.0).powi(2) * FRAC_1_PI;
    for cosine in [1.0f32, 0.8, 0.5] {
        let probe = Probe::facing([cosine, 0.0, (1.0 - cosine * cosine).sqrt()]);
        assert_near(stage.shade_one(probe).color, [facing * cosine; 3], 0.1 * facing);
    }
}

#[test]
fn the_room_gives_a_chrome_ball_the_same_light_at_every_roughness() {
    // Seen from afar, equal areas of a ball reflect equal solid angles.
    let ball = (0..8192).map(|index| {
        let radius2 = (index as f32 + 0.5) / 8192.0;
        let (y, x) = (index as f32 * GOLDEN_ANGLE).sin_cos();
        Probe::facing([x * radius2.sqrt(), y * radius2.sqrt(), (1.0 - radius2).sqrt()])
    });
    let ball: Vec<_> = ball.collect();
    let mean = |roughness| {
        let shaded = Stage::new([material([1.0; 3], 1.0, roughness)]).shade(&ball);
        shaded.iter().map(|point| point.color[1]).sum::<f32>() / 8192.0
    };
    assert_near([0.15, 0.3, 0.45, 0.6].map(mean), [mean(0.0); 4], 0.05 * mean(0.0));
}
