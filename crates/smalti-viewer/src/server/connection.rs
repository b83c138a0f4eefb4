//! HTTP/1.1 on one connection, within limits of size and time. No body is read before its request has passed the guard.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use super::{Api, Call, MAX_BODY_BYTES, MAX_HEAD_BYTES, Refusal, Reply, Site};

/// Follows `api/`. A call that changes its meaning gets a later one.
const VERSION: &str = "v1/";
const MAX_HEADERS: usize = 100;
/// For a whole request, the wait before it included, and for each write.
const TIMEOUT: Duration = Duration::from_secs(20);
/// For what a refused client is still sending.
const LINGER: Duration = Duration::from_secs(1);

/// The page may load only what this server has, and may not be framed, sniffed, cached or named to others.
const POLICY: &str = "\
Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; \
connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n\
X-Content-Type-Options: nosniff\r\n\
Referrer-Policy: same-origin\r\n\
Cross-Origin-Resource-Policy: same-origin\r\n\
Cross-Origin-Opener-Policy: same-origin\r\n\
Cache-Control: no-store\r\n";

struct Head {
    method: String,
    target: String,
    host: Option<String>,
    origin: Option<String>,
    body_bytes: usize,
    is_last: bool,
}

/// Why a connection ends.
enum End {
    Gone,
    Refused(Refusal),
}

impl From<io::Error> for End {
    fn from(_: io::Error) -> Self {
        Self::Gone
    }
}

impl From<Refusal> for End {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

struct Connection {
    stream: TcpStream,
    /// Read, and not yet used.
    pending: Vec<u8>,
    deadline: Instant,
}

pub(super) fn serve(stream: TcpStream, site: &Site<impl Api>) {
    let mut connection = Connection { stream, pending: Vec::new(), deadline: Instant::now() };
    if let Err(End::Refused(refusal)) = connection.exchange(site) {
        let _ = connection.refuse(refusal);
    }
}

pub(super) fn turn_away(mut stream: TcpStream) {
    let _ = send(&mut stream, &Refusal::new(503, "There are too many connections.").into(), true);
}

impl Connection {
    fn exchange(&mut self, site: &Site<impl Api>) -> Result<(), End> {
        self.stream.set_nodelay(true)?;
        self.stream.set_write_timeout(Some(TIMEOUT))?;
        loop {
            self.deadline = Instant::now() + TIMEOUT;
            let head = self.head()?;
            let path = site.guard.admit(&head.target, head.host.as_deref(), head.origin.as_deref())?;
            let body = self.body(head.body_bytes)?;
            let reply = match (head.method.as_str(), path.strip_prefix("/api/")) {
                ("POST", Some(route)) => answer(&site.api, route, &body),
                ("GET", None) if path.is_empty() => Ok(Reply::redirect(format!("{}/", site.guard.token()))),
                ("GET", None) => site.page.part(path).ok_or_else(|| Refusal::new(404, "There is nothing here.")),
                _ => return Err(Refusal::new(405, "The page takes GET, and its calls take POST.").into()),
            };
            send(&mut self.stream, &reply.unwrap_or_else(Reply::from), head.is_last)?;
            if head.is_last {
                return Ok(());
            }
        }
    }

    fn head(&mut self) -> Result<Head, End> {
        let too_large = || Refusal::new(431, format_args!("A request's head has at most {MAX_HEAD_BYTES} bytes."));
        loop {
            let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
            let mut request = httparse::Request::new(&mut headers);
            match request.parse(&self.pending[..self.pending.len().min(MAX_HEAD_BYTES)]) {
                Ok(httparse::Status::Complete(length)) => {
                    let head = Head::new(&request)?;
                    self.pending.drain(..length);
                    return Ok(head);
                }
                Ok(httparse::Status::Partial) if self.pending.len() < MAX_HEAD_BYTES => self.read_more()?,
                Ok(httparse::Status::Partial) | Err(httparse::Error::TooManyHeaders) => return Err(too_large().into()),
                Err(error) => return Err(Refusal::bad(format_args!("This is not HTTP: {error}.")).into()),
            }
        }
    }

    fn body(&mut self, length: usize) -> Result<Vec<u8>, End> {
        if length > MAX_BODY_BYTES {
            return Err(Refusal::new(413, format_args!("A request has at most {MAX_BODY_BYTES} bytes.")).into());
        }
        while self.pending.len() < length {
            self.read_more()?;
        }
        Ok(self.pending.drain(..length).collect())
    }

    fn read_more(&mut self) -> io::Result<()> {
        // A timeout of zero is an error, which ends the connection.
        self.stream.set_read_timeout(Some(self.deadline.saturating_duration_since(Instant::now())))?;
        let mut bytes = [0; 8192];
        match self.stream.read(&mut bytes) {
            Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
            Ok(count) => self.pending.extend_from_slice(&bytes[..count]),
            // As after Ctrl-Z and `bg`.
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Closing with input unread would reset the connection, and the client might lose the reason.
    fn refuse(&mut self, refusal: Refusal) -> io::Result<()> {
        send(&mut self.stream, &refusal.into(), true)?;
        self.stream.shutdown(Shutdown::Write)?;
        self.deadline = Instant::now() + LINGER;
        loop {
            self.pending.clear();
            self.read_more()?;
        }
    }
}

impl Head {
    fn new(request: &httparse::Request<'_, '_>) -> Result<Self, Refusal> {
        let header = |name: &str| {
            let mut values = request.headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
            match (values.next(), values.next()) {
                (first, None) => Ok(first.map(|header| String::from_utf8_lossy(header.value).into_owned())),
                _ => Err(Refusal::bad(format_args!("The header {name} is given twice."))),
            }
        };
        if header("Transfer-Encoding")?.is_some() {
            return Err(Refusal::new(411, "A request must state its length."));
        }
        let body_bytes = header("Content-Length")?.map_or(Ok(0), |text| text.parse());
        Ok(Self {
            method: request.method.unwrap_or_default().into(),
            target: request.path.unwrap_or_default().into(),
            host: header("Host")?,
            origin: header("Origin")?,
            body_bytes: body_bytes.map_err(|_| Refusal::bad("The request's length is not a number."))?,
            is_last: request.version == Some(0)
                || header("Connection")?.is_some_and(|value| value.eq_ignore_ascii_case("close")),
        })
    }
}

fn answer<A: Api>(api: &A, route: &str, body: &[u8]) -> Result<Reply, Refusal> {
    let Some(&(name, handler)) = A::ROUTES.iter().find(|(name, _)| route.strip_prefix(VERSION) == Some(name)) else {
        let known: Vec<_> = A::ROUTES.iter().map(|(name, _)| format!("api/{VERSION}{name}")).collect();
        return Err(Refusal::new(404, format_args!("There is no such call. There are: {}", known.join(", "))));
    };
    catch_unwind(AssertUnwindSafe(|| handler(api, &Call { name, body })))
        .unwrap_or_else(|_| Err(Refusal::new(500, "Smalti failed; its terminal says where.")))
}

fn send(stream: &mut TcpStream, reply: &Reply, is_last: bool) -> io::Result<()> {
    let Reply { status, media_type, location, body } = reply;
    let location = location.as_ref().map(|location| format!("Location: {location}\r\n")).unwrap_or_default();
    let length = body.len();
    let close = if is_last { "Connection: close\r\n" } else { "" };
    let head = format!(
        "HTTP/1.1 {status} \r\nContent-Type: {media_type}\r\nContent-Length: {length}\r\n{location}{close}{POLICY}\r\n"
    );
    stream.write_all(head.as_bytes())?;
    stream.write_all(body)
}
