use smalti::*;

use crate::common::checks::{GOLDEN_SIZE, SMALL, assert_alike, assert_golden_on_every_device, device};
use crate::common::{Camera, PICTURE, Scenery, Shape, Vertex, hue};
use crate::layers::shade_glass;
use crate::{draw, draw_in_layers, glass};

fn shuffled(mut shape: Shape) -> Shape {
    fastrand::Rng::with_seed(1).shuffle(shape.indices.as_chunks_mut::<3>().0);
    shape
}

#[test]
fn order_of_the_triangles_changes_no_pixel() {
    let device = device();
    let [a, b] = [glass(), shuffled(glass())].map(|glass| draw_in_layers(&device, SMALL, glass).unwrap());
    assert_alike(&a, &b, 0, "two orders");
}

struct Glass;

#[shader]
impl FragmentShader for Glass {
    type Bindings = Constant<Camera>;
    type Vertex = Vertex;

    fn fragment<S: Lanes>(&self, camera: &Camera, fragments: &mut Fragments<S, Self>) -> Vec4<S> {
        shade_glass(fragments.vertex(), camera)
    }
}

#[test]
fn shuffled_panes_look_like_panes_blended_back_to_front() {
    let device = device();
    let mut panes = Shape::default();
    let upright = Shape::plane(3).turned(glam::Quat::from_rotation_x(std::f32::consts::FRAC_PI_2));
    for step in (0..8).map(|step| step as f32) {
        panes.add(upright.placed([0.2 * step - 0.7, 1.2, 0.3 * step - 1.0], [1.3; 3]).colored(hue(0.3 * step)));
    }
    let stages = Scenery::pipeline().fragment(Glass).color(ColorTarget::new(PICTURE).blend(Blend::ALPHA));
    let blended = draw(&device, SMALL, |pass, camera| {
        Scenery::new(&device, panes.clone())?.draw(pass, &device.render_pipeline(&stages)?, camera.clip_from_world)
    });
    // Both round to eight bits: one each layer, and the other each sum.
    assert_alike(
        &draw_in_layers(&device, SMALL, shuffled(panes)).unwrap(),
        &blended.unwrap(),
        2,
        "layers and blending",
    );
}

#[test]
fn every_device_draws_the_golden() {
    assert_golden_on_every_device(|device| draw_in_layers(device, GOLDEN_SIZE, glass()));
}
