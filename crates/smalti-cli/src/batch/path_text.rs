//! A path in JSON: a string, or the system's own units if it is not Unicode.

use std::ffi::OsString;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// A path that can be stored whatever its bytes are.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "Spelling", into = "Spelling")]
pub struct PathText(pub PathBuf);

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a path")]
enum Spelling {
    Text(String),
    Units(OsString),
}

impl From<PathText> for Spelling {
    fn from(path: PathText) -> Self {
        path.0.into_os_string().into_string().map_or_else(Self::Units, Self::Text)
    }
}

impl From<Spelling> for PathText {
    fn from(spelling: Spelling) -> Self {
        Self(match spelling {
            Spelling::Text(text) => text.into(),
            Spelling::Units(units) => units.into(),
        })
    }
}

impl Deref for PathText {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}
