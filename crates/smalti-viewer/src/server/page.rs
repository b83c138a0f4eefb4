//! The files of a page, all embedded.

use super::Reply;

/// The same for every page: its script builds the rest.
const HTML: &str = include_str!("../../web/dist/index.html");
const ICON: &str = include_str!("../../web/dist/icon.svg");

/// What `cargo xtask web` built from one folder of `web/src`.
#[derive(Clone, Copy)]
pub struct Page {
    /// `web/dist/NAME.js`.
    pub script: &'static str,
    /// `web/dist/NAME.css`.
    pub style: &'static str,
}

impl Page {
    pub(super) fn part(&self, path: &str) -> Option<Reply> {
        let (media_type, text) = match path {
            "/" => ("text/html; charset=utf-8", HTML),
            "/page.js" => ("text/javascript; charset=utf-8", self.script),
            "/page.css" => ("text/css; charset=utf-8", self.style),
            "/icon.svg" => ("image/svg+xml", ICON),
            _ => return None,
        };
        Some(Reply::bytes(media_type, text.as_bytes()))
    }
}
