//! The viewer or the debugger in a process of its own, and calls to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

/// It is killed when this is dropped.
pub struct Server {
    process: Child,
    host: String,
    token: String,
}

impl Server {
    /// The command must open no browser.
    pub fn start(command: &mut Command) -> Self {
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut url = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut url).unwrap();
        let mut parts = url.split('/').skip(2).map(String::from);
        Self { host: parts.next().expect("it prints its address"), token: parts.next().unwrap(), process }
    }

    /// The head and the body of the answer.
    pub fn post(&self, route: &str, body: &Value) -> (String, Vec<u8>) {
        let Self { host, token, .. } = self;
        let body = body.to_string();
        let mut stream = TcpStream::connect(host).unwrap();
        let mut answer = Vec::new();
        let length = body.len();
        write!(stream, "POST /{token}/{route} HTTP/1.0\r\nHost: {host}\r\nContent-Length: {length}\r\n\r\n{body}")
            .unwrap();
        stream.read_to_end(&mut answer).unwrap();
        let body = answer.split_off(answer.windows(4).position(|bytes| bytes == b"\r\n\r\n").unwrap() + 4);
        (String::from_utf8(answer).unwrap(), body)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
