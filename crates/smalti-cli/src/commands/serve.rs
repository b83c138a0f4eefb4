//! Serves the page of `smalti view` or `smalti debug`.

use anyhow::Result;
use smalti_viewer::server::{Api, Listening, Page, Server, open_browser};

use crate::terminal;

/// Prints the page's address, opens it, and serves until the process ends.
pub fn serve(listening: &Listening, page: Page, api: impl Api) -> Result<()> {
    let server = Server::bind(listening)?;
    if !listening.host().is_loopback() {
        terminal::warning("other machines can connect, and nothing is encrypted; an SSH tunnel is safer");
    }
    terminal::print(server.url() + "\n")?;
    terminal::note("Open this address in a browser. Ctrl-C stops the server.\n");
    if !listening.no_open
        && let Err(error) = server.single_use_url().and_then(|url| open_browser(&url))
    {
        terminal::warning(format_args!("no browser was opened: {error}"));
    }
    server.serve(page, api)
}
