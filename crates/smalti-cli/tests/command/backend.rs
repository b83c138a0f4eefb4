//! `--backend` and `--adapter`. smalti-gpu's own tests compare its pictures with the CPU's.

use crate::folder::Folder;

#[test]
fn an_adapter_is_no_option_of_the_cpu() {
    let folder = Folder::new();
    folder.fail("render box.obj --adapter any", 2, "--adapter needs --backend gpu");
    folder.succeed("render box.obj --backend cpu --size 16");
}

#[cfg(not(feature = "gpu"))]
#[test]
fn a_build_without_the_gpu_back_end_says_how_to_get_it() {
    Folder::new().fail("render box.obj --backend gpu", 2, "--features gpu");
}

#[cfg(all(feature = "gpu", target_os = "linux"))]
#[test]
fn a_machine_without_drivers_has_no_adapter() {
    let folder = Folder::new();
    let mut command = folder.command("render box.obj --backend gpu");
    for list in ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "__EGL_VENDOR_LIBRARY_FILENAMES"] {
        command.env(list, folder.path("none.json"));
    }
    folder.expect_failure(&mut command, 1, "there is no GPU adapter");
}

#[cfg(feature = "gpu")]
#[test]
fn render_and_bench_draw_on_an_adapter() {
    use std::io::Write;

    let folder = Folder::new();
    let gpu = "--backend gpu --adapter llvmpipe --size 96";
    let probe = folder.run(&format!("render box.obj {gpu} -o probe.png"));
    if !probe.status.success() && std::env::var_os("SMALTI_REQUIRE_LAVAPIPE").is_none() {
        // The test harness hides what `eprintln!` writes.
        let message = [b"skipped backend::render_and_bench_draw_on_an_adapter: ", &probe.stderr[..]].concat();
        return std::io::stderr().write_all(&message).unwrap();
    }
    folder.succeed("render box.obj --size 96 -o cpu.png --ids cpu.npy");
    for renderer in ["mesh", "standard"] {
        let report = folder.succeed(&format!("render box.obj {gpu} --renderer {renderer} --stats --ids gpu.npy"));
        assert!(report.contains("\nreading "), "{report}");
        folder.succeed("diff cpu.png box.png --threshold 4 --max-pixels 0.5%");
        assert_eq!(folder.read("gpu.npy"), folder.read("cpu.npy"));
    }
    let report = folder.json(&format!("bench box.obj {gpu} --frames 2 --json"));
    assert!(report["adapter"].as_str().unwrap().starts_with("llvmpipe"), "{report}");
    folder.fail(&format!("render box.obj {gpu} --tile-size 32"), 2, "no tile size");
    folder.fail(&format!("bench box.obj {gpu} --samples 2"), 1, "samples, not 2");
}
