//! Reads input files, within the folder and the memory that the user allows.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use smalti_core::Device;
use smalti_formats::{LoadOptions, Model};

use super::finite;
use crate::{batch, host, terminal};

/// The most that is read of a file other than a model.
const FILE_BYTES: u64 = 2 << 30;
const MEBIBYTE: u64 = 1 << 20;

#[derive(Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Loading {
    /// Pose a glTF file's animation at this time.
    #[arg(long, value_name = "SECONDS", value_parser = finite, allow_negative_numbers = true)]
    time: Option<f64>,
    /// The animation that --time plays, counting from 0.
    #[arg(long, value_name = "N", requires = "time")]
    animation: Option<usize>,
    /// Read nothing outside this folder, wherever links lead; for files from strangers.
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    root: Option<PathBuf>,
    /// Refuse a model or a picture that needs more than this, such as 512M or 4G.
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<u64>,
}

impl Loading {
    /// How messages call the model at `path`.
    pub fn describe(path: &Path) -> String {
        if path == "-" { "standard input".into() } else { path.display().to_string() }
    }

    pub fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.time = self.time;
        options.animation = self.animation;
        options.root = self.root.clone();
        options.max_memory = self.max_memory;
        options.tessellator = host::tessellator();
        options.on_seek = Some(batch::serve::on_seek);
        options
    }

    /// Loads a model, from standard input if the path is `-`, and prints its warnings.
    pub fn model(&self, device: &Device, path: &Path, decode_images: bool) -> Result<Model> {
        let mut options = self.options();
        options.decode_images = decode_images;
        Self::model_with(device, path, &options)
    }

    /// The same with options that the caller has changed.
    pub fn model_with(device: &Device, path: &Path, options: &LoadOptions) -> Result<Model> {
        let name = Self::describe(path);
        let model = if path == "-" {
            ensure!(!io::stdin().is_terminal(), "{name}: it is a terminal; pipe a model into it");
            device.install(|| smalti_formats::load_reader(io::stdin().lock(), &name, options))??
        } else {
            device.install(|| smalti_formats::load(path, options))??
        };
        model.warnings.iter().for_each(|warning| terminal::warning(format_args!("{name}: {warning}")));
        Ok(model)
    }

    /// Reads a file other than a model. The error does not name it.
    pub fn read(&self, path: &Path) -> Result<Vec<u8>> {
        if let Some(root) = &self.root {
            let real = root.canonicalize().map_err(|error| anyhow!("--root {}: {error}", root.display()))?;
            ensure!(path.canonicalize()?.starts_with(real), "it lies outside --root {}", root.display());
        }
        let file = File::open(path)?;
        self.read_stream(&file, file.metadata()?.len())
    }

    /// The same for what is already open, and has at least `length` bytes.
    pub fn read_stream(&self, stream: impl Read, length: u64) -> Result<Vec<u8>> {
        let limit = self.max_memory.unwrap_or(FILE_BYTES).min(FILE_BYTES);
        let within = |length: u64| {
            ensure!(length <= limit, "it is larger than the limit of {limit} bytes");
            Ok(())
        };
        within(length)?;
        let mut bytes = Vec::new();
        within(stream.take(limit + 1).read_to_end(&mut bytes)? as u64)?;
        Ok(bytes)
    }

    /// Refuses a picture that would pass `--max-memory`.
    pub fn check_memory(&self, [width, height]: [u32; 2], pixel_bytes: u64) -> Result<()> {
        let needed = u64::from(width) * u64::from(height) * pixel_bytes;
        ensure!(
            self.max_memory.is_none_or(|limit| needed <= limit),
            "a picture of {width}x{height} needs {} MiB, more than --max-memory allows",
            needed.div_ceil(MEBIBYTE)
        );
        Ok(())
    }
}

/// K, M, G and T are powers of 1024, with or without `B` or `iB`.
pub fn bytes(text: &str) -> Result<u64, &'static str> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = text[number.len()..].to_ascii_lowercase();
    let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(&unit);
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix);
    let bytes = power.zip(finite(number).ok()).map(|(power, number)| number * (1u64 << (10 * power)) as f64);
    bytes.filter(|&bytes| bytes >= 1.0).map(|bytes| bytes as u64).ok_or("a size is like 512M or 1.5G")
}
