//! Which threads and instructions do the work.

use anyhow::Result;
use smalti_core::{Device, DeviceDescriptor, Error, SimdLevel};

use crate::Usage;

#[derive(PartialEq, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Processor {
    /// Worker threads [default: one for each core].
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Vector instructions; all levels draw the same bits.
    #[arg(long, value_name = "LEVEL", value_enum, default_value = "auto")]
    simd: Simd,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Simd {
    Auto,
    Avx512,
    Avx2,
    Sse4,
    Neon,
    Scalar,
}

impl Processor {
    pub fn device(&self) -> Result<Device> {
        let mut descriptor = DeviceDescriptor::default();
        if let Some(threads) = self.threads {
            descriptor = descriptor.threads(threads);
        }
        descriptor = match self.simd {
            Simd::Auto => descriptor,
            Simd::Avx512 => descriptor.simd(SimdLevel::Avx512),
            Simd::Avx2 => descriptor.simd(SimdLevel::Avx2),
            Simd::Sse4 => descriptor.simd(SimdLevel::Sse4),
            Simd::Neon => descriptor.simd(SimdLevel::Neon),
            Simd::Scalar => descriptor.simd(SimdLevel::Scalar),
        };
        Device::new(&descriptor).map_err(|error| match error {
            Error::System { .. } => error.into(),
            _ => Usage::error(error),
        })
    }
}
