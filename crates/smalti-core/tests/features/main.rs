//! The features of render passes, through the public API, each against a formula or a plain scalar model.

extern crate smalti_core as smalti;

mod attachments;
mod bounds;
mod commands;
mod drawables;
mod errors;
mod flat;
mod formats;
mod fragments;
mod hidden_surfaces;
mod hooks;
mod hostile;
mod indirect;
mod memory;
mod meshes;
mod model;
mod multisampling;
mod primitives;
mod rate_maps;
mod shaders;
mod support;
mod vertices;
