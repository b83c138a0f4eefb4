//! Compiling shaders with the crate that uses them.

use std::path::{Path, PathBuf};

use crate::library::Compiled;
use crate::{Error, Source};

/// For a build script: compiles `NAME.wgsl` to `NAME.smaltilib` in `OUT_DIR`, where `smalti::wgsl::include_library!`
/// finds it. An error in the shader fails the build, and shows its line with a caret.
///
/// ```no_run
/// smalti_wgsl_compiler::build("shaders/fur.wgsl");
/// ```
pub fn build(path: impl AsRef<Path>) {
    let path = path.as_ref();
    println!("cargo::rerun-if-changed={}", path.display().to_string().replace('\n', " "));
    if let Err(error) = write_library(path) {
        error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    }
}

fn write_library(path: &Path) -> Result<(), Error> {
    let compiled = Compiled::new(Source::read(path)?)?;
    let fail = |reason: String| Error::in_file(&compiled.source.name, reason);
    let folder =
        std::env::var_os("OUT_DIR").ok_or_else(|| fail("OUT_DIR is not set: this is no build script".into()))?;
    let library = PathBuf::from(folder).join(path.with_extension("smaltilib").file_name().unwrap_or_default());
    std::fs::write(&library, compiled.to_bytes()).map_err(|cause| fail(format!("cannot write {library:?}: {cause}")))
}
