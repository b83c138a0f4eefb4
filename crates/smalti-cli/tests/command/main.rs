//! Runs the `smalti` binary as a user would, on files that the tests make.

mod api;
mod backend;
mod batches;
mod browser;
mod cameras;
mod captures;
mod config;
mod diff;
mod files;
mod folder;
mod formats;
mod framing;
mod library;
#[cfg(target_os = "linux")]
mod memory;
mod meshlets;
mod parts;
mod reports;
mod server;
mod shader;
mod stored;
mod surfaces;
mod surprises;
mod usage;
mod used_files;
#[cfg(target_os = "linux")]
mod workers;
