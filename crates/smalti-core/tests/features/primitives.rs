//! The rasteriser's state: viewports, depth bias, clip distances, points, lines and wireframe.

use fastrand::Rng;
use smalti::PixelFormat::*;
use smalti::*;

use crate::shaders::{Paint, Varying};
use crate::support::*;

fn depths(record: impl FnOnce(&mut RenderEncoder) -> Outcome) -> Outcome<Vec<f32>> {
    let depth = texture(Depth32Float)?;
    render(&RenderPassDescriptor::default().depth(&depth).tile_size(TILE), |pass| {
        pass.set_depth_stencil(&depth_test(CompareFunction::Less, true)?);
        record(pass)
    })?;
    depth.to_vec()
}

fn draw_depth(pass: &mut RenderEncoder, vertices: &[Vertex]) -> Outcome {
    draw(pass, &device().render_pipeline(&placing())?, vertices)
}

/// Covers the view and more, with depth `0.5 + x / 16 + y / 32` in clip space.
fn slope() -> [Vertex; 3] {
    let vertex =
        |[x, y]: [f32; 2]| Vertex { clip: [x, y, 0.5 + x / 16.0 + y / 32.0, 1.0], ..Vertex::at([0.0; 2], 0.0, WHITE) };
    [[-2.0, -2.0], [5.0, -2.0], [-2.0, 5.0]].map(vertex)
}

#[test]
fn the_viewport_places_cuts_and_scales_depth() -> Outcome {
    for [x, y, width, height, near, far] in [[5.25, 7.75, 40.0, 30.0, 0.25, 0.75], [-20.0, 10.0, 64.0, 64.0, 0.9, 0.1]]
    {
        let viewport = Viewport { x, y, width, height, near, far };
        let depths = depths(|pass| pass.set_viewport(viewport).and_then(|()| draw_depth(pass, &slope())))?;
        assert_picture(&Vec::from_iter(depths.iter().map(|&depth| [depth; 4])), 1e-6, |centre| {
            let device = [2.0 * (centre[0] - x) / width - 1.0, 1.0 - 2.0 * (centre[1] - y) / height];
            let depth = near + (far - near) * (0.5 + device[0] / 16.0 + device[1] / 32.0);
            [if is_within([x, y, x + width, y + height], centre) { depth } else { 1.0 }; 4]
        });
    }
    Ok(())
}

#[test]
fn depth_bias_adds_steps_and_slope_up_to_its_clamp() -> Outcome {
    let plain = depths(|pass| draw_depth(pass, &slope()))?;
    // The greatest depth lies between 1/2 and 1, and the slope is steepest from row to row or column to column.
    let step = 0.5 * f32::EPSILON;
    let steepest = (2.0 / 16.0 / SIZE[0] as f32).max(2.0 / 32.0 / SIZE[1] as f32);
    for (constant, slope_scale, clamp, shift) in [
        (1000.0, 0.0, 0.0, 1000.0 * step),
        (0.0, -3.0, 0.0, -3.0 * steepest),
        (-5000.0, 2.0, 0.1, -5000.0 * step + 2.0 * steepest),
        (0.0, 100.0, 0.01, 0.01),
        (0.0, -100.0, -0.02, -0.02),
        (0.0, -100.0, 0.02, -100.0 * steepest),
        (0.0, -300.0, 0.0, -300.0 * steepest),
    ] {
        let biased = depths(|pass| {
            pass.set_depth_bias(DepthBias { constant, slope_scale, clamp });
            draw_depth(pass, &slope())
        })?;
        for (plain, biased) in plain.iter().zip(biased) {
            assert!((biased - (plain + shift).max(0.0)).abs() < 3e-7, "{plain} became {biased}, with bias {shift}");
        }
    }
    Ok(())
}

/// Red and green are the clip distances.
struct Clipped;

#[shader]
impl VertexShader for Clipped {
    type Input = Vertex;
    type Vertex = Varying;
    const CLIP_DISTANCES: usize = 8;

    fn vertex<S: Lanes>(&self, _: &(), vertices: &Vertices<'_, S, Vertex>) -> (Position<S>, (Vec4<S>, UInt<S>)) {
        let vertex = vertices.input();
        let mut distances = [Float::from(1.0); 8];
        distances[0] = vertex.color.x;
        distances[7] = vertex.color.y;
        (Position::from(vertex.clip).clip_distances(distances), (vertex.color, vertex.id))
    }
}

#[test]
fn clip_distances_cut_triangles_lines_and_points() -> Outcome {
    // No centre lies near where either is 0.
    let color = |[x, y]: [f32; 2]| [x + y - 30.5, 50.5 - x + y, 1.0, 1.0];
    let pipeline = shading(RenderPipelineDescriptor::vertex(Clipped, Vertex::layout()), Paint)?;
    let rows = (0..SIZE[1]).flat_map(|y| [0.0, 70.0].map(|x| [x, y as f32 + 0.5]));
    for (kind, corners) in [
        (PrimitiveType::Triangles, vec![[0.0, 0.0], [150.0, 0.0], [0.0, 100.0]]),
        (PrimitiveType::Lines, rows.collect()),
        (PrimitiveType::Points, centres(SIZE).collect()),
    ] {
        let vertices: Vec<_> = corners.into_iter().map(|at| Vertex::at(at, 0.5, color(at))).collect();
        let picture = picture(|pass| {
            pass.set_primitive_type(kind);
            draw(pass, &pipeline, &vertices)
        })?;
        assert_picture(&picture, 1e-4, |at| if color(at)[0] > 0.0 && color(at)[1] > 0.0 { color(at) } else { BLANK });
    }
    Ok(())
}

