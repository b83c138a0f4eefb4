//! The pages in Chromium. The tests are in `crates/smalti-viewer/web/tests`.

#[path = "../../../smalti-capture/tests/captures/layers.rs"]
pub mod layers;

use std::io::Write;
use std::path::Path;
use std::process::Command;

use crate::folder::SMALTI;

/// No command draws with WGSL, so the debugger's tests get their frame from here.
pub fn save_layers(path: &Path) {
    let device = smalti_core::Device::new(&smalti_core::DeviceDescriptor::default().threads(2)).unwrap();
    layers::record(&device).unwrap().capture().unwrap().save(path).unwrap();
}

#[test]
fn the_pages_work_in_a_browser() {
    save_layers(&Path::new(env!("CARGO_TARGET_TMPDIR")).join("layers.smalticap"));
    if std::env::var_os("SMALTI_TEST_BROWSER").is_none() {
        // Past the test harness, which would hide it.
        let reason = "skipped: the browser tests; set SMALTI_TEST_BROWSER=1 after `cargo xtask web`, with Chromium";
        return writeln!(std::io::stderr(), "{reason}").unwrap();
    }
    let web = Path::new(env!("CARGO_MANIFEST_DIR")).join("../smalti-viewer/web");
    assert!(Command::new("npm").arg("test").env("SMALTI", SMALTI).current_dir(web).status().unwrap().success());
}
