//! What a fragment shader is given: attributes, derivatives and textures.

use fastrand::Rng;
use smalti::PixelFormat::*;
use smalti::*;

use crate::shaders::Varying;
use crate::support::*;

/// Returns one of several things that it can ask for.
#[derive(Clone, Copy)]
enum Ask {
    Attribute,
    Derivatives,
    Geometry,
    Identity,
}

#[shader]
impl FragmentShader for Ask {
    type Vertex = Varying;
    const EFFECTS: Effects = Effects::DERIVATIVES;

    fn fragment<S: Lanes>(&self, _: &(), f: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        let (color, id) = f.vertex();
        let [dx, dy] = f.derivatives(color.x);
        let beside = f.vertex_at(f.barycentrics_at(f.position() + [1.0, 0.0])).0.x;
        let [id, primitive] = [id, f.primitive_index()].map(|number| number.to_int().to_float());
        match self {
            Self::Attribute => color,
            Self::Derivatives => Vec4::new(dx, dy, beside, 1.0),
            Self::Geometry => Vec4::new(f.depth(), f.w(), f.screen_barycentrics().y, f.barycentrics().z),
            Self::Identity => Vec4::new(id, primitive, f.is_front_facing().select(Float::from(1.0), 2.0), 1.0),
        }
    }
}

struct Corners {
    places: [[f32; 2]; 3],
    vertices: [Vertex; 3],
}

impl Corners {
    /// The squares of a grid, cut in two, so that most quads straddle an edge. No two triangles share values.
    fn mosaic(random: &mut Rng) -> Vec<Self> {
        let squares = (0..8 * 5).map(|at| [(at % 8 * 9) as f32, (at / 8 * 9) as f32]);
        let halves = [[[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]], [[9.0, 0.0], [0.0, 9.0], [9.0, 9.0]]];
        let places = squares.flat_map(|[x, y]| halves.map(|half| half.map(|[dx, dy]| [x + dx - 0.25, y + dy - 0.125])));
        let mut vertex = |at| {
            let vertex = Vertex::at(at, random.f32(), [(); 4].map(|()| random.f32()));
            Vertex { id: random.u32(..1000), ..vertex.with_w(1.0 + random.f32()) }
        };
        places.map(|places| Self { places, vertices: places.map(&mut vertex) }).collect()
    }

    fn screen_weights(&self, [x, y]: [f32; 2]) -> [f32; 3] {
        let areas = [(1, 2), (2, 0), (0, 1)].map(|(b, c)| {
            let [bx, by] = self.places[b];
            let [cx, cy] = self.places[c];
            (bx - x) * (cy - y) - (by - y) * (cx - x)
        });
        areas.map(|area| area / areas.iter().sum::<f32>())
    }

    fn linear(&self, at: [f32; 2], value: impl Fn(&Vertex) -> f32) -> f32 {
        self.screen_weights(at).iter().zip(&self.vertices).map(|(weight, vertex)| weight * value(vertex)).sum()
    }

    fn w(&self, at: [f32; 2]) -> f32 {
        1.0 / self.linear(at, |vertex| 1.0 / vertex.clip[3])
    }

    fn channel(&self, at: [f32; 2], channel: usize) -> f32 {
        self.linear(at, |vertex| vertex.color[channel] / vertex.clip[3]) * self.w(at)
    }
}

fn check(ask: Ask, expected: impl Fn(usize, &Corners, [f32; 2]) -> Rgba) -> Outcome {
    let mosaic = Corners::mosaic(&mut Rng::with_seed(1));
    let vertices: Vec<_> = mosaic.iter().flat_map(|triangle| triangle.vertices).collect();
    let plain = ColorTarget::new(Rgba32Float);
    for (target, compare) in [(plain, CompareFunction::Less), (plain.blend(Blend::ADD), CompareFunction::Always)] {
        let picture = picture(|pass| {
            pass.set_depth_stencil(&depth_test(compare, true)?);
            draw(pass, &device().render_pipeline(&placing().fragment(ask).color(target))?, &vertices)
        })?;
        assert_picture(&picture, 2e-5, |centre| {
            let holds_centre = |triangle: &Corners| triangle.screen_weights(centre).iter().all(|&weight| weight > 0.0);
            let index = mosaic.iter().position(holds_centre).unwrap();
            expected(index, &mosaic[index], centre)
        });
    }
    Ok(())
}

#[test]
fn attributes_are_interpolated_with_perspective() -> Outcome {
    check(Ask::Attribute, |_, triangle, at| std::array::from_fn(|channel| triangle.channel(at, channel)))
}

