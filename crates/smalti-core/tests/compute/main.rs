//! Compute and blit passes, textures, bindings and the command layer, through the public API.

extern crate smalti_core as smalti;

mod arguments;
mod blits;
mod commands;
mod dispatches;
mod maths;
mod mipmaps;
mod probe;
mod reference;
mod sampling;
mod sparse;
mod support;
mod texels;
mod writable;
