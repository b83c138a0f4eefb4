//! The server's guards and limits, on a server of its own with a call that echoes.

use std::io::{Read, Write};
use std::net::TcpStream;

use smalti_viewer::server::{Api, Listening, MAX_BODY_BYTES, MAX_HEAD_BYTES, Page, Reply, Route, Server};

struct Echo;

impl Api for Echo {
    const ROUTES: &[Route<Self>] =
        &[("echo", |_, call| Reply::json(&call.json::<String>()?)), ("panic", |_, _| panic!("as asked"))];
}

struct Client {
    host: String,
    token: String,
    ticket: String,
}

impl Client {
    fn new() -> Self {
        let server = Server::bind(&listening(|options| options.allow_host = vec!["proxy.test".into()])).unwrap();
        let url = server.url();
        let (host, token) = url.strip_prefix("http://").unwrap().trim_end_matches('/').split_once('/').unwrap();
        let ticket = server.single_use_url().unwrap().rsplit('/').next().unwrap().into();
        std::thread::spawn(|| server.serve(Page { script: "the script", style: "the style" }, Echo));
        Self { host: host.into(), token: token.into(), ticket }
    }

    /// Sends text in which TOKEN and HOST stand for the server's, and returns all that comes back.
    fn send(&self, text: &str) -> String {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let mut answer = String::new();
        let text = text.replace("TOKEN", &self.token).replace("HOST", &self.host).replace('\n', "\r\n");
        stream.write_all(text.as_bytes()).unwrap();
        stream.shutdown(std::net::Shutdown::Write).unwrap();
        stream.read_to_string(&mut answer).unwrap();
        answer
    }

    fn status(&self, text: &str) -> u16 {
        self.send(text)[9..12].parse().unwrap()
    }
}

#[test]
fn listens_on_loopback_with_a_new_token_each_time() {
    let (first, second) = (Client::new(), Client::new());
    assert!(first.host.starts_with("127.0.0.1:"));
    assert_eq!(first.token.len(), 32);
    assert_ne!(first.token, second.token);
}

#[test]
fn a_port_in_use_is_named() {
    let client = Client::new();
    let port = client.host.rsplit(':').next().unwrap().parse().ok();
    let error = Server::bind(&listening(|options| options.port = port)).err().unwrap();
    assert!(error.to_string().starts_with(&format!("cannot listen on {}", client.host)), "{error}");
}

#[test]
fn nothing_is_served_without_the_whole_token() {
    let client = Client::new();
    assert!(client.send("GET /TOKEN/page.js?x HTTP/1.1\nHost: HOST\n\n").ends_with("the script"));
    assert!(client.send("GET /TOKEN HTTP/1.1\nHost: HOST\n\n").contains(&format!("Location: {}/", client.token)));
    let short = format!("/{}/", &client.token[..31]);
    let wrong = format!("/{}/", "0".repeat(32));
    for path in ["/", "//", "/page.js", "/api/v1/echo", "/TOKEN0/", "/x/TOKEN/", "/?TOKEN", &short, &wrong] {
        for method in ["GET", "POST"] {
            let answer = client.send(&format!("{method} {path} HTTP/1.1\nHost: HOST\n\n"));
            assert!(answer.starts_with("HTTP/1.1 403") && !answer.contains(&client.token), "{path}: {answer}");
        }
    }
}

#[test]
fn the_address_for_the_browser_leads_to_the_token_once() {
    let client = Client::new();
    let request = |rest: &str| format!("GET /{}{rest} HTTP/1.1\nHost: HOST\n\n", client.ticket);
    assert_ne!(client.ticket, client.token);
    assert_eq!(client.status(&request("/page.js")), 403);
    assert!(client.send(&request("")).contains(&format!("Location: {}/", client.token)));
    assert_eq!(client.status(&request("")), 403);
}

