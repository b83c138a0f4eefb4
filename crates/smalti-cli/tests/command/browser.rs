//! The pages in Chromium. The tests are in `crates/smalti-viewer/web/tests`.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use crate::folder::SMALTI;

#[test]
fn the_pages_work_in_a_browser() {
    if std::env::var_os("SMALTI_TEST_BROWSER").is_none() {
        // Past the test harness, which would hide it.
        let reason = "skipped: the browser tests; set SMALTI_TEST_BROWSER=1 after `cargo xtask web`, with Chromium";
        return writeln!(std::io::stderr(), "{reason}").unwrap();
    }
    let web = Path::new(env!("CARGO_MANIFEST_DIR")).join("../smalti-viewer/web");
    assert!(Command::new("npm").arg("test").env("SMALTI", SMALTI).current_dir(web).status().unwrap().success());
}
