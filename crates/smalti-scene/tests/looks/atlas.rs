use glam::DAffine3;
use smalti_formats::{AlphaMode, Image, Instance, Mesh, Model, Texture, Topology};
use smalti_scene::Shading;

use crate::support::*;

const CHARTS: u32 = 16;

/// A square that fills the picture, of `CHARTS` x `CHARTS` quads. Each has a chart in the middle half of its own cell
/// of the image, green in the upper half of the square and blue in the lower. The rest of the image is `filler`.
fn scan(side: u32, filler: [u8; 4], alpha_mode: AlphaMode) -> Model {
    let mut mesh = Mesh::new(Topology::Triangles, Vec::new(), Vec::new());
    let mut uvs = Vec::new();
    for chart in 0..CHARTS * CHARTS {
        let cell = [chart % CHARTS, chart / CHARTS].map(|index| index as f32);
        mesh.indices.extend([0, 2, 1, 0, 3, 2].map(|corner| 4 * chart + corner));
        for corner in [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
            let [x, y] = [0, 1].map(|axis| 2.0 * (cell[axis] + corner[axis]) / CHARTS as f32 - 1.0);
            mesh.positions.push([x, -y, 0.0]);
            uvs.push([0, 1].map(|axis| (cell[axis] + 0.25 + 0.5 * corner[axis]) / CHARTS as f32));
        }
    }
    mesh.uvs[0] = Some(uvs);
    let is_in_chart = |texel: u32| (0.24..0.76).contains(&((texel as f32 + 0.5) / side as f32 * CHARTS as f32).fract());
    let texel = |index: u32| match [index % side, index / side] {
        [x, y] if !is_in_chart(x) || !is_in_chart(y) => filler,
        [_, y] if y < side / 2 => [0, 255, 0, 255],
        _ => [0, 0, 255, 255],
    };
    let mut paint = material([1.0; 4]);
    paint.base_color_texture = Some(Texture::new(0));
    paint.alpha_mode = alpha_mode;
    let mut model = Model::new(vec![mesh], vec![Instance::new(0, DAffine3::IDENTITY)], vec![paint]);
    model.images = vec![Image::new(side, side, (0..side * side).flat_map(texel).collect())];
    model
}

#[test]
fn the_filler_of_an_atlas_does_not_bleed_into_its_charts() {
    let orange = [255, 127, 39, 255];
    for (side, filler, alpha_mode) in
        [(512, orange, AlphaMode::Opaque), (701, [0, 0, 0, 255], AlphaMode::Opaque), (512, [0; 4], AlphaMode::Blend)]
    {
        let picture = draw(&scan(side, filler, alpha_mode), &settings(Shading::Unlit));
        let (upper, lower) = picture.split_at(SIDE * SIDE / 2);
        // Near the middle and the borders, the two colours meet in the mipmaps.
        let inner = 8 * SIDE..24 * SIDE;
        upper[inner.clone()].iter().for_each(|&pixel| assert_near(pixel, [0.0, 1.0, 0.0, 1.0], 0.005));
        lower[inner].iter().for_each(|&pixel| assert_near(pixel, [0.0, 0.0, 1.0, 1.0], 0.005));
    }
}

#[test]
fn a_colour_between_charts_stays_if_any_mesh_uses_it() {
    let mut model = scan(512, [255, 0, 0, 255], AlphaMode::Opaque);
    let paint = model.materials[0].clone();
    // The whole image, on a square of 4 x 4 pixels in front. Three quarters of it are red.
    add_face(&mut model, [[0.0, 0.0, 1.0], [0.125, 0.0, 0.0], [0.0, 0.125, 0.0]], paint);
    assert_near([at(&draw(&model, &settings(Shading::Unlit)), 0.06, 0.06)[0]], [0.75], 0.02);
}
