//! `cargo xtask manual`: runs the commands that the manual's pages show, and keeps the pictures that they draw.
//!
//! `docs/testing.md` says how a page marks its commands and pictures.

mod image;
mod inputs;
mod page;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use page::Step;

use crate::{Outcome, cargo, workspace_root};

/// The pages of `docs` that have such pictures. Those of `NAME.md` lie in `docs/pictures/NAME`.
const PAGES: [&str; 4] = ["command", "looks", "python", "reference"];
/// In a page's folder: the digest of the commands that drew it, by which a test finds pictures that are out of date.
const DIGEST_FILE: &str = "digest.txt";

/// Draws the pictures of these pages, or of all if none is named.
pub fn run(pages: &[&str]) -> Outcome {
    if let Some(unknown) = pages.iter().find(|page| !PAGES.contains(page)) {
        return Err(format!("finding the page `{unknown}` among {}", PAGES.join(", ")));
    }
    let binary = binary()?;
    let pages = if pages.is_empty() { &PAGES[..] } else { pages };
    pages.iter().try_for_each(|page| draw(page, &binary))
}

/// `$SMALTI`, or else a new development build.
fn binary() -> Result<PathBuf, String> {
    if let Some(path) = std::env::var_os("SMALTI") {
        return fs::canonicalize(&path).map_err(|cause| format!("finding SMALTI={} ({cause})", path.display()));
    }
    crate::run(&mut cargo::command(&["build", "--package", "smalti-cli"]))?;
    Ok(Path::new(cargo::text(&cargo::metadata(&["--no-deps"])?["target_directory"])).join("debug/smalti"))
}

fn steps(page: &str) -> Result<Vec<Step>, String> {
    let path = workspace_root().join(format!("docs/{page}.md"));
    let text = fs::read_to_string(path).map_err(|cause| format!("reading docs/{page}.md ({cause})"))?;
    page::steps(page, &text).map_err(|cause| format!("reading docs/{page}.md ({cause})"))
}

fn picture_folder(page: &str) -> PathBuf {
    workspace_root().join("docs/pictures").join(page)
}

fn draw(page: &str, binary: &Path) -> Outcome {
    let steps = steps(page)?;
    let scratch = tempfile::tempdir().map_err(|cause| format!("making a temporary folder ({cause})"))?;
    let scratch = scratch.path();
    inputs::write(scratch).map_err(|cause| format!("writing the inputs of docs/{page}.md ({cause})"))?;
    let drawn = scratch.join("drawn");
    fs::create_dir(&drawn).map_err(|cause| format!("making a temporary folder ({cause})"))?;
    let python = std::env::var_os("SMALTI_PYTHON").unwrap_or_else(|| OsString::from("python3"));
    for step in &steps {
        match step {
            Step::Shell(script) => {
                // The function stands for the binary, which is the script's first argument.
                let script = format!("binary=$1; smalti() {{ \"$binary\" \"$@\"; }}\n{script}");
                let mut shell = Command::new("sh");
                crate::run(shell.args(["-ec", &script, "sh"]).arg(binary).current_dir(scratch).stdout(Stdio::null()))?;
            }
            Step::Python(script) => crate::run(Command::new(&python).args(["-c", script]).current_dir(scratch))?,
            Step::Keep { source, picture } => image::to_webp(&scratch.join(source), &drawn.join(picture))?,
        }
    }
    // The old pictures go only now, so a command that fails leaves them as they were.
    replace_folder(&picture_folder(page), &drawn, &page::digest(&steps))
        .map_err(|cause| format!("writing docs/pictures/{page} ({cause})"))
}

fn replace_folder(folder: &Path, drawn: &Path, digest: &str) -> std::io::Result<()> {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    fs::create_dir(folder)?;
    for entry in fs::read_dir(drawn)? {
        let entry = entry?;
        fs::copy(entry.path(), folder.join(entry.file_name()))?;
    }
    fs::write(folder.join(DIGEST_FILE), digest)
}
