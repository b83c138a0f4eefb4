//! Every option, declared once.
//!
//! An option is a field of a typed struct, in an [`option_group!`](crate::option_group), with its help, its default and
//! its limits. A field that is `None`, `false` or empty was not stated. The command's flags, the keys of config files,
//! Python's keywords and the viewer's controls all come from these [`Declaration`]s. Each [`Value`] has one canonical
//! text, in which workers, reports and the viewer's "Copy command" repeat it.
//!
//! To add an option, add its field and use it. For a setting of the renderer, that use is one line in
//! [`Options::settings`].

mod batch;
mod cameras;
mod declaration;
mod field;
mod loading;
mod measuring;
mod outputs;
mod parts;
mod picture;
mod processor;
mod set;
#[cfg(test)]
mod tests;
mod value;

use anyhow::Result;
use smalti_scene::{Preparation, Settings};

pub use batch::BatchOptions;
pub use cameras::{CameraOptions, Fit, LensOptions};
pub use declaration::{Arity, Declaration, Limit, Spelling};
pub use field::{Field, Input, Typed};
pub use loading::{ConfigOptions, LoadingOptions};
pub use measuring::{CullingOptions, MarkerOptions, PackingOptions};
pub use outputs::OutputOptions;
pub use parts::{ID_PREFIX, PartOptions, PartSelector, Plate};
pub use picture::PictureOptions;
pub use processor::{BackendKind, BackendOptions, ProcessorOptions, Simd};
pub use set::{OptionSet, Schema, Stated};
pub use value::{Choice, Value, ValueKind};
pub(crate) use value::{Enumerated, parse_choice};

use crate::Usage;

/// The options of `smalti render`, with the same names, meanings and defaults. Start from the default, in which nothing
/// is stated, and set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    #[doc(hidden)]
    pub config: ConfigOptions,
    /// The files to write.
    pub outputs: OutputOptions,
    /// Whether the CPU or a GPU draws.
    pub backend: BackendOptions,
    /// Where the cameras stand.
    pub cameras: CameraOptions,
    /// What all cameras share.
    pub lens: LensOptions,
    /// Which parts are drawn.
    pub parts: PartOptions,
    /// The picture's size and look.
    pub picture: PictureOptions,
    /// Which work the renderer may skip.
    pub culling: CullingOptions,
    /// Ways to see the meshlets.
    pub markers: MarkerOptions,
    /// How geometry is stored.
    pub packing: PackingOptions,
    /// How files are read.
    pub loading: LoadingOptions,
    /// The threads and instructions that do the work.
    pub processor: ProcessorOptions,
}

/// Joins the groups in the order of the command's help. The patterns are exhaustive, so none can be left out.
macro_rules! join_groups {
    ($($group:ident),*) => {
        impl OptionSet for Options {
            fn fields(&self) -> Vec<(&'static Declaration, &dyn Field)> {
                let Self { $($group),* } = self;
                [$($group.fields()),*].into_iter().flatten().collect()
            }

            fn fields_mut(&mut self) -> Vec<(&'static Declaration, &mut dyn Field)> {
                let Self { $($group),* } = self;
                [$($group.fields_mut()),*].into_iter().flatten().collect()
            }
        }
    };
}

join_groups!(config, outputs, backend, cameras, lens, parts, picture, culling, markers, packing, loading, processor);

impl Options {
    /// The renderer's settings, without the panorama, which must be read, and the up axis, which may be the model's.
    #[doc(hidden)]
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        self.picture.apply(&mut settings);
        self.culling.apply(&mut settings);
        self.markers.apply(&mut settings);
        settings
    }

    /// Checks all that can be checked without a file: each value, and how they go together.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        self.check(Spelling::Flag)?;
        let settings = self.settings();
        let mut preparation = Preparation::new(&settings, Default::default());
        preparation.packing = self.packing.packing();
        settings.validate().and(preparation.packing.validate()).and(preparation.admits(&settings)).map_err(Usage::error)
    }
}
