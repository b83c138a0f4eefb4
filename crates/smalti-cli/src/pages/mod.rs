//! What stands behind the pages of `smalti view` and `smalti debug`.

mod debugger;
mod viewer;

use anyhow::Result;
use smalti_viewer::server::{Api, Listening, Page, Refusal, Server, open_browser};

pub use debugger::Debugger;
pub use viewer::{NoOutputs, Viewer};

use crate::{encode, terminal};

/// Prints the page's address, opens it, and serves until the process ends.
pub fn serve(listening: &Listening, page: Page, api: impl Api) -> Result<()> {
    let server = Server::bind(listening)?;
    if !listening.host.is_loopback() {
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

fn png(size: [u32; 2], pixels: &[[u8; 4]]) -> Result<Vec<u8>, Refusal> {
    encode::png::rgba(size, pixels).map_err(Refusal::failure)
}
