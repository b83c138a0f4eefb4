//! Properties of the rasteriser, against a slow and obvious one.

extern crate smalti_core as smalti;

mod clipping;
mod coincidence;
mod coverage;
mod dense;
mod draw;
mod order;
mod reference;
mod shapes;
