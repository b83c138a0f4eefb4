//! Reads model files into a plain [`Model`]: STL, OBJ, PLY, OFF, 3MF, CSF and glTF 2.0, also in gzip or zip.
//!
//! The work is shared among the cores, and its result does not depend on their number.
//!
//! Some names, such as [`Texture`] and [`Topology`], are also the pipeline's; import those of this module by name.
//!
//! ```
//! let text = b"v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n";
//! let model = smalti_formats::load_bytes(text, "square.obj", &Default::default())?;
//! assert_eq!(model.counts().triangles, 2);
//! # Ok::<(), smalti_formats::Error>(())
//! ```

mod context;
mod detect;
mod download;
mod error;
mod finish;
mod geometry;
mod input;
mod limits;
mod model;
mod options;
mod parallel;
mod pictures;

mod csf;
mod gltf;
mod obj;
mod off;
mod ply;
mod step;
mod stl;
mod threemf;

use std::path::Path;

use rayon::prelude::*;

use context::Context;
pub use error::{Error, ErrorKind};
#[doc(hidden)]
pub use geometry::{Precision, decode_srgb};
/// The version of glam whose vectors and transforms a [`Model`] holds.
pub use glam;
use input::ByteSource;
#[doc(hidden)]
pub use input::decode_utf16;
pub use model::*;
pub use options::LoadOptions;
#[doc(hidden)]
pub use options::{Resolver, Tessellator};

/// The crease angle that suits most models, in degrees.
pub const DEFAULT_CREASE_DEGREES: f32 = 35.0;

/// Reads the model at `path`, with the files that it refers to.
pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Model, Error> {
    let path = path.as_ref();
    let model = Context::new(Some(path), options).and_then(|context| {
        let source = ByteSource::open(&context.companions.confine(path)?, &context)?;
        read(source, &path.to_string_lossy(), &context)
    });
    model.map_err(|error| error.at(path.display()))
}

/// Reads a model from memory. `name` appears in errors, and its extension settles what the content leaves open.
/// Other files are looked for in [`LoadOptions::root`]; without one, none is read.
pub fn load_bytes(bytes: &[u8], name: &str, options: &LoadOptions) -> Result<Model, Error> {
    let model = Context::new(None, options).and_then(|context| read(ByteSource::Memory(bytes.into()), name, &context));
    model.map_err(|error| error.at(name))
}

/// Reads a model from a stream, such as standard input, as [`load_bytes`] does.
pub fn load_reader(reader: impl std::io::Read, name: &str, options: &LoadOptions) -> Result<Model, Error> {
    let model = Context::new(None, options)
        .and_then(|context| read(ByteSource::from_stream(reader, &context)?, name, &context));
    model.map_err(|error| error.at(name))
}

fn read(source: ByteSource, name: &str, context: &Context) -> Result<Model, Error> {
    let length = source.len();
    context.count_input(length);
    let source = input::gunzip(source, length, context)?;
    let (format, source) = detect::format(source, name, context)?;
    if format != Format::ThreeMf {
        return read_as(format, &source, name, context);
    }
    // Every zip archive starts as a 3MF package does. Its directory tells a download from one.
    let bytes = source.into_whole(context)?;
    if download::is_package(&bytes)? {
        read_as(format, &ByteSource::Memory(bytes), name, context)
    } else {
        download::read(bytes.into_owned(), context)
    }
}

fn read_as(format: Format, source: &ByteSource, name: &str, context: &Context) -> Result<Model, Error> {
    let model = match format {
        Format::Stl => stl::read(source, context),
        Format::Obj => obj::read(source, name, context),
        Format::Ply => ply::read(source, context),
        Format::Off => off::read(source, context),
        Format::ThreeMf => threemf::read(source, context),
        Format::Csf => csf::read(source, context),
        Format::Gltf => gltf::read(source, context),
        Format::Step => step::read(source, context),
    };
    finish::finish(model.map_err(|error| source.locate(error))?, format, context)
}

impl Model {
    /// Gives normals to the triangle meshes that have none and are not [`flat`](Mesh::flat). Faces that meet at more
    /// than the crease angle keep a sharp edge, for which vertices are added. Up to [`DEFAULT_CREASE_DEGREES`], so do
    /// the gentler edges between the curved surfaces of a CAD model. Faces are smoothed together however they are wound,
    /// and each gets normals on its own front.
    ///
    /// # Panics
    ///
    /// May panic if an index is out of range or an attribute has the wrong length, as in no model that was read.
    pub fn make_normals(&mut self, crease_degrees: f32) {
        let wanting = |mesh: &&mut Mesh| mesh.topology == Topology::Triangles && mesh.normals.is_none() && !mesh.flat;
        // The STL readers have merged equal positions already, unless facets have colours.
        let is_stl = self.format == Some(Format::Stl);
        let make = |mesh: &mut Mesh| geometry::make_normals(mesh, crease_degrees, is_stl && mesh.colors.is_none());
        self.meshes.par_iter_mut().filter(wanting).for_each(make);
    }
}
