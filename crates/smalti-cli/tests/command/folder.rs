//! A scratch folder with a model in it, and the command run there.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use image::RgbaImage;
use serde_json::Value;
use tempfile::TempDir;

pub const SMALTI: &str = env!("CARGO_BIN_EXE_smalti");

/// `box.obj` reaches from minus this to plus this.
pub const HALF_SIZE: [f64; 3] = [2.0, 1.0, 0.5];

/// Sends a signal to a process that the test started.
#[cfg(target_os = "linux")]
pub fn signal(process: u32, signal: i32) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {process}")]).status().unwrap().success());
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        let coordinate =
            |corner: usize, axis: usize| HALF_SIZE[axis] * if corner >> axis & 1 == 1 { 1.0 } else { -1.0 };
        let vertex = |i| format!("v {} {} {}\n", coordinate(i, 0), coordinate(i, 1), coordinate(i, 2));
        let faces = "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n";
        folder.write("box.obj", (0..8).map(vertex).collect::<String>() + faces);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn picture(&self, name: &str) -> RgbaImage {
        image::load_from_memory(&self.read(name)).unwrap().into_rgba8()
    }

    /// What is in the folder, hidden files included, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    /// The command with these arguments, which are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(SMALTI);
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Expects success and no warning, and returns standard output.
    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""), "{arguments}");
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.succeed(arguments)).unwrap()
    }

    /// Expects this status, one line of error with `cause` in it, and no new file.
    #[track_caller]
    pub fn fail(&self, arguments: &str, status: i32, cause: &str) {
        self.expect_failure(&mut self.command(arguments), status, cause);
    }

    #[track_caller]
    pub fn expect_failure(&self, command: &mut Command, status: i32, cause: &str) {
        let before = self.names();
        let output = command.output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{command:?}: {message}");
        assert!(message.starts_with("error: ") && message.contains(cause), "{command:?}: {message}");
        assert!(!message.trim_end_matches('\n').contains(char::is_control), "{command:?}: {message:?}");
        assert_eq!((self.names(), output.stdout), (before, Vec::new()), "{command:?}");
    }
}
