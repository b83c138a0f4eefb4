//! Which files appear, and that each appears whole or not at all.

use std::fs::File;

use crate::folder::Folder;

#[test]
fn a_broken_model_does_not_stop_the_others() {
    let folder = Folder::new();
    folder.write("bad.obj", "v 0 0 0\nf 1 2 3\n");
    let output = folder.run("render bad.obj box.obj --size 8 --view top --view 10,-20.5 -o {name}/{view}.png");
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stderr).unwrap().starts_with("error: bad.obj"));
    assert_eq!(folder.names(), ["bad.obj", "box", "box.obj"]);
    assert_ne!(folder.picture("box/top.png"), folder.picture("box/az10_el-20.5.png"));
}

#[test]
fn standard_input_is_a_model() {
    let folder = Folder::new();
    let model = File::open(folder.path("box.obj")).unwrap();
    assert!(folder.command("render - box.obj --size 16").stdin(model).status().unwrap().success());
    assert_eq!(folder.picture("stdin.png"), folder.picture("box.png"));
}

#[test]
fn a_picture_past_the_memory_limit_is_refused() {
    Folder::new().fail("render box.obj --size 16384 --max-memory 100M", 1, "more than --max-memory");
}

#[test]
fn a_blank_picture_gets_a_warning() {
    let output = Folder::new().run("render box.obj --size 8 --eye 0,0,9 --target 0,0,10");
    assert_eq!(String::from_utf8(output.stderr).unwrap(), "warning: box.obj: nothing shows in view eye\n");
}

#[test]
fn a_closed_pipe_is_an_error_and_leaves_no_other_output() {
    let folder = Folder::new();
    for arguments in ["render box.obj --size 8 -o - --depth depth.npy", "info box.obj", "man"] {
        let (_, writer) = std::io::pipe().unwrap();
        folder.expect_failure(folder.command(arguments).stdout(writer), 1, "standard output");
    }
}

#[cfg(unix)]
mod unix {
    use std::process::Command;

    use crate::folder::{Folder, SMALTI};

    #[test]
    fn a_write_that_fails_midway_keeps_the_old_files() {
        let folder = Folder::new();
        folder.write("box.png", "old");
        // The picture fits under the limit on file size, and the depth map does not.
        let script = r#"ulimit -f 16 && exec "$0" render box.obj --size 100 --depth depth.npy"#;
        let mut command = Command::new("sh");
        folder.expect_failure(command.args(["-c", script, SMALTI]).current_dir(folder.path("")), 1, "depth.npy");
        assert_eq!(folder.read("box.png"), b"old");
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_signal_during_a_write_leaves_only_whole_files() {
        use std::os::unix::process::ExitStatusExt;

        for signal in [libc::SIGTERM, libc::SIGKILL] {
            let folder = Folder::new();
            let arguments = "render box.obj --size 1500 --turntable 20 --no-picture --normals {view}.npy";
            let mut child = folder.command(arguments).spawn().unwrap();
            let handles = format!("/proc/{}/fd", child.id());
            let place = folder.path("").canonicalize().unwrap();
            let is_writing = || {
                let mut open =
                    std::fs::read_dir(&handles).unwrap().filter_map(|open| open.ok()?.path().read_link().ok());
                open.any(|file| file.starts_with(&place) && !file.ends_with("box.obj"))
            };
            while !is_writing() {
                assert!(child.try_wait().unwrap().is_none(), "it ended before a draft was seen");
            }
            if signal == libc::SIGKILL {
                child.kill().unwrap()
            } else {
                crate::folder::signal(child.id(), signal)
            }
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            for name in folder.names().iter().filter(|&name| name != "box.obj") {
                assert!(name.ends_with(".npy") && folder.read(name).len() == 128 + 1500 * 1500 * 12, "{name}");
            }
        }
    }

    #[test]
    fn a_link_is_written_through_not_replaced() {
        let folder = Folder::new();
        folder.write("real.png", "old");
        std::os::unix::fs::symlink("real.png", folder.path("link.png")).unwrap();
        folder.succeed("render box.obj --size 8 -o link.png");
        assert!(folder.path("link.png").is_symlink());
        assert_eq!(folder.picture("real.png").dimensions(), (8, 8));
    }
}