struct Sprite;

#[shader]
impl FragmentShader for Sprite {
    type Vertex = Varying;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        fragments.point_coordinates().extend(fragments.vertex().0.x).extend(fragments.depth())
    }
}

#[test]
fn a_point_is_a_square_of_its_size_with_coordinates_from_its_top_left() -> Outcome {
    let random = &mut Rng::with_seed(1);
    let points = (0..300).map(|at| {
        let size = if at == 0 { 600.0 } else { f32::from(random.u8(1..60)) / 4.0 };
        (SIZE.map(|side| random.i32(-8..4 * side as i32 + 8) as f32 / 4.0), size, 0.9 - at as f32 / 512.0)
    });
    let points: Vec<_> = points.collect();
    let vertex = |&(at, point_size, depth)| Vertex { point_size, ..Vertex::at(at, depth, [point_size; 4]).with_w(2.0) };
    for compare in [CompareFunction::Less, CompareFunction::Always] {
        let picture = picture(|pass| {
            pass.set_primitive_type(PrimitiveType::Points);
            pass.set_cull_mode(CullMode::Front);
            pass.set_depth_stencil(&depth_test(compare, true)?);
            draw(pass, &shading(placing(), Sprite)?, &Vec::from_iter(points.iter().map(vertex)))
        })?;
        assert_picture(&picture, 1e-6, |centre| {
            let seen = points.iter().rev().find_map(|&([x, y], size, depth)| {
                let width = size.min(511.0);
                let half = size.min(511.0) / 2.0;
                let value = [(centre[0] - x) / width + 0.5, (centre[1] - y) / width + 0.5, size, depth];
                is_within([x - half, y - half, x + half, y + half], centre).then_some(value)
            });
            seen.unwrap()
        });
    }
    Ok(())
}

/// A line has one pixel in each column or row between its ends: the one whose centre is nearest.
fn is_on_line(from: [f32; 2], to: [f32; 2], centre: [f32; 2]) -> bool {
    let [from, to, centre] = [from, to, centre].map(|point| point.map(f64::from));
    let major = usize::from((to[0] - from[0]).abs() < (to[1] - from[1]).abs());
    let minor = 1 - major;
    let share = (centre[major] - from[major]) / (to[major] - from[major]);
    (0.0..1.0).contains(&share) && (from[minor] + share * (to[minor] - from[minor]) - centre[minor]).abs() < 0.5
}

/// On the sub-pixel grid, and never level with a centre.
fn random_point(random: &mut Rng) -> [f32; 2] {
    SIZE.map(|side| (random.i32(-2000..256 * side as i32 + 2000) | 1) as f32 / 256.0)
}

#[test]
fn a_line_is_one_pixel_thick_and_interpolates_with_perspective() -> Outcome {
    let random = &mut Rng::with_seed(2);
    for _ in 0..100 {
        let [from, to] = [random_point(random), random_point(random)];
        let picture = picture(|pass| {
            pass.set_primitive_type(PrimitiveType::Lines);
            paint(pass, &[Vertex::at(from, 0.5, WHITE), Vertex::at(to, 0.5, [2.0; 4]).with_w(4.0)])
        })?;
        assert_picture(&picture, 1e-4, |centre| {
            // Vulkan's formula.
            let along =
                |point: [f32; 2]| (0..2).map(|axis| (point[axis] - from[axis]) * (to[axis] - from[axis])).sum::<f32>();
            let t = along(centre) / along(to);
            if is_on_line(from, to, centre) { [(1.0 - t + 2.0 * t / 4.0) / (1.0 - t + t / 4.0); 4] } else { BLANK }
        });
    }
    Ok(())
}

#[test]
fn wireframe_draws_the_edges_of_triangles_that_are_not_culled() -> Outcome {
    let random = &mut Rng::with_seed(3);
    for _ in 0..60 {
        let [a, b, c] = [(); 3].map(|()| random_point(random));
        let picture = picture(|pass| {
            pass.set_fill_mode(FillMode::Lines);
            pass.set_cull_mode(CullMode::Back);
            paint(pass, &[a, b, c].map(|corner| Vertex::at(corner, 0.5, WHITE)))
        })?;
        let is_clockwise = (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
        let is_on_edge = |centre| [(a, b), (b, c), (c, a)].iter().any(|&(from, to)| is_on_line(from, to, centre));
        assert_picture(&picture, 0.0, |centre| if is_clockwise && is_on_edge(centre) { WHITE } else { BLANK });
    }
    Ok(())
}
