//! A scene's materials, and the light of one view.

use smalti::Texture;
use smalti_formats::Sampler;

use super::{Factors, Map, Punctual};
use crate::Scene;

/// The numbers of each material, and the table of maps that they point into.
pub fn materials(scene: &Scene) -> (Vec<Factors>, Vec<Map>) {
    scene.appearance.materials.tables()
}

/// What a [`Map`] samples.
#[derive(Clone, Debug)]
pub struct Picture {
    /// With all its mip levels. If its material has alpha, a base colour is premultiplied.
    pub texture: Texture,
    /// The same for pictures that share their texture.
    pub texture_key: [usize; 2],
    /// As the file has it.
    pub sampler: Sampler,
    /// The most samples along a stretched footprint.
    pub anisotropy: u32,
}

/// In the order of [`Map::picture`].
pub fn pictures(scene: &Scene) -> &[Picture] {
    &scene.appearance.pictures
}

/// The light that `pbr` needs.
#[derive(Clone, Debug)]
pub struct Light {
    /// The environment as a cube of `Rgba32Float`, whose mip levels are its reflections at roughnesses from 0 to 1.
    /// Without one, the built-in room gives the light.
    pub panorama: Option<Texture>,
    /// Its columns.
    pub panorama_from_view: [[f32; 3]; 3],
    /// The file's own lights.
    pub lights: Vec<Punctual>,
}
