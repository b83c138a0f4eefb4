//! A shader for every stage that first calls plain Rust: to panic, to wait, or to note that it ran.

use std::sync::Arc;

use smalti::*;

use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    Object,
    Mesh,
    Prefetch,
    OrderKey,
    Vertex,
    Fragment,
    Tile,
    Compute,
}

/// Its geometry is two triangles that each cover the view, and its colour is white.
#[derive(Clone)]
pub struct Hook(Arc<dyn Fn(Stage) + Send + Sync>);

impl Hook {
    pub fn at(stage: Stage, call: impl Fn() + Send + Sync + 'static) -> Self {
        Self(Arc::new(move |running| (running == stage).then(&call).unwrap_or_default()))
    }

    /// Runs every stage of a render pass: a mesh draw, with or without bounds, a vertex draw and a tile shader.
    pub fn encode(&self, pass: &mut RenderEncoder, has_bounds: bool) -> Outcome {
        let meshes = RenderPipelineDescriptor::mesh(self.clone());
        let meshes = if has_bounds { meshes.object(self.clone()) } else { meshes };
        let vertices = RenderPipelineDescriptor::vertex(self.clone(), VertexLayout::default());
        pass.set_depth_stencil(&depth_test(CompareFunction::LessEqual, true)?);
        pass.set_pipeline(&shading(meshes.label("meshes"), self.clone())?);
        pass.draw_mesh(1)?;
        pass.set_pipeline(&shading(vertices.label("vertices"), self.clone())?);
        pass.draw(0..3, 0..1)?;
        pass.dispatch_tile(&device().tile_pipeline(&TilePipelineDescriptor::new(self.clone()).label("tiles"))?)
    }
}

#[shader]
fn cover<S: Lanes>(corner: UInt<S>) -> Vec4<S> {
    let [x, y] = [corner & 1, corner >> 1].map(|bit| bit.to_int().to_float() * 4.0 - 1.0);
    Vec4::new(x, y, 0.5, 1.0)
}

#[shader]
impl ObjectShader for Hook {
    fn object<S: Lanes>(&self, _: &(), group: &mut ObjectGroup<'_, S, ()>) {
        self.0(Stage::Object);
        group.launch_bounded(Mask::first(2), UInt::lane_index(), &ScreenBounds::everything());
    }
}

#[shader]
impl MeshShader for Hook {
    const MAX_VERTICES: usize = 3;
    const MAX_PRIMITIVES: usize = 2;
    const HAS_ORDER_KEY: bool = true;

    fn mesh<S: Lanes>(&self, _: &(), _: &(), mesh: &mut MeshGroup<'_, S, Self>) {
        self.0(Stage::Mesh);
        mesh.push_vertices(Mask::first(3), cover(UInt::<S>::lane_index()), ());
        mesh.push_primitives(Mask::first(2), [0, 1, 2].map(UInt::from), ());
    }

    fn order_key(&self, _: &(), _: &(), _: u32, _: u32) -> u64 {
        self.0(Stage::OrderKey);
        0
    }

    fn prefetch(&self, _: &(), _: &(), _: u32) {
        self.0(Stage::Prefetch);
    }
}

#[shader]
impl VertexShader for Hook {
    fn vertex<S: Lanes>(&self, _: &(), vertices: &Vertices<'_, S, ()>) -> (Vec4<S>, ()) {
        self.0(Stage::Vertex);
        (cover(vertices.index()), ())
    }
}

#[shader]
impl FragmentShader for Hook {
    fn fragment<S: Lanes>(&self, _: &(), _: &mut Fragments<'_, S, Self>) -> Vec4<S> {
        self.0(Stage::Fragment);
        WHITE.into()
    }
}

#[shader]
impl TileShader for Hook {
    fn tile<S: Lanes>(&self, _: &(), _: &mut Tile<'_, S>) {
        self.0(Stage::Tile);
    }
}

#[shader]
impl ComputeShader for Hook {
    const THREADS: [u32; 3] = [1; 3];

    fn compute<S: Lanes>(&self, _: &(), _: &ComputeGroup<S>) {
        self.0(Stage::Compute);
    }
}
