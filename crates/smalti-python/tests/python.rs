//! Runs pytest on the package, with the extension module that this build made, and compares its API with the snapshot.
//!
//! `SMALTI_PYTHON` names a Python that has `requirements-dev.txt` installed; without it the tests are skipped.

#[path = "../../../api/snapshot.rs"]
mod snapshot;

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX};
use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

#[test]
fn the_python_tests_pass() {
    let Some(python) = env::var_os("SMALTI_PYTHON") else {
        // Written past the harness, which would hide it.
        return writeln!(std::io::stderr(), "skipped: the Python tests need SMALTI_PYTHON; see docs/python.md")
            .unwrap();
    };
    let source = Path::new(env!("CARGO_MANIFEST_DIR"));
    let site = Path::new(env!("CARGO_TARGET_TMPDIR")).join("site");
    let package = site.join("smalti");
    let _ = fs::remove_dir_all(&site);
    fs::create_dir_all(&package).unwrap();
    for entry in fs::read_dir(source.join("python/smalti")).unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            fs::copy(entry.path(), package.join(entry.file_name())).unwrap();
        }
    }
    let module = env::current_exe().unwrap().with_file_name(format!("{DLL_PREFIX}smalti_python.{DLL_EXTENSION}"));
    fs::copy(module, package.join(if cfg!(windows) { "_native.pyd" } else { "_native.abi3.so" })).unwrap();

    let python = |arguments: &[&str]| {
        let mut command = Command::new(&python);
        command.args(arguments).current_dir(source).env("PYTHONPATH", &site);
        command
    };
    let surface = python(&["tests/surface.py"]).output().expect("SMALTI_PYTHON runs");
    assert!(surface.status.success(), "{}", String::from_utf8_lossy(&surface.stderr));
    snapshot::check("python.txt", &String::from_utf8(surface.stdout).unwrap());
    assert!(python(&["-m", "pytest", "-q", "tests"]).status().unwrap().success());
}
