//! What the examples share.
#![allow(dead_code, unused_imports, reason = "each example uses only a part")]

mod camera;
#[cfg(test)]
pub mod checks;
#[cfg(test)]
mod golden;
mod lights;
mod picture;
mod scenery;
mod shading;
mod shapes;

pub use camera::Camera;
pub use lights::Light;
pub use picture::{PICTURE, Picture, SIZE, Size, memoryless, run, stored};
pub use scenery::{FullScreen, Scenery, Sunlit, ToneMap, depth_test};
pub use shading::{daylight, glow, hash, noise, rainbow, random, tone_map};
pub use shapes::{Shape, Vertex, VertexLanes, hue, knot_curve};

pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

pub fn megabytes(bytes: u64) -> f64 {
    bytes as f64 / 1e6
}
