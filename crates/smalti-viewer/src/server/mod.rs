//! A small HTTP server for one [`Page`] and the calls that it makes.
//!
//! Everything lies under `/TOKEN/`, so a page that uses relative addresses never handles the token. The server reads
//! no file: it has the page's embedded parts, and `POST api/v1/NAME`, which goes to the page's [`Api`].

mod browser;
mod connection;
mod guard;
mod page;
mod reply;

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

pub use browser::open_browser;
use guard::Guard;
pub use page::Page;
pub use reply::{Call, Refusal, Reply};

/// The limit on the bytes in a request's line and headers.
pub const MAX_HEAD_BYTES: usize = 32 << 10;
/// The limit on the bytes in a request's body.
pub const MAX_BODY_BYTES: usize = 1 << 20;
/// A browser opens up to six.
const MAX_CONNECTIONS: usize = 64;

/// Answers the calls of a page. Each connection has a thread of its own.
pub trait Api: Send + Sync + Sized + 'static {
    /// Every call that it answers.
    const ROUTES: &[Route<Self>];
}

/// The name of a call, and what answers it once it has passed the guards.
pub type Route<A> = (&'static str, fn(&A, &Call<'_>) -> Result<Reply, Refusal>);

smalti_jobs::option_group! {
    /// Where a server listens.
    pub struct Listening under "" {
        /// The port to listen on [default: any that is free].
        #[option(value_name = "N")]
        port: Option<u16>,
        /// The IP address to listen on. Beyond loopback nothing is encrypted, so prefer an SSH tunnel.
        #[option(value_name = "ADDRESS")]
        host: Option<IpAddr> = IpAddr::V4(Ipv4Addr::LOCALHOST),
        /// Also answer to this host name, such as a proxy's; repeatable.
        #[option(value_name = "NAME")]
        allow_host: Vec<String>,
        /// Only print the address; open no browser.
        #[option()]
        no_open: bool,
    }
}

/// A socket that listens, and its token.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    guard: Guard,
}

/// What the connections share.
struct Site<A> {
    guard: Guard,
    page: Page,
    api: A,
}

impl Server {
    /// Starts to listen. Requests wait until [`serve`](Self::serve) is called.
    pub fn bind(listening: &Listening) -> io::Result<Self> {
        let wanted = SocketAddr::new(listening.host(), listening.port.unwrap_or(0));
        let listener = TcpListener::bind(wanted)
            .map_err(|error| io::Error::new(error.kind(), format!("cannot listen on {wanted}: {error}")))?;
        Ok(Self { address: listener.local_addr()?, listener, guard: Guard::new(listening)? })
    }

    /// The page's address, with the token.
    pub fn url(&self) -> String {
        format!("{}/{}/", self.origin(), self.guard.token())
    }

    /// An address that leads to the page once. A browser gets this one, for other users can read its arguments.
    pub fn single_use_url(&self) -> io::Result<String> {
        Ok(format!("{}/{}", self.origin(), self.guard.ticket()?))
    }

    fn origin(&self) -> String {
        let host = match self.address.ip() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
            host => host,
        };
        format!("http://{}", SocketAddr::new(host, self.address.port()))
    }

    /// Serves until the process ends.
    pub fn serve(self, page: Page, api: impl Api) -> ! {
        let site = Arc::new(Site { guard: self.guard, page, api });
        loop {
            match self.listener.accept() {
                Ok((stream, _)) if Arc::strong_count(&site) > MAX_CONNECTIONS => connection::turn_away(stream),
                Ok((stream, _)) => {
                    let site = site.clone();
                    // Without a thread the connection is closed, and the page tries again.
                    let _ = std::thread::Builder::new().spawn(move || connection::serve(stream, &site));
                }
                // Such as a lack of file descriptors, which passes.
                Err(_) => std::thread::sleep(Duration::from_millis(100)),
            }
        }
    }
}
