//! WGSL shaders for the pipeline: they need no compiler on the user's machine, and can change without a rebuild.
//!
//! A [`Library`] holds compiled WGSL. Its [`Function`]s go wherever a Rust shader does, and take [`Resources`] as
//! their bindings. The repository's `docs/wgsl.md` is the manual.
//!
//! ```
//! # extern crate smalti_core as smalti;
//! # use smalti_wgsl as wgsl;
//! use smalti::{ComputePipelineDescriptor, Device, DeviceDescriptor};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let text = "
//!     @group(0) @binding(0) var<storage, read_write> numbers: array<u32>;
//!     @compute @workgroup_size(64)
//!     fn square(@builtin(global_invocation_id) id: vec3u) { numbers[id.x] *= numbers[id.x]; }";
//! let library = wgsl::Library::new(wgsl::Source::new("square.wgsl", text))?;
//!
//! let device = Device::new(&DeviceDescriptor::default())?;
//! let numbers = device.buffer("numbers", [1u32, 2, 3])?;
//! let mut commands = device.queue().command_buffer("squares");
//! let mut pass = commands.compute_pass("square");
//! pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(library.function("square")?))?);
//! pass.set_bindings(wgsl::Resources::new().with("numbers", &numbers));
//! pass.dispatch_threads(3)?;
//! # drop(pass);
//! commands.commit().wait()?;
//! assert_eq!(numbers.to_vec(), [1, 4, 9]);
//! # Ok(())
//! # }
//! ```
#![warn(missing_debug_implementations)]

// `#[shader]` names the crate that users do.
extern crate smalti_core as smalti;

mod engine;
mod function;
mod library;
mod profile;
mod resources;
mod stages;

pub use function::{Function, FunctionDescriptor};
pub use library::Library;
pub use profile::LineCost;
pub use resources::{Key, Resource, Resources};
pub use smalti_wgsl_compiler::program::Stage;
pub use smalti_wgsl_compiler::{Error, Source};

#[doc(inline)]
pub use crate::__include_library as include_library;

/// Loads the [`Library`] that a build script made of `NAME.wgsl` with `smalti_wgsl_compiler::build`:
/// `include_library!("NAME")`. It gives a `Result`.
#[doc(hidden)]
#[macro_export]
macro_rules! __include_library {
    ($name:literal) => {
        $crate::Library::from_bytes($name, include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".smaltilib")))
    };
}
