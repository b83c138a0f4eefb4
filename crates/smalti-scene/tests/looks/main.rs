//! The looks, through the model renderer.

mod atlas;
mod effects;
mod points;
mod shading;
mod support;
mod translucency;
