//! Puts a picture and its effects together. From the top: lines, the darkened picture, the shadow, the background.

use smalti::{Bindings, ComputeGroup, ComputeShader, Lanes, Texture, Vec2, Vec4, WritableImage, shader};

use super::ground::GroundShadow;
use super::{DepthShading, Maps, edges, ssao};
use crate::Settings;
use crate::look::Dispatch;

/// In linear light.
const LINE_COLOR: [f32; 4] = [0.012, 0.014, 0.018, 1.0];

/// What is put together.
#[derive(Bindings)]
pub(crate) struct Composite {
    /// Over a transparent background.
    pub picture: Texture,
    pub maps: Option<Maps>,
    /// What [`ssao`](super::ssao()) wrote.
    pub occlusion: Option<Texture>,
    pub depth_shading: Option<DepthShading>,
    pub ground: Option<GroundShadow>,
    pub result: WritableImage,
}

impl Composite {
    /// `scale` pixels of the maps lie along one of the picture.
    pub fn dispatch(self, settings: &Settings, scale: u32) -> Dispatch {
        let shader = Compositor { scale, has_edges: settings.edges, background: settings.background.premultiplied() };
        Dispatch::new("composite", shader, self, settings.size)
    }
}

struct Compositor {
    scale: u32,
    has_edges: bool,
    background: [f32; 4],
}

#[shader]
impl ComputeShader for Compositor {
    type Bindings = Composite;
    const THREADS: [u32; 3] = [16, 16, 1];

    fn compute<S: Lanes>(
        &self,
        CompositeInShader { picture, maps, occlusion, depth_shading, ground, result }: &CompositeInShader,
        group: &ComputeGroup<S>,
    ) {
        for threads in group.threads() {
            let [x, y, _] = threads.position_in_grid();
            let mut color: Vec4<S> = picture.read([x, y]);
            if let (Some(maps), Some(occlusion)) = (maps, occlusion) {
                let open = ssao::smoothed(maps, occlusion, [x, y], self.scale);
                color = (color.xyz() * (open * open)).extend(color.w);
            }
            if let (Some(maps), Some(depth_shading)) = (maps, depth_shading) {
                color = (color.xyz() * depth_shading.light(maps, [x * self.scale, y * self.scale])).extend(color.w);
            }
            if let (Some(maps), true) = (maps, self.has_edges) {
                color = color.mix(LINE_COLOR, edges::coverage(maps, [x, y], self.scale));
            }
            if let Some(ground) = ground {
                color.w += (1.0 - color.w) * ground.shadow(Vec2::new(x.to_float(), y.to_float()));
            }
            result.write([x, y], color + Vec4::from(self.background) * (1.0 - color.w), threads.active());
        }
    }
}
