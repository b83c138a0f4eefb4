//! The looks, through the model renderer.

mod effects;
mod shading;
mod support;
mod translucency;
