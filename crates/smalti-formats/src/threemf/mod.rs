//! The 3D Manufacturing Format: XML parts in a zip archive. Coordinates come out in millimetres.

mod assemble;
mod bake;
mod heights;
mod hierarchy;
mod layers;
mod materials;
mod package;
mod paint;
mod part;
mod properties;
mod recolor;
mod slicer;
mod xml;

use std::collections::HashSet;

use package::Package;
use part::ModelPart;
use rayon::prelude::*;

use crate::context::Context;
use crate::error::Result;
use crate::input::ByteSource;
use crate::parallel::CollectVec;
use crate::{Error, ErrorKind, Model};

pub fn read(source: &ByteSource, context: &Context) -> Result<Model> {
    let bytes = source.whole(context)?;
    let package = Package::open(&bytes, context)?;
    let mut parts = Vec::<(String, ModelPart)>::new();
    let mut wanted = vec![package.root()?];
    let mut known: HashSet<String> = wanted.iter().cloned().collect();
    while !wanted.is_empty() {
        let read = |key: String| match package.text(&key).and_then(|text| ModelPart::read(&text, context)) {
            Ok(part) => Ok((key, part)),
            Err(error) => Err(sliced_file(&package).filter(|_| !package.has(&key)).unwrap_or(error.at(key))),
        };
        let first = parts.len();
        for part in wanted.into_par_iter().map(read).collect_vec() {
            parts.push(part?);
        }
        let references = parts[first..]
            .iter()
            .flat_map(|(_, part)| part.objects.iter().flat_map(|o| &o.components).chain(&part.items));
        wanted =
            references.filter_map(|reference| reference.part.clone()).filter(|key| known.insert(key.clone())).collect();
    }
    let is_empty = parts.iter().flat_map(|(_, part)| &part.objects).all(|object| object.positions.len() == 0);
    if is_empty && let Some(error) = sliced_file(&package) {
        return Err(error);
    }
    assemble::model(parts, &package, context)
}

/// The refusal of a package without its meshes, if it has G-code in their place.
fn sliced_file(package: &Package) -> Option<Error> {
    let gcode = package.first_with_ending(&[".gcode", ".bgcode"])?;
    let cause = format_args!("it is a sliced file, with G-code ({gcode}) and no model; open the slicer's project");
    Some(Error::new(ErrorKind::Unsupported, cause))
}
