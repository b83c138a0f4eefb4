//! `--max-memory`, and what happens when the system has no more.

use std::fmt::Write as _;
use std::io::Read;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::batches::{column, rows};
use crate::folder::{Folder, SMALTI};
use crate::server::Server;

const MIB: u64 = 1 << 20;

/// The command, with this much address space.
fn confined(folder: &Folder, mebibytes: u64, arguments: &str) -> Command {
    let script = format!("ulimit -v {} && exec \"$0\" {arguments}", mebibytes << 10);
    let mut command = Command::new("sh");
    command.args(["-c", &script, SMALTI]).current_dir(folder.path(""));
    command
}

/// The peak in MiB of a command that writes more than a pipe holds, and what it writes.
fn peak_and_output(folder: &Folder, arguments: &str) -> (u64, Vec<u8>) {
    let mut child = folder.command(arguments).stdout(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdout.take().unwrap();
    let mut output = vec![0];
    pipe.read_exact(&mut output).unwrap();
    // All is drawn, and the process waits for the pipe.
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    let kibibytes: u64 = peak.trim_end_matches("kB").trim().parse().unwrap();
    pipe.read_to_end(&mut output).unwrap();
    assert!(child.wait().unwrap().success());
    (kibibytes >> 10, output)
}

/// `noise.obj`, a square whose pictures do not compress.
fn write_noise(folder: &Folder) {
    let mut state = 1u64;
    let mut random = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 56) as u8
    };
    let texture = image::RgbImage::from_fn(256, 256, |_, _| [(); 3].map(|()| random()).into());
    texture.save(folder.path("texels.png")).unwrap();
    folder.write("noise.mtl", "newmtl noise\nKd 1 1 1\nmap_Kd texels.png\n");
    let corners = "v 0 0 0\nv 1 0 0\nv 1 0 1\nv 0 0 1\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";
    folder.write("noise.obj", format!("mtllib noise.mtl\nusemtl noise\n{corners}f 4/4 3/3 2/2 1/1\n"));
}

#[test]
fn copies_past_the_limit_are_refused_before_they_are_made() {
    let folder = Folder::new();
    // They would take 4 GiB, so to make them would be another error.
    let mut command = confined(&folder, 1024, "render box.obj --copies 16777216 --max-memory 64M --threads 1");
    folder.expect_failure(&mut command, 1, "16777216 copies need 4097 MiB, more than --max-memory allows (64 MiB)");
}

#[test]
fn copies_that_are_admitted_keep_to_the_limit() {
    let report = Folder::new().json("bench box.obj --copies 500000 --size 64 --frames 1 --max-memory 128M --json");
    assert!(report["peak_memory_bytes"].as_u64().unwrap() <= 160 * MIB, "{report}");
}

/// `wall.obj`, of squares that each have a grey texture of their own with this side.
fn write_wall(folder: &Folder, squares: u8, side: u32) {
    let mut text = String::from("vt 0 0\nvt 1 0\nvt 1 1\n");
    for square in 0..squares {
        let grey = vec![square; side as usize * side as usize];
        image::GrayImage::from_raw(side, side, grey).unwrap().save(folder.path(&format!("{square}.png"))).unwrap();
        write!(text, "newmtl m{square}\nmap_Kd {square}.png\nusemtl m{square}\n").unwrap();
        writeln!(text, "v {square} 0 0\nv {square}.9 0 0\nv {square} 1 0\nf -3/1 -2/2 -1/3").unwrap();
    }
    folder.write("wall.obj", text);
}

#[test]
fn textures_are_reduced_to_keep_to_the_limit_on_any_number_of_threads() {
    let folder = Folder::new();
    // With their mipmaps, they would take 128 MiB.
    write_wall(&folder, 6, 2048);
    let output = folder.run("bench wall.obj --size 64 --frames 1 --max-memory 64M --threads 6 --json");
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(report["peak_memory_bytes"].as_u64().unwrap() <= 80 * MIB, "{report}");
    assert!(String::from_utf8_lossy(&output.stderr).contains("texture 5.png is reduced from 2048 x 2048"));
}

#[test]
fn a_texture_that_cannot_be_allocated_is_an_error() {
    let folder = Folder::new();
    write_wall(&folder, 1, 8);
    // The header of a TGA of 16,384 x 16,384 texels, which take 1 GiB.
    folder.write("huge.tga", [0, 0, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 64, 0, 64, 24, 0]);
    folder.write("wall.obj", String::from_utf8(folder.read("wall.obj")).unwrap().replace("0.png", "huge.tga"));
    folder.expect_failure(&mut confined(&folder, 800, "render wall.obj --threads 1"), 1, "memory");
}

#[test]
fn effects_count_as_part_of_the_picture() {
    let folder = Folder::new();
    folder.succeed("render box.obj --size 1024 --max-memory 64M");
    // 12 bytes a pixel for the picture and 4 for its twin with edges, which are found in 4 pixels of 24 bytes.
    folder.fail("render box.obj --size 1024 --edges --max-memory 64M", 1, "a picture of 1024x1024 needs 112 MiB");
}

