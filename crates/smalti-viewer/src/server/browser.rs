//! Opens the user's browser.

use std::env::var_os;
use std::io;
use std::process::{Command, Stdio};

/// Shows an address with `$BROWSER` or the desktop's own opener. On a machine without a display it does nothing,
/// where an opener would start a text browser in the terminal.
pub fn open_browser(url: &str) -> io::Result<()> {
    let set = |name| var_os(name).filter(|value| !value.is_empty());
    let program = match set("BROWSER") {
        Some(browser) => browser,
        None if cfg!(windows) => "explorer".into(),
        None if cfg!(target_os = "macos") => "open".into(),
        None if set("DISPLAY").or(set("WAYLAND_DISPLAY")).is_some() => "xdg-open".into(),
        None => return Ok(()),
    };
    let mut command = Command::new(&program);
    let child = command.arg(url).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let mut child = child.map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", program.display())))?;
    std::thread::Builder::new().spawn(move || child.wait()).map(drop)
}
