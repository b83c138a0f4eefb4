use smalti_formats::{Instance, Material, Mesh, Model, Topology};
use smalti_scene::{Settings, Shading};

use crate::support::*;

/// Points that cover the middle of the view, at the heights toward the camera that `z` gives for each x.
fn cloud(z: impl Fn(f32) -> f32) -> Model {
    let place = |step: u32| (step as f32 + 0.5) / 32.0 - 0.75;
    let positions = (0..48 * 48).map(|point| [place(point % 48), place(point / 48), z(place(point % 48))]).collect();
    let mesh = Mesh::new(Topology::Points, positions, (0..48 * 48).collect());
    Model::new(vec![mesh], vec![Instance::default()], vec![Material::default()])
}

fn fine(shading: Shading) -> Settings {
    with(settings(shading), |settings| settings.point_size = Some(1.0))
}

fn tones<const N: usize>(model: &Model, shading: Shading, places: [f32; N]) -> [f32; N] {
    let picture = draw(model, &fine(shading));
    places.map(|x| at(&picture, x, 0.0)[1])
}

#[test]
fn bare_points_are_darker_far_away_and_beside_a_step() {
    let stepped = cloud(|x| if x < 0.0 { 0.3 } else { -0.3 });
    let [near, brink, foot, far] = tones(&stepped, Shading::Auto, [-0.5, -0.01, 0.01, 0.5]);
    assert!(near == brink && far < 0.7 * near && foot < 0.5 * far && foot > 0.0, "{near} {brink} {foot} {far}");
    assert_eq!(at(&draw(&stepped, &fine(Shading::Auto)), 0.9, 0.0), [0.0; 4]);
}

#[test]
fn a_slope_of_bare_points_is_darker_than_a_level_at_the_same_depth() {
    let [level] = tones(&cloud(|_| 0.0), Shading::Studio, [0.01]);
    let [slope] = tones(&cloud(|x| x), Shading::Studio, [0.01]);
    assert!(slope < 0.8 * level, "{slope} {level}");
}

#[test]
fn unlit_or_coloured_points_and_other_surfaces_are_not_shaded_by_depth() {
    let mut model = cloud(|x| x);
    assert_eq!(tones(&model, Shading::Unlit, [-0.5, 0.5]), [1.0; 2]);
    let colored = with(model.clone(), |model| model.meshes[0].colors = Some(vec![[u16::MAX; 4]; 48 * 48]));
    let colored = with(colored, |model| model.materials[0].colored = true);
    assert_eq!(tones(&colored, Shading::Studio, [-0.5, 0.5]), [1.0; 2]);

    let unlit = with(material([1.0; 4]), |material| material.unlit = true);
    add_face(&mut model, [[-1.0, -1.0, -2.0], [2.0, 0.0, 0.0], [0.0, 2.0, 0.0]], unlit);
    let [beside, cloud] = tones(&model, Shading::Studio, [0.77, 0.0]);
    assert!(beside == 1.0 && cloud < 0.6, "{beside} {cloud}");
}
