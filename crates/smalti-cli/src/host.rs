//! The program that carries the command: its own binary, or Python.

use std::ffi::OsString;
use std::io;
use std::process::Command;
use std::sync::OnceLock;

use smalti_formats::Tessellator;

static HOST: OnceLock<Host> = OnceLock::new();

/// What a program that carries the command brings to it.
pub struct Host {
    /// The program and its first arguments that run the command in a new process.
    pub command: fn() -> io::Result<Vec<OsString>>,
    /// Reads STEP files.
    pub tessellator: Tessellator,
}

impl Host {
    /// Makes it the host of this process, unless there is one.
    pub fn install(self) {
        HOST.get_or_init(|| self);
    }
}

pub fn tessellator() -> Option<Tessellator> {
    HOST.get().map(|host| host.tessellator)
}

/// `smalti`, in a new process.
pub fn command() -> io::Result<Command> {
    let Some(host) = HOST.get() else { return std::env::current_exe().map(Command::new) };
    let mut words = (host.command)()?.into_iter();
    let mut command = Command::new(words.next().ok_or(io::ErrorKind::NotFound)?);
    command.args(words);
    Ok(command)
}
