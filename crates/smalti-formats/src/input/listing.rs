//! Finds a folder's entry by a name that may differ in letter case, or in how Unicode composes its accents.
//!
//! That takes a listing of the folder. Listing tens of thousands of files costs more than drawing a small model, and
//! the folder's time stamp cannot tell whether an earlier listing holds, for every picture that a batch writes there
//! changes it. So the process keeps the listing of a large folder for a multiple of the time that it took. Until it
//! expires, a new file is found by its exact name and its usual spellings only.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use unicode_normalization::UnicodeNormalization;

/// A folder with fewer entries is listed afresh for each model.
const LARGE_FOLDER: usize = 2000;
/// How many times as long as it took a listing is kept. Listing then takes no more than this share of any run.
const LIFETIME: u32 = 32;
const MAX_KEPT: usize = 8;

static KEPT: Mutex<Vec<(Listing, Instant)>> = Mutex::new(Vec::new());

#[derive(Clone)]
pub struct Listing {
    folder: PathBuf,
    /// The entries by their folded names.
    names: Arc<HashMap<String, OsString>>,
    /// It was made for an earlier model.
    is_old: bool,
}

impl Listing {
    /// `folder` is canonical. One that cannot be listed is empty.
    pub fn of(folder: PathBuf) -> Self {
        let kept = || KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        let start = Instant::now();
        kept().retain(|&(_, expiry)| start < expiry);
        if let Some((listing, _)) = kept().iter().find(|(listing, _)| listing.folder == folder) {
            return Self { is_old: true, ..listing.clone() };
        }
        let listing = Self { names: Arc::new(read(&folder)), folder, is_old: false };
        let mut kept = kept();
        if listing.names.len() >= LARGE_FOLDER && kept.len() < MAX_KEPT {
            kept.push((listing.clone(), Instant::now() + start.elapsed() * LIFETIME));
        }
        listing
    }

    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let listed = self.names.get(&fold(name)).map(|entry| self.folder.join(entry));
        if !self.is_old {
            return listed;
        }
        listed.into_iter().chain(usual_spellings(name).map(|name| self.folder.join(name))).find(|path| path.exists())
    }
}

fn read(folder: &Path) -> HashMap<String, OsString> {
    let mut names = HashMap::new();
    for name in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name()) {
        // Of names that fold alike the greatest holds, in whatever order the system lists them.
        match names.entry(fold(&super::decode(name.as_encoded_bytes()))) {
            Entry::Vacant(entry) => drop(entry.insert(name)),
            Entry::Occupied(mut entry) if *entry.get() < name => drop(entry.insert(name)),
            Entry::Occupied(_) => {}
        }
    }
    names
}

/// A name in the one spelling by which names are compared.
pub fn fold(name: &str) -> String {
    let name = name.to_lowercase();
    if name.is_ascii() { name } else { name.nfd().collect() }
}

/// The name with its stem as it is, in lower case and in upper case, each with its extension in either case.
fn usual_spellings(name: &str) -> impl Iterator<Item = String> {
    let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));
    let stems = [stem.to_owned(), stem.to_lowercase(), stem.to_uppercase()];
    stems.into_iter().flat_map(move |stem| [stem.clone() + &extension.to_lowercase(), stem + &extension.to_uppercase()])
}
