//! Reads model files into a plain [`Model`].
//!
//! Parallel work runs on rayon's current pool, and its result does not depend on the number of threads.

mod error;
mod model;
mod options;

use std::path::Path;

pub use error::{Error, ErrorKind};
pub use model::*;
pub use options::LoadOptions;

/// The crease angle that suits most models, in degrees.
pub const DEFAULT_CREASE_DEGREES: f32 = 35.0;

/// Reads the model at `path`, with the files that it refers to.
pub fn load(path: impl AsRef<Path>, _options: &LoadOptions) -> Result<Model, Error> {
    Err(Error::new(ErrorKind::Unsupported, "no reader yet").at(path.as_ref().display()))
}

/// Reads a model from memory. `name` appears in errors, and its extension settles what the content leaves open.
/// Other files are looked for in [`LoadOptions::root`]; without one, none is read.
pub fn load_bytes(_bytes: &[u8], name: &str, _options: &LoadOptions) -> Result<Model, Error> {
    Err(Error::new(ErrorKind::Unsupported, "no reader yet").at(name))
}

/// Reads a model from a stream, such as standard input, as [`load_bytes`] does.
pub fn load_reader(_reader: impl std::io::Read, name: &str, _options: &LoadOptions) -> Result<Model, Error> {
    Err(Error::new(ErrorKind::Unsupported, "no reader yet").at(name))
}

impl Model {
    /// Gives normals to the triangle meshes that have none and are not [`flat`](Mesh::flat).
    pub fn make_normals(&mut self, _crease_degrees: f32) {}
}
