//! Slips that are easy to make, each answered with what was probably meant.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::error::{ContextKind, ErrorKind};
use smalti_jobs::encode::PictureFormat;
use smalti_jobs::options::Value;
use smalti_jobs::{Usage, paths};

/// `smalti part.stl`.
pub fn missing_command(error: &clap::Error) -> Option<anyhow::Error> {
    let word = error.get(ContextKind::InvalidSubcommand).filter(|_| error.kind() == ErrorKind::InvalidSubcommand);
    let word = word?.to_string();
    let path = Path::new(&word);
    let advice = match path.extension().and_then(|extension| extension.to_str()) {
        Some("smalticap") => format!("`smalti debug {word}` opens it"),
        Some("wgsl" | "smaltilib") => format!("`smalti shader check {word}` checks it"),
        _ if path.is_file() || paths::is_model(path.file_name()?.as_ref()) => {
            format!("`smalti render {word}` draws it, and `smalti view {word}` shows it")
        }
        _ => return None,
    };
    Some(Usage::error(format_args!("a command comes before the file: {advice}")))
}

/// `smalti render part.stl picture.png`.
pub fn check_missing_output(models: &[PathBuf]) -> Result<()> {
    let is_picture = |path: &Path| path.extension().is_some_and(|extension| PictureFormat::parse(extension).is_ok());
    match models {
        [_, .., last] if is_picture(last) && !last.is_dir() => Err(Usage::error(format_args!(
            "{0} is named as a model; to write the picture there, say -o {0}",
            last.display()
        ))),
        _ => Ok(()),
    }
}
