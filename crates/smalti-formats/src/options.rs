//! What a caller can choose about loading.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Hears of the files that a model refers to.
#[doc(hidden)]
pub trait Resolver: Debug + Send + Sync + RefUnwindSafe {
    /// Called with each path at which a file is about to be looked for, so that it can be noted, or fetched to there.
    fn resolve(&self, path: &Path);
}

/// Turns a STEP file into a GLB file in metres, or says why it cannot.
#[doc(hidden)]
pub type Tessellator = fn(&[u8]) -> Result<Vec<u8>, String>;

/// How to load a model. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Read nothing outside this folder, the model included, wherever symbolic links lead.
    pub root: Option<PathBuf>,
    /// Keep loading within this many bytes: reduce the model's textures, and refuse it if that is not enough.
    pub max_memory: Option<u64>,
    /// Decode the pictures that materials use. If not, [`Image`](crate::Image)s have names only. On by default.
    pub decode_images: bool,
    /// Pose a glTF file at this time, in seconds. `None` applies no animation.
    pub time: Option<f64>,
    /// The animation that `time` plays, counting from 0. `None` plays the first, together with any others that move
    /// different things.
    pub animation: Option<usize>,
    /// The CAD kernel that the Python package brings. Without one, STEP files are refused.
    #[doc(hidden)]
    pub tessellator: Option<Tessellator>,
    /// Lets a batch note or fetch the files that the model refers to, and the viewer watch them.
    #[doc(hidden)]
    pub resolver: Option<Arc<dyn Resolver>>,
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self {
            root: None,
            max_memory: None,
            decode_images: true,
            time: None,
            animation: None,
            tessellator: None,
            resolver: None,
        }
    }
}
