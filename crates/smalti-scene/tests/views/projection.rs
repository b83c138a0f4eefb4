use glam::{DAffine3, DVec3, dvec3};
use smalti_scene::{Camera, Framing, Intrinsics, Lens, Outline, Up, View};

use crate::{cloud, project};

const WIDE: Lens = Lens::Perspective { y_fov: std::f64::consts::FRAC_PI_2 };

fn cube() -> Outline {
    Outline::new(&cloud(vec![[-1.0; 3], [1.0; 3]], [DAffine3::IDENTITY])).unwrap()
}

#[test]
fn depth_is_one_at_near_and_zero_at_far() {
    let flat = Lens::Orthographic { half_height: 1.0 };
    for (lens, far, distance, depth) in [
        (WIDE, 10.0, 2.0, 1.0),
        (WIDE, 10.0, 10.0, 0.0),
        (WIDE, f64::INFINITY, 2.0, 1.0),
        (WIDE, f64::INFINITY, 8.0, 0.25),
        (flat, 10.0, 2.0, 1.0),
        (flat, 10.0, 8.0, 0.25),
    ] {
        let camera = Camera::new(DAffine3::IDENTITY, lens, 2.0, far);
        assert!((project(&camera, [4, 3], DVec3::NEG_Z * distance).z - depth).abs() < 1e-12, "{camera:?}");
    }
}

#[test]
fn the_field_of_view_is_vertical_and_pixels_are_square() {
    let camera = Camera::new(DAffine3::IDENTITY, WIDE, 0.1, 10.0);
    assert!(project(&camera, [200, 100], dvec3(3.0, 3.0, -3.0)).truncate().abs_diff_eq([0.5, 1.0].into(), 1e-12));
}

#[test]
fn intrinsics_project_as_in_opencv_at_any_size() {
    let intrinsics = Intrinsics::new(500.0, 400.0, 300.0, 200.0);
    let camera = Camera::new(DAffine3::IDENTITY, Lens::Calibrated { size: [640, 480], intrinsics }, 0.1, 10.0);
    // 0.2 to the right, 0.3 down and 2 ahead falls on pixel (350, 260), whose centre is half a pixel from its corner.
    let wanted = [350.5 / 320.0 - 1.0, 1.0 - 260.5 / 240.0].into();
    for size in [[640, 480], [100, 333]] {
        assert!(project(&camera, size, dvec3(0.2, -0.3, -2.0)).truncate().abs_diff_eq(wanted, 1e-12));
    }
}

#[test]
fn named_views_look_from_their_sides() {
    for (up, view, back, top) in [
        (Up::Y, View::FRONT, DVec3::Z, DVec3::Y),
        (Up::Y, View::RIGHT, DVec3::X, DVec3::Y),
        (Up::Y, View::TOP, DVec3::Y, DVec3::NEG_Z),
        (Up::Z, View::FRONT, DVec3::NEG_Y, DVec3::Z),
        (Up::Z, View::RIGHT, DVec3::X, DVec3::Z),
        (Up::Z, View::LEFT, DVec3::NEG_X, DVec3::Z),
        (Up::Z, View::BACK, DVec3::Y, DVec3::Z),
        (Up::Z, View::TOP, DVec3::Z, DVec3::Y),
        (Up::Z, View::BOTTOM, DVec3::NEG_Z, DVec3::NEG_Y),
        (Up::NegativeY, View::FRONT, DVec3::NEG_Z, DVec3::NEG_Y),
    ] {
        let mut framing = Framing::new([1, 1]);
        framing.up = Some(up);
        let framed = framing.view(&cube(), view).world_from_view;
        assert_eq!((framed.z_axis, framed.y_axis), (back, top), "{up:?} {view:?}");
        let aimed = Camera::look_at(back * 5.0, DVec3::ZERO, up, WIDE, &cube()).unwrap();
        assert_eq!(aimed.world_from_view.matrix3, framed.matrix3, "{up:?} {view:?}");
    }
}

#[test]
fn iso_is_35_degrees_round_and_25_up() {
    let back = Framing::new([1, 1]).view(&cube(), "ISO".parse().unwrap()).world_from_view.z_axis;
    assert!((back.x.atan2(back.z).to_degrees() - 35.0).abs() < 1e-9);
    assert!((back.y.asin().to_degrees() - 25.0).abs() < 1e-9);
}

#[test]
fn fitted_planes_keep_all_that_is_in_front_even_from_inside() {
    for lens in [WIDE, Lens::Orthographic { half_height: 1.0 }] {
        for z in [1e9, 5.0, 1.0, 0.0, -0.999, -3.0] {
            let camera = Camera::fitted(DAffine3::from_translation(DVec3::Z * z), lens, &cube());
            camera.validate().unwrap();
            assert!(camera.near <= (z - 1.0).max(1e-6) && camera.far > z + 1.0, "{camera:?}");
        }
    }
}

#[test]
fn cameras_that_cannot_draw_are_refused() {
    let mirror = DAffine3::from_scale(dvec3(1.0, 1.0, -1.0));
    for camera in [
        Camera::new(mirror, WIDE, 1.0, 2.0),
        Camera::new(DAffine3::from_scale(DVec3::splat(2.0)), WIDE, 1.0, 2.0),
        Camera::new(DAffine3::IDENTITY, WIDE, 0.0, 2.0),
        Camera::new(DAffine3::IDENTITY, WIDE, 2.0, 2.0),
        Camera::new(DAffine3::IDENTITY, Lens::Perspective { y_fov: 4.0 }, 1.0, 2.0),
        Camera::new(DAffine3::IDENTITY, Lens::Orthographic { half_height: 1.0 }, 1.0, f64::INFINITY),
    ] {
        assert!(camera.validate().is_err(), "{camera:?}");
    }
}