#[test]
fn depth_w_and_barycentrics_follow_their_definitions() -> Outcome {
    check(Ask::Geometry, |_, triangle, at| {
        let depth = triangle.linear(at, |vertex| vertex.clip[2] / vertex.clip[3]);
        let weights = triangle.screen_weights(at);
        [depth, triangle.w(at), weights[1], weights[2] / triangle.vertices[2].clip[3] * triangle.w(at)]
    })
}

#[test]
fn a_fragment_knows_its_first_corners_integers_its_primitive_and_its_side() -> Outcome {
    check(Ask::Identity, |index, triangle, _| {
        [triangle.vertices[0].id as f32, index as f32, (1 + index % 2) as f32, 1.0]
    })
}

#[test]
fn derivatives_at_an_edge_are_those_of_the_fragments_own_triangle() -> Outcome {
    check(Ask::Derivatives, |_, triangle, [x, y]| {
        let [left, top] = [x, y].map(|at| (at / 2.0).floor() * 2.0 + 0.5);
        let red = |x, y| triangle.channel([x, y], 0);
        [red(left + 1.0, y) - red(left, y), red(x, top + 1.0) - red(x, top), red(x + 1.0, y), 1.0]
    })
}

/// Samples at red and green, and returns in alpha whether the texels were resident.
struct Textured;

#[shader]
impl FragmentShader for Textured {
    type Bindings = (Texture, Sampler);
    type Vertex = Varying;
    const EFFECTS: Effects = Effects::DERIVATIVES;

    fn fragment<S: Lanes>(
        &self,
        (texture, sampler): &InShader<Self::Bindings>,
        f: &mut Fragments<'_, S, Self>,
    ) -> Vec4<S> {
        let at = f.vertex().0.xy();
        let [ux, uy] = f.derivatives(at.x);
        let [vx, vy] = f.derivatives(at.y);
        let gradient = Gradient { dx: Vec2::new(ux, vx), dy: Vec2::new(uy, vy) };
        let (color, is_resident) = texture.sample_sparse(sampler, at, gradient, f.active());
        color.xyz().extend(is_resident.select(Float::from(1.0), 0.0))
    }
}

/// Draws the whole texture into a square at the top left.
fn show(pass: &mut RenderEncoder, texture: &Texture, sampler: &SamplerDescriptor, side: f32) -> Outcome {
    let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let vertices = corners.map(|[u, v]| Vertex::at([u * side, v * side], 0.0, [u, v, 0.0, 0.0]));
    pass.set_fragment_bindings((texture.clone(), device().sampler(sampler)?));
    draw(pass, &shading(placing(), Textured)?, &vertices)
}

#[test]
fn a_pass_samples_the_mip_levels_that_earlier_passes_drew_into() -> Outcome {
    let levels = device().texture(&TextureDescriptor::new_2d(Rgba32Float, 64, 64).mipmapped())?;
    for side in [40.0f32, 32.0, 23.0, 7.0, 1.0] {
        let target = texture(Rgba32Float)?;
        let mut commands = device().queue().command_buffer("");
        for level in 0..7 {
            let mut pass = commands.render_pass(&RenderPassDescriptor::default().color(levels.image(level, 0)))?;
            paint(&mut pass, &backdrop(0.0, [level as f32, side, 0.0, 0.0]))?;
        }
        let pass = RenderPassDescriptor::default().color(&target);
        show(&mut *commands.render_pass(&pass)?, &levels, &SamplerDescriptor::trilinear(), side)?;
        commands.commit().wait()?;
        let inside = [(64.0 / side).log2(), side, 0.0, 1.0];
        assert_picture(
            &target.to_vec()?,
            2e-3,
            |at| if is_within([0.0, 0.0, side, side], at) { inside } else { BLANK },
        );
    }
    Ok(())
}

#[test]
fn fragments_see_the_residency_of_a_sparse_texture_and_count_their_reads() -> Outcome {
    let [tile, _] = Rgba8Unorm.sparse_tile_size();
    let pool = device().sparse_pool("pool", SparsePool::TILE_BYTES)?;
    let sparse = pool.texture(&TextureDescriptor::new_2d(Rgba8Unorm, 2 * tile, 2 * tile))?;
    let mut commands = device().queue().command_buffer("");
    let mut blit = commands.blit_pass("");
    blit.map_tiles(sparse.image(0, 0).rectangle([tile, 0], [tile, tile]))?;
    blit.fill_texture(&sparse, [1.0; 4])?;
    commands.commit();

    let picture = picture(|pass| show(pass, &sparse, &SamplerDescriptor::default(), 42.0))?;
    assert_picture(&picture, 0.0, |at| if is_within([21.0, 0.0, 42.0, 21.0], at) { WHITE } else { BLANK });
    assert_eq!(sparse.take_access_counts(0)?, [21 * 21; 4]);
    Ok(())
}
