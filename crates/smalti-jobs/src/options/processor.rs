//! The options about what does the work.

use anyhow::{Result, anyhow};
use smalti_core::{Device, DeviceDescriptor, Error, SimdLevel};

use super::Enumerated;
use crate::Usage;

crate::option_group! {
    /// The threads and instructions that do the work. They change no pixel.
    pub struct ProcessorOptions under "Processor" {
        /// Worker threads [default: one for each core].
        #[option(value_name = "N")]
        threads: Option<usize>,
        /// Vector instructions; all levels draw the same bits.
        #[option(value_name = "LEVEL")]
        simd: Option<Simd> = Simd::Auto,
    }
}

/// Which vector instructions are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simd {
    /// The best that the processor has.
    Auto,
    /// These, or an error if the processor lacks them.
    Level(SimdLevel),
}

impl Enumerated for Simd {
    const VARIANTS: &[(Self, &[&str], &str)] = &[
        (Self::Auto, &["auto"], ""),
        (Self::Level(SimdLevel::Avx512), &["avx512"], ""),
        (Self::Level(SimdLevel::Avx2), &["avx2"], ""),
        (Self::Level(SimdLevel::Sse4), &["sse4"], ""),
        (Self::Level(SimdLevel::Neon), &["neon"], ""),
        (Self::Level(SimdLevel::Scalar), &["scalar"], ""),
    ];
}

impl ProcessorOptions {
    /// A device with threads of its own. [`Context::device`](crate::Context::device) shares them.
    #[doc(hidden)]
    pub fn new_device(&self) -> Result<Device> {
        let mut descriptor = DeviceDescriptor::default();
        if let Some(threads) = self.threads {
            descriptor = descriptor.threads(threads);
        }
        if let Simd::Level(level) = self.simd() {
            descriptor = descriptor.simd(level);
        }
        Device::new(&descriptor).map_err(|error| match error {
            Error::System { reason, .. } => {
                let threads = self.threads.map_or("a thread for each core".into(), |count| format!("{count} threads"));
                anyhow!("the system refused to start {threads}: {reason}; ask for fewer with --threads")
            }
            _ => Usage::error(error),
        })
    }
}

crate::option_group! {
    /// Whether the CPU or a GPU draws.
    pub struct BackendOptions under "Back end" {
        /// What draws the frames; gpu needs a build with the cargo feature of that name.
        #[option()]
        backend: Option<BackendKind> = BackendKind::Cpu,
        /// For --backend gpu, the adapter that has this in its name [default: the most capable].
        #[option(value_name = "NAME")]
        adapter: Option<String>,
    }
}

/// What draws the frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BackendKind {
    /// Smalti's own pipeline, with the same bits on every machine.
    Cpu,
    /// A graphics adapter, in a build with the cargo feature `gpu`.
    Gpu,
}

impl Enumerated for BackendKind {
    const VARIANTS: &[(Self, &[&str], &str)] = &[(Self::Cpu, &["cpu"], ""), (Self::Gpu, &["gpu"], "")];
}
