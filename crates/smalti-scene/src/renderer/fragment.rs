//! The fragment stage. A [`SurfaceShader`] is written once, and serves meshlets and indexed vertices alike.

use smalti::{
    Bindings, Buffer, Effects, FragmentOutput, FragmentShader, Fragments, InShader, Lanes, RenderPipelineDescriptor,
    Vec4, shader,
};

use super::reads::Reads;
use super::shading::{Coverage, Look, Picture};
use super::surface::{Plain, Surface, SurfaceBindings};
use super::view_instance::ViewInstance;

/// A fragment shader that is given the surface.
pub(crate) trait SurfaceShader: Send + Sync + Sized + 'static {
    type Bindings: Bindings;
    const EFFECTS: Effects;
    const READS_ATTRIBUTES: bool = true;

    /// Makes it the fragment stage of a pipeline for meshlets.
    fn color_meshlets(self, descriptor: RenderPipelineDescriptor, reads: Reads) -> RenderPipelineDescriptor {
        descriptor.fragment(OfMeshlets(self, reads))
    }

    fn shade<S: Lanes, F: FragmentShader>(
        &self,
        bound: &InShader<Self::Bindings>,
        surface: &Surface<'_, S>,
        fragments: &mut Fragments<'_, S, F>,
    ) -> impl FragmentOutput<S> + use<Self, S, F>;
}

struct OfMeshlets<T>(T, Reads);

#[shader]
impl<T: SurfaceShader> FragmentShader for OfMeshlets<T> {
    type Bindings = (SurfaceBindings, T::Bindings);
    type Payload = ViewInstance;
    const EFFECTS: Effects = T::EFFECTS;

    fn fragment<S: Lanes>(
        &self,
        bound: &InShader<Self::Bindings>,
        fragments: &mut Fragments<'_, S, Self>,
    ) -> impl FragmentOutput<S> {
        self.1.count(fragments, fragments.payload());
        let surface = Surface::new(&bound.0, fragments, fragments.payload(), fragments.group(), fragments.corners());
        self.0.shade(&bound.1, &surface, fragments)
    }
}

/// Like [`OfMeshlets`], with a short way for plain surfaces.
pub(super) struct PictureOfMeshlets<L, C>(pub Picture<L, C>, pub Reads);

#[shader]
impl<L: Look, C: Coverage> FragmentShader for PictureOfMeshlets<L, C> {
    type Bindings = (SurfaceBindings, L::Bindings);
    type Payload = ViewInstance;
    const EFFECTS: Effects = C::EFFECTS;

    #[inline(always)]
    fn fragment<S: Lanes>(&self, bound: &InShader<Self::Bindings>, fragments: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        let Picture(look, _) = &self.0;
        self.1.count(fragments, fragments.payload());
        if const { !C::HAS_HOLES }
            && look.has_plain_color()
            && let Some(plain) = Plain::new(&bound.0, fragments)
            && let Some(color) = look.plain_color(&plain)
        {
            if plain.is_flat && look.keeps_flat(&plain) {
                fragments.promise_flat();
            }
            return color.extend(1.0);
        }
        self.shade_any(bound, fragments)
    }
}

#[shader]
impl<L: Look, C: Coverage> PictureOfMeshlets<L, C> {
    #[inline(never)]
    fn shade_any<S: Lanes>(
        &self,
        bound: &InShader<(SurfaceBindings, L::Bindings)>,
        fragments: &mut Fragments<'_, S, Self>,
    ) -> Vec4<S> {
        let surface = Surface::new(&bound.0, fragments, fragments.payload(), fragments.group(), fragments.corners());
        self.0.shade(&bound.1, &surface, fragments)
    }
}

pub(super) struct OfVertices<T>(pub T, pub Reads);

#[shader]
impl<T: SurfaceShader> FragmentShader for OfVertices<T> {
    type Bindings = (SurfaceBindings, T::Bindings, Buffer<ViewInstance>);
    type Vertex = u32;
    const EFFECTS: Effects = T::EFFECTS;

    fn fragment<S: Lanes>(
        &self,
        bound: &InShader<Self::Bindings>,
        fragments: &mut Fragments<'_, S, Self>,
    ) -> impl FragmentOutput<S> {
        // A batch comes from one draw, and each draws one instance.
        let instance = fragments.group().lane(fragments.active().lanes().next().unwrap_or(0));
        let view_instance = &bound.2[instance as usize];
        let corners = [fragments.corner(0), fragments.corner(1), fragments.corner(2)];
        self.1.count(fragments, view_instance);
        let surface = Surface::new(&bound.0, fragments, view_instance, view_instance.mesh.address.into(), corners);
        self.0.shade(&bound.1, &surface, fragments)
    }
}
