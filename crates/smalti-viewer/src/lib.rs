//! Smalti's tools in a browser: Smalti draws, and a page shows.
//!
//! The [`server`] serves one page, behind its guards, and knows nothing of what the page is for. The [`Viewer`] and the
//! [`Debugger`] answer their pages' calls. The pages' source is in `web`; what `cargo xtask web` builds from it, in
//! `web/dist`, is embedded here.
//!
//! This crate is a part of the `smalti` command: its items are internal, and may change in any release.
#![doc(hidden)]

mod debugger;
pub mod server;
mod viewer;

pub use debugger::Debugger;
use server::{Page, Refusal};
pub use viewer::{Viewer, ViewerOptions};

/// The page of `smalti view`.
pub const VIEW: Page =
    Page { script: include_str!("../web/dist/view.js"), style: include_str!("../web/dist/view.css") };

/// The page of `smalti debug`.
pub const DEBUG: Page =
    Page { script: include_str!("../web/dist/debug.js"), style: include_str!("../web/dist/debug.css") };

fn png(size: [u32; 2], pixels: &[[u8; 4]]) -> Result<Vec<u8>, Refusal> {
    smalti_jobs::encode::png::rgba(size, pixels).map_err(Refusal::failure)
}
