//! Golden pictures of the model renderer: each look, effect and data map, compared exactly with a file in `pictures`.
//!
//! They use only the public API. `SMALTI_UPDATE_GOLDENS=1` writes them again; look at each that changes.

mod case;
mod comparison;
mod effects;
mod geometry;
#[path = "../../examples/common/golden.rs"]
mod golden;
mod looks;
mod maps;
mod models;
mod panels;
