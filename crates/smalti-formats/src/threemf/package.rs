//! The zip archive around a 3MF model.

use std::collections::HashMap;
use std::io::Cursor;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use zip::ZipArchive;

use super::xml;
use crate::context::Context;
use crate::error::Result;
use crate::input::{check_expansion, decode, open_zip, to_utf8, unpack_entry, without_mark};
use crate::{Error, ErrorKind};

pub struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// Entries by their [`key`].
    entries: HashMap<String, usize>,
    length: u64,
    unpacked: AtomicU64,
    context: &'a Context<'a>,
}

/// A part's name in the one spelling by which parts are compared.
pub fn key(name: &str) -> String {
    let name: Vec<u8> = percent_encoding::percent_decode_str(name.trim()).collect();
    let name = decode(&name).replace('\\', "/").to_lowercase();
    name.trim_start_matches("./").trim_start_matches('/').into()
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8], context: &'a Context) -> Result<Self> {
        let archive = open_zip(bytes)?;
        let entries = archive.file_names_raw().map(|name| (key(&decode(name)), archive.index_for_name_raw(name)));
        let entries = entries.filter_map(|(key, number)| Some((key, number?))).collect();
        Ok(Self { archive, entries, length: bytes.len() as u64, unpacked: AtomicU64::new(0), context })
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    /// The first key, in their order, that has one of these endings.
    pub fn first_with_ending(&self, endings: &[&str]) -> Option<&String> {
        self.entries.keys().filter(|key| endings.iter().any(|ending| key.ends_with(ending))).min()
    }

    pub fn read(&self, key: &str) -> Result<Vec<u8>> {
        let missing = || Error::new(ErrorKind::NotFound, "the archive has no such part");
        unpack_entry(&mut self.archive.clone(), *self.entries.get(key).ok_or_else(missing)?, |stated| {
            check_expansion(stated, self.length)?;
            check_expansion(self.unpacked.fetch_add(stated, Relaxed) + stated, self.length)?;
            self.context.reserve(stated)
        })
    }

    /// A part as UTF-8, whatever its encoding.
    pub fn text(&self, key: &str) -> Result<String> {
        let bytes = self.read(key)?;
        let mut bytes = to_utf8(&bytes).unwrap_or(bytes);
        bytes.drain(..bytes.len() - without_mark(&bytes).len());
        Ok(String::from_utf8(bytes).unwrap_or_else(|error| decode(error.as_bytes()).into()))
    }

    /// The key of the model that the package starts from.
    pub fn root(&self) -> Result<String> {
        let mut named = None;
        if let Ok(relationships) = self.text("_rels/.rels") {
            // Without readable relationships the usual name serves.
            let _ = xml::tags(&relationships, 0, |tag| {
                if tag.get("Type").is_some_and(|kind| kind.ends_with("/3dmodel")) {
                    named = tag.get("Target").map(|target| key(&target));
                }
                Ok(())
            });
        }
        let mut candidates =
            named.into_iter().chain(["3d/3dmodel.model".into()]).chain(self.first_with_ending(&[".model"]).cloned());
        candidates.find(|key| self.has(key)).ok_or_else(|| {
            let inside = self.first_with_ending(&[".stl", ".obj", ".ply", ".off", ".gltf", ".glb", ".3mf"]);
            let advice = inside.map(|name| format!("; unpack it and open {name}")).unwrap_or_default();
            Error::new(ErrorKind::Unsupported, format_args!("it is a zip archive without a 3MF model{advice}"))
        })
    }
}
