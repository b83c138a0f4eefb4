//! A worker process, and the lines that pass to and from it.
//!
//! Its standard output and standard error share one pipe. A mark tells its messages from what a library or a crash
//! prints there.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::paths::{ModelPath, PathText};
use crate::{Host, OptionFiles, memory};

pub const MARK: char = '\u{1e}';

/// To the process.
#[derive(Serialize, Deserialize)]
pub enum Order {
    Draw(ModelPath),
    /// Read it only to look for its files.
    List(ModelPath),
    /// Answers [`Message::Seeking`], and says whether the model's files are on the local disk.
    Proceed {
        is_local: bool,
    },
}

/// From the process.
#[derive(Serialize, Deserialize)]
pub enum Message {
    /// It has started on a model.
    Started,
    /// It waits to look for a companion file.
    Seeking(PathText),
    /// The places on the local disk where it has found no file, without asking.
    Missed(Vec<PathText>),
    Warning(String),
    Drawn {
        triangles: u64,
        incomplete: bool,
        /// Its textures were reduced to keep to `--max-memory`.
        reduced: bool,
        outputs: Vec<PathText>,
    },
    /// It has looked for all the files of a model.
    Listed,
    Failed(String),
    /// The system has refused it memory, and it may have ended. The text does not name the model.
    OutOfMemory(String),
    /// A line that is no message.
    Printed(String),
}

/// It is killed when this is dropped.
pub struct Process {
    child: Child,
    messages: Receiver<Message>,
}

impl Process {
    pub fn start(host: Host, arguments: &[OsString], folder: Option<&Path>, files: &OptionFiles) -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        let mut words = (host.command)()?.into_iter();
        let mut command = Command::new(words.next().ok_or(io::ErrorKind::NotFound)?);
        command.args(words).args(arguments).stdin(Stdio::piped()).stdout(writer.try_clone()?).stderr(writer);
        folder.map(|folder| command.current_dir(folder));
        let (sender, messages) = mpsc::channel();
        let mut process = Self { child: command.spawn()?, messages };
        let lines = BufReader::new(reader).split(b'\n').map_while(Result::ok);
        std::thread::Builder::new().spawn(move || lines.map(decode).try_for_each(|message| sender.send(message)))?;
        // If the process has gone, `receive` says so.
        let _ = process.child.stdin.as_mut().map(|pipe| write_files(pipe, files));
        Ok(process)
    }

    /// If the process has gone, [`Self::receive`] says so.
    pub fn send(&mut self, order: &Order) {
        if let (Some(pipe), Ok(line)) = (&mut self.child.stdin, serde_json::to_string(order)) {
            let _ = pipe.write_all((line + "\n").as_bytes());
        }
    }

    /// The next message, if one comes in time; or how the process has ended.
    pub fn receive(&mut self, timeout: Duration) -> Result<Option<Message>, String> {
        match self.messages.recv_timeout(timeout) {
            Ok(message) => Ok(Some(message)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                Err(self.child.wait().map_or_else(|error| error.to_string(), |status| status.to_string()))
            }
        }
    }

    pub fn memory(&self) -> u64 {
        memory::held_by(self.child.id())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// What a process hears first: a line with the path and length of each file that the options name, and their bytes.
fn write_files(pipe: &mut impl Write, files: &OptionFiles) -> io::Result<()> {
    let lengths: Vec<_> = files.iter().map(|(path, bytes)| (PathText(path.clone()), bytes.len())).collect();
    pipe.write_all((serde_json::to_string(&lengths)? + "\n").as_bytes())?;
    files.values().try_for_each(|bytes| pipe.write_all(bytes))
}

pub fn read_files(pipe: &mut impl BufRead) -> io::Result<OptionFiles> {
    let mut line = String::new();
    pipe.read_line(&mut line)?;
    let mut files = OptionFiles::new();
    for (path, length) in serde_json::from_str::<Vec<(PathText, u64)>>(&line)? {
        let mut bytes = Vec::new();
        pipe.take(length).read_to_end(&mut bytes)?;
        files.insert(path.0, bytes.into());
    }
    Ok(files)
}

fn decode(line: Vec<u8>) -> Message {
    let line = String::from_utf8_lossy(&line);
    let message = line.rsplit_once(MARK).and_then(|(_, message)| serde_json::from_str(message).ok());
    message.unwrap_or_else(|| Message::Printed(line.trim_end().into()))
}
