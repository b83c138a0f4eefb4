//! A scene's materials and their pictures.

use super::{Factors, Map, Picture};
use crate::Scene;

/// The numbers of each material, and the table of maps that they point into.
pub fn materials(scene: &Scene) -> (Vec<Factors>, Vec<Map>) {
    scene.appearance.materials.tables()
}

/// In the order of [`Map::picture`].
pub fn pictures(scene: &Scene) -> &[Picture] {
    &scene.appearance.pictures
}
