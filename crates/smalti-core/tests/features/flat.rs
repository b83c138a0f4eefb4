//! A fragment shader's promise that a primitive has one colour.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use smalti::*;

use crate::shaders::Varying;
use crate::support::*;

/// Paints the first corner's colour, and counts its calls. With an effect it paints a gradient, so a promise is false.
struct Face<const HAS_EFFECT: bool> {
    promises: bool,
    calls: Arc<AtomicU64>,
}

#[shader]
impl<const HAS_EFFECT: bool> FragmentShader for Face<HAS_EFFECT> {
    type Vertex = Varying;
    // The only effect that still lets shading wait.
    const EFFECTS: Effects = if HAS_EFFECT { Effects::DERIVATIVES } else { Effects::NONE };

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        self.calls.fetch_add(1, Relaxed);
        if self.promises {
            fragments.promise_flat();
        }
        let color = if HAS_EFFECT { (fragments.position().x / 70.0).into() } else { fragments.corner(0).0 };
        fragments.active().select(color, [1.0, 0.0, 1.0, 1.0])
    }
}

/// The picture, the counters that are no times, and the shader's calls.
fn faces<const HAS_EFFECT: bool>(seed: u64, samples: u32, promises: bool) -> Outcome<(Vec<u32>, [u64; 5], u64)> {
    let random = &mut Rng::with_seed(seed);
    let mut vertices = Vec::new();
    for _ in 0..8 {
        let color = [random.f32(), random.f32(), random.f32(), 1.0];
        let corner = |_| Vertex::at([110.0 * random.f32() - 20.0, 85.0 * random.f32() - 20.0], random.f32(), color);
        vertices.extend((0..3).map(corner));
    }
    let format = PixelFormat::Rgba8Unorm;
    let calls = Arc::<AtomicU64>::default();
    let target = texture(format)?;
    let depth = memoryless(PixelFormat::Depth32Float, samples)?;
    let color = match samples {
        1 => Attachment::new(&target),
        _ => Attachment::new(&memoryless(format, samples)?).resolve(&target),
    };
    let face = Face::<HAS_EFFECT> { promises, calls: calls.clone() };
    let counted = render(&RenderPassDescriptor::default().color(color).depth(&depth).tile_size(TILE), |pass| {
        let (before, after) = vertices.split_at(12);
        let faces = device().render_pipeline(&placing().fragment(face).color(format))?;
        pass.set_depth_stencil(&depth_test(CompareFunction::Less, true)?);
        draw(pass, &faces, before)?;
        // Blending shades what lies beneath it early, and splits pixels that a later face covers again.
        let veil = painting(ColorTarget::new(format).blend(Blend::PREMULTIPLIED))?;
        draw(pass, &veil, &rectangle([9.5, 6.5, 41.5, 30.5], 0.6, [0.25; 4]))?;
        draw(pass, &faces, after)
    })?;
    let Counters { primitives, primitives_culled, primitives_rasterized, fragment_invocations, bytes_stored, .. } =
        counted;
    let counters = [primitives, primitives_culled, primitives_rasterized, fragment_invocations, bytes_stored];
    Ok((target.to_vec()?, counters, calls.load(Relaxed)))
}

#[test]
fn a_promise_of_flatness_saves_calls_and_changes_neither_pixels_nor_counters() -> Outcome {
    for samples in [1, 4] {
        let mut all_calls = 0;
        let mut calls = 0;
        for seed in 0..24 {
            let plain = faces::<false>(seed, samples, false)?;
            let promised = faces::<false>(seed, samples, true)?;
            assert_same(&promised.0, &plain.0, (seed, samples));
            assert_eq!(promised.1, plain.1, "seed {seed}, {samples} samples");
            all_calls += plain.2;
            calls += promised.2;
        }
        assert!(calls < all_calls * 9 / 10, "{calls} of {all_calls} calls at {samples} samples");
    }
    Ok(())
}

#[test]
fn a_promise_of_flatness_does_nothing_in_a_shader_with_effects() -> Outcome {
    for (seed, samples) in [(0, 1), (1, 1), (0, 4), (1, 4)] {
        let plain = faces::<true>(seed, samples, false)?;
        let promised = faces::<true>(seed, samples, true)?;
        assert_same(&promised.0, &plain.0, (seed, samples));
        assert_eq!((promised.1, promised.2), (plain.1, plain.2));
    }
    Ok(())
}
