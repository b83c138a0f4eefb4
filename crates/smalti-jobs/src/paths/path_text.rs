//! A path in JSON: a string, or the system's own units if it is not Unicode.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// A path that can be stored whatever its bytes are.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "Spelling", into = "Spelling")]
pub struct PathText(pub PathBuf);

/// Every system reads all three, so that a report can move between them.
#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a path")]
enum Spelling {
    Text(String),
    Unix { bytes: Vec<u8> },
    Windows { utf16: Vec<u16> },
}

impl From<PathText> for Spelling {
    fn from(path: PathText) -> Self {
        match path.0.into_os_string().into_string() {
            Ok(text) => Self::Text(text),
            #[cfg(not(windows))]
            Err(units) => Self::Unix { bytes: units.into_encoded_bytes() },
            #[cfg(windows)]
            Err(units) => Self::Windows { utf16: std::os::windows::ffi::OsStrExt::encode_wide(&*units).collect() },
        }
    }
}

impl From<Spelling> for PathText {
    fn from(spelling: Spelling) -> Self {
        Self(match spelling {
            Spelling::Text(text) => text.into(),
            Spelling::Unix { bytes } => path_of(&bytes),
            #[cfg(not(windows))]
            Spelling::Windows { utf16 } => String::from_utf16_lossy(&utf16).into(),
            #[cfg(windows)]
            Spelling::Windows { utf16 } => {
                <std::ffi::OsString as std::os::windows::ffi::OsStringExt>::from_wide(&utf16).into()
            }
        })
    }
}

impl Deref for PathText {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}

pub fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}
