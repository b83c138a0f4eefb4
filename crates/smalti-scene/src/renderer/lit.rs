//! `studio` and `pbr` as looks of the model renderer.

use smalti::{Float, Gradient, Lanes, Vec3, Vec4, shader};

use super::shading::Look;
use super::surface::{Plain, Surface};
use crate::look::{Exposure, Factors, Lighting, LightingInShader, Shape, TranslucentColor, Uv};

#[derive(Clone, Copy)]
pub(crate) struct Studio(pub Exposure);

#[shader]
impl Look for Studio {
    type Bindings = ();

    #[inline(never)]
    fn color<S: Lanes>(&self, (): &(), surface: &Surface<'_, S>, base: Vec4<S>) -> Vec4<S> {
        if is_lit(surface) { self.0.studio(base.xyz(), surface.normal()) } else { base.xyz() }.extend(1.0)
    }

    #[inline(always)]
    fn plain_color<S: Lanes>(&self, plain: &Plain<'_, S>) -> Option<Vec3<S>> {
        let is_unlit = plain.material.factors.has(Factors::UNLIT);
        Some(if is_unlit { plain.base_color } else { self.0.studio(plain.base_color, plain.normal()?) })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Pbr(pub Exposure);

#[shader]
impl Look for Pbr {
    type Bindings = Lighting;

    #[inline(always)]
    fn color<S: Lanes>(&self, lighting: &LightingInShader, surface: &Surface<'_, S>, base: Vec4<S>) -> Vec4<S> {
        self.translucent_color(lighting, surface, base).color.extend(1.0)
    }

    #[inline(never)]
    fn translucent_color<S: Lanes>(
        &self,
        lighting: &LightingInShader,
        surface: &Surface<'_, S>,
        base: Vec4<S>,
    ) -> TranslucentColor<S> {
        if !is_lit(surface) {
            return TranslucentColor::opaque(base.xyz());
        }
        let mut uvs = [Uv::zero(); 2];
        for (set, uv) in uvs.iter_mut().enumerate() {
            if surface.material.factors.uv_sets & (1 << set) != 0 {
                *uv = surface.uv(set);
            }
        }
        self.0.pbr(lighting, surface.material, base.xyz(), &uvs, &shape_of(surface))
    }
}

/// Points and lines without normals have no side to light.
#[inline(always)]
fn is_lit<S: Lanes>(surface: &Surface<'_, S>) -> bool {
    let mesh = &surface.view_instance.mesh;
    !surface.material.factors.has(Factors::UNLIT) && (mesh.corners == 3 || mesh.format.normal.get().is_some())
}

#[inline(always)]
fn shape_of<S: Lanes>(surface: &Surface<'_, S>) -> Shape<S> {
    let mut shape = Shape {
        position: surface.position(),
        position_gradient: Gradient { dx: Vec3::from(0.0), dy: Vec3::from(0.0) },
        to_eye: surface.toward_eye().normalize(),
        normal: surface.normal(),
        side: 1.0.into(),
        tangent: 0.0.into(),
        scale: surface.view_instance.stretch,
    };
    if surface.material.has_normal_map() {
        shape.side = Float::from(1.0).copysign(shape.normal.dot(surface.unsided_normal()));
        match surface.tangent() {
            Some(tangent) => shape.tangent = tangent,
            None => shape.position_gradient = surface.position_gradient(),
        }
    }
    shape
}
