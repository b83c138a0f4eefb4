//! The benchmarks run and compare pictures. Nothing here looks at a time.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const BENCH: &str = env!("CARGO_BIN_EXE_smalti-bench");

/// A test of the whole workspace has built it.
fn smalti() -> Option<PathBuf> {
    let path = Path::new(BENCH).with_file_name(format!("smalti{}", std::env::consts::EXE_SUFFIX));
    if !path.exists() {
        eprintln!("skipped: {} is not built", path.display());
    }
    path.exists().then_some(path)
}

fn bench(smalti: &Path, folder: &Path, options: &str) -> Output {
    let mut command = Command::new(BENCH);
    command.arg("--smalti").arg(smalti).args(["--rounds", "1", "--frames", "2", "--size", "200"]);
    command.args(options.split(' ')).current_dir(folder).output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

fn lacks_llvmpipe(output: &Output) -> bool {
    let is_skipped = text(&output.stdout).contains("llvmpipe\n\nSkipped");
    assert!(!is_skipped || std::env::var_os("SMALTI_REQUIRE_LAVAPIPE").is_none(), "{}", text(&output.stdout));
    if is_skipped {
        eprintln!("skipped: there is no llvmpipe");
    }
    is_skipped
}

fn folder_with_pyramid() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let pyramid = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
    std::fs::write(folder.path().join("a|b.obj"), pyramid).unwrap();
    folder
}

#[test]
fn every_benchmark_prints_its_table_for_a_given_file_and_a_missing_peer_is_skipped() {
    let Some(smalti) = smalti() else { return };
    let folder = folder_with_pyramid();
    let output = bench(&smalti, folder.path(), "a|b.obj --python ./absent --keep {kept}");
    let printed = text(&output.stdout);
    assert!(output.status.success(), "{printed}{}", text(&output.stderr));
    assert_eq!(printed.matches("\n| a\\|b.obj | ").count(), 4 - usize::from(lacks_llvmpipe(&output)), "{printed}");
    assert_eq!(printed.matches(" attributes").count(), 4, "{printed}");
    assert!(printed.contains("| triangle output | 100% | 100% |") && printed.contains("f3d\n\nSkipped"), "{printed}");
}

#[test]
fn a_generated_scene_is_a_model_that_llvmpipe_draws_alike() {
    let Some(smalti) = smalti() else { return };
    let folder = tempfile::tempdir().unwrap();
    assert!(bench(&smalti, folder.path(), "--only samples --keep .").status.success());
    let output = bench(&smalti, folder.path(), "--only frames part.glb");
    assert!(output.status.success(), "{}", text(&output.stderr));
    assert!(lacks_llvmpipe(&output) || text(&output.stdout).contains("| part.glb | 0.09 M | 202 |"));
}

#[test]
#[cfg(unix)]
fn a_renderer_that_draws_another_picture_fails_the_run() {
    use std::os::unix::fs::symlink;
    let Some(smalti) = smalti() else { return };
    let folder = folder_with_pyramid();
    // A shell in the place of smalti runs the script `bench`, since that is its first argument.
    symlink(smalti, folder.path().join("real")).unwrap();
    let script = r#"case "$*" in *standard*) exec ./real bench "$@" --color f00;; *) exec ./real bench "$@";; esac"#;
    std::fs::write(folder.path().join("bench"), script).unwrap();
    let output = bench(Path::new("sh"), folder.path(), "--only culling a|b.obj --keep .");
    assert_eq!(output.status.code(), Some(1));
    let complaint = text(&output.stderr);
    assert!(complaint.contains("8 attributes, standard renderer") && !complaint.contains("object"), "{complaint}");
}