#[test]
fn crowded_bins_keep_to_the_limit_and_change_no_pixel() {
    let folder = Folder::new();
    // Squares behind one another, whose meshlets each touch nearly every tile.
    let square = |z: i32| format!("v 0 0 {z}\nv 3e3 0 {z}\nv 3e3 3e3 {z}\nv 0 3e3 {z}\nf -4 -3 -2 -1\n");
    folder.write("stack.obj", (0..2000).rev().map(square).collect::<String>());
    let arguments =
        "render stack.obj --view front --orthographic --size 512 --tile-size 8 --meshlet-primitives 2 --threads 2";
    let [(free_peak, free), (peak, limited)] = [("free", ""), ("limited", " --max-memory 48M")]
        .map(|(name, limit)| peak_and_output(&folder, &format!("{arguments} -o {name}.png --depth -{limit}")));
    assert!(free_peak > 96 && peak <= 60, "{free_peak} MiB without the limit, and {peak} with it");
    assert!(free == limited && folder.read("free.png") == folder.read("limited.png"));
}

#[test]
fn an_animation_that_is_larger_than_the_limit_keeps_to_it() {
    let folder = Folder::new();
    write_noise(&folder);
    let arguments = "render noise.obj --view 0,80 --turntable 200 --size 400 --samples 1 --shading unlit --threads 2";
    let (peak, file) = peak_and_output(&folder, &format!("{arguments} --format apng -o - --max-memory 40M"));
    assert!(file.len() as u64 > 50 * MIB && peak <= 50, "{} bytes in {peak} MiB", file.len());
}

#[test]
fn an_animation_is_the_same_file_within_any_limit() {
    let folder = Folder::new();
    write_noise(&folder);
    for format in ["gif", "apng", "webp"] {
        let arguments = "render noise.obj --view 0,80 --turntable 16 --size 96";
        folder.succeed(&format!("{arguments} -o free.{format}"));
        assert!(folder.run(&format!("{arguments} -o {{name}}/limited.{format} --max-memory 1M")).status.success());
        let free = folder.read(&format!("free.{format}"));
        // It is longer than what stays in memory.
        assert!(free.len() > 32 << 10 && free == folder.read(&format!("noise/limited.{format}")), "{format}");
    }
}

#[test]
fn meshlets_past_the_limit_get_a_warning() {
    let folder = Folder::new();
    // 100,000 triangles in under 2 MiB, of which each gets a meshlet.
    let mut text = String::new();
    for index in 0..100_002 {
        writeln!(text, "v {} {} 0", index / 2, index % 2 * 50_000).unwrap();
        text += if index < 2 { "" } else { "f -3 -2 -1\n" };
    }
    folder.write("strip.obj", text);
    let options = "strip.obj --meshlet-primitives 1 --max-memory 16M";
    for arguments in [
        format!("render {options} --size 8"),
        format!("render {options} --size 8 --workers 1"),
        format!("info {options}"),
    ] {
        let output = folder.run(&arguments);
        let warning = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{warning}");
        assert!(warning.starts_with("warning: strip.obj: with its meshlets and working memory it takes"), "{warning}");
        assert!(warning.contains("more than --max-memory (16 MiB)") && warning.lines().count() == 1, "{warning}");
    }
}

#[test]
fn running_out_of_memory_is_an_error_that_names_the_model() {
    let folder = Folder::new();
    // It is read for as long as there is memory.
    std::os::unix::fs::symlink("/dev/urandom", folder.path("endless.stl")).unwrap();
    for (arguments, cause) in [
        ("render endless.stl", "endless.stl: out of memory"),
        ("info endless.stl", "endless.stl: out of memory"),
        ("render box.obj --size 16384", "box.obj: out of memory: the system refused the 2048 MiB for a frame"),
        ("view box.obj --copies 16000000 --no-open", "box.obj: out of memory"),
    ] {
        folder.expect_failure(&mut confined(&folder, 400, &format!("{arguments} --threads 1")), 1, cause);
    }
}

#[test]
fn a_worker_that_runs_out_of_memory_takes_only_its_model_along() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("/dev/urandom", folder.path("endless.stl")).unwrap();
    folder.write(
        "many.obj",
        (0..4000).map(|x| format!("o {x}\nv {x} 0 0\nv {x} 1 0\nv {x} 0 1\nf -3 -2 -1\n")).collect::<String>(),
    );
    let arguments = "render endless.stl many.obj box.obj --copies 4000 --size 8 --threads 1 --report report.jsonl";
    let output = confined(&folder, 512, arguments).output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    let models: Vec<_> = errors.lines().filter_map(|line| Some(line.split_once(": out of memory")?.0)).collect();
    assert_eq!((output.status.code(), models), (Some(1), vec!["error: endless.stl", "error: many.obj"]), "{errors}");
    assert_eq!(column(&rows(&folder), "status"), ["out_of_memory", "out_of_memory", "ok"]);
}

#[test]
fn threads_that_cannot_start_are_named() {
    let folder = Folder::new();
    let mut command = confined(&folder, 512, "render box.obj --threads 200");
    folder.expect_failure(&mut command, 1, "fewer with --threads");
}

#[test]
fn the_viewer_refuses_copies_that_do_not_fit_and_goes_on() {
    let folder = Folder::new();
    for (limit, cause) in [("", "out of memory"), ("--max-memory 256M", "more than --max-memory")] {
        let server =
            Server::start(&mut confined(&folder, 2048, &format!("view box.obj --no-open --threads 1 {limit}")));
        let frame = |copies: &str| {
            let parts = json!({"only": false, "list": []});
            let sight =
                json!({"options": {"copies": copies}, "aim": {"view": "iso"}, "parts": parts, "window": [16, 16]});
            server.post("api/v1/frame", &json!({"sight": sight}))
        };
        let (head, body) = frame("16000000");
        assert!(head.starts_with("HTTP/1.1 400") && String::from_utf8(body).unwrap().contains(cause), "{head}");
        assert!(frame("4").0.starts_with("HTTP/1.1 200"));
    }
}
