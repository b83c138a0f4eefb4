//! Properties of meshlets, on meshes that the tests make.

mod cones;
mod lod;
mod packing;
mod shapes;

use smalti_meshlet::{Builder, Options};

/// The default limits, with each builder.
fn both_builders() -> [Options; 2] {
    [Builder::Fast, Builder::Best].map(|builder| with(Options::default(), |options| options.builder = builder))
}

fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
}

/// The value, after a change.
fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}