#[test]
fn only_loopback_and_allowed_names_are_answered() {
    let client = Client::new();
    let status = |host: &str| client.status(&format!("GET /TOKEN/ HTTP/1.1\nHost: {host}\n\n"));
    for host in ["HOST", "localhost:9", "LocalHost", "[::1]:8000", "proxy.test:443"] {
        assert_eq!(status(host), 200, "{host}");
    }
    for host in
        ["other.test", "localhost.other.test", "127.0.0.1.other.test", "localhost:1@other.test", "192.0.2.1", ""]
    {
        assert_eq!(status(host), 403, "{host}");
    }
    assert_eq!(client.status("GET /TOKEN/ HTTP/1.1\n\n"), 403);
    assert_eq!(status("HOST\nHost: other.test"), 400);
}

#[test]
fn only_the_page_s_own_origin_may_call() {
    let client = Client::new();
    let status = |origin: &str| {
        client.status(&format!(
            "POST /TOKEN/api/v1/echo HTTP/1.1\nHost: HOST\nOrigin: {origin}\nContent-Length: 2\n\n\"\""
        ))
    };
    assert_eq!(status("http://HOST"), 200);
    for origin in ["http://other.test", "null", "http://127.0.0.1:1", "http://HOST.other.test", "HOST", ""] {
        assert_eq!(status(origin), 403, "{origin}");
    }
}

#[test]
fn no_file_is_served() {
    let client = Client::new();
    for path in ["Cargo.toml", "../Cargo.toml", "%2e%2e/Cargo.toml", "web/dist/view.js", "/page.js"] {
        assert_eq!(client.status(&format!("GET /TOKEN/{path} HTTP/1.1\nHost: HOST\n\n")), 404, "{path}");
    }
}

#[test]
fn requests_are_bounded_and_must_be_well_formed() {
    let client = Client::new();
    let status = |rest: &str| client.status(&format!("POST /TOKEN/api/v1/echo HTTP/1.1\nHost: HOST\n{rest}"));
    assert_eq!(status(&format!("Content-Length: {MAX_BODY_BYTES}\n\n\"{}\"", "a".repeat(MAX_BODY_BYTES - 2))), 200);
    assert_eq!(status(&format!("Content-Length: {}\n\n", MAX_BODY_BYTES + 1)), 413);
    assert_eq!(status(&format!("Cookie: {}\n\n", "a".repeat(MAX_HEAD_BYTES))), 431);
    assert_eq!(status("Transfer-Encoding: chunked\n\n"), 411);
    assert_eq!(status("Content-Length: -1\n\n"), 400);
    assert_eq!(status("Content-Length: 1\n\n{"), 400);
    assert_eq!(client.status("\u{16}\u{3}\u{1}\n\n"), 400);
    assert_eq!(client.status("GET /TOKEN/api/v1/echo HTTP/1.1\nHost: HOST\n\n"), 405);
}

#[test]
fn a_call_of_another_version_is_told_which_there_are() {
    for route in ["echo", "v2/echo", "v1/other"] {
        let answer = Client::new().send(&format!("POST /TOKEN/api/{route} HTTP/1.1\nHost: HOST\n\n"));
        assert!(answer.starts_with("HTTP/1.1 404") && answer.ends_with("api/v1/echo, api/v1/panic"), "{answer}");
    }
}

#[test]
fn a_connection_outlives_a_call_that_panics() {
    let answer = Client::new().send(
        "POST /TOKEN/api/v1/panic HTTP/1.1\nHost: HOST\n\nPOST /TOKEN/api/v1/echo HTTP/1.1\nHost: HOST\nContent-Length: 4\n\n\"hi\"",
    );
    assert!(answer.starts_with("HTTP/1.1 500") && answer.ends_with("\"hi\""), "{answer}");
    assert_eq!(answer.matches("Content-Security-Policy: default-src 'none'").count(), 2);
}

fn listening(change: impl FnOnce(&mut Listening)) -> Listening {
    let mut options = Listening::default();
    change(&mut options);
    options
}
