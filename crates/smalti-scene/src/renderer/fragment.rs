//! The fragment stage. A [`SurfaceShader`] is written once, and serves meshlets and indexed vertices alike.

use smalti::{Bindings, Bound, Buffer, Effects, FragmentOutput, FragmentShader, Fragments, Lanes, shader};

use super::placed::Placed;
use super::surface::{Surface, SurfaceBindings};

/// A fragment shader that is given the surface.
pub(crate) trait SurfaceShader: Send + Sync + 'static {
    type Bindings: Bindings;
    const EFFECTS: Effects;

    fn shade<S: Lanes, F: FragmentShader>(
        &self,
        bound: &Bound<Self::Bindings>,
        surface: &Surface<'_, S>,
        fragments: &mut Fragments<'_, S, F>,
    ) -> impl FragmentOutput<S> + use<Self, S, F>;
}

pub(super) struct OfMeshlets<T>(pub T);

#[shader]
impl<T: SurfaceShader> FragmentShader for OfMeshlets<T> {
    type Bindings = (SurfaceBindings, T::Bindings);
    type Payload = Placed;
    const EFFECTS: Effects = T::EFFECTS;

    fn fragment<S: Lanes>(
        &self,
        bound: &Bound<Self::Bindings>,
        fragments: &mut Fragments<'_, S, Self>,
    ) -> impl FragmentOutput<S> {
        let surface = Surface::new(&bound.0, fragments, fragments.payload(), fragments.group(), fragments.corners());
        self.0.shade(&bound.1, &surface, fragments)
    }
}

pub(super) struct OfVertices<T>(pub T);

#[shader]
impl<T: SurfaceShader> FragmentShader for OfVertices<T> {
    type Bindings = (SurfaceBindings, T::Bindings, Buffer<Placed>);
    type Vertex = u32;
    const EFFECTS: Effects = T::EFFECTS;

    fn fragment<S: Lanes>(
        &self,
        bound: &Bound<Self::Bindings>,
        fragments: &mut Fragments<'_, S, Self>,
    ) -> impl FragmentOutput<S> {
        // A batch comes from one draw, and each draws one instance.
        let instance = fragments.group().lane(fragments.active().lanes().next().unwrap_or(0));
        let (placed, corners) =
            (&bound.2[instance as usize], [fragments.corner(0), fragments.corner(1), fragments.corner(2)]);
        let surface = Surface::new(&bound.0, fragments, placed, placed.mesh.address.into(), corners);
        self.0.shade(&bound.1, &surface, fragments)
    }
}
