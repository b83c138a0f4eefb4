//! Who may ask. The token keeps out other users of the machine or the network. The host check keeps out a web site
//! whose name was made to lead here, and the origin check one that sends requests across.

use std::io;
use std::net::IpAddr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Listening, Refusal};

pub(super) struct Guard {
    token: String,
    /// Leads to the token, once.
    ticket: OnceLock<String>,
    is_ticket_used: AtomicBool,
    names: Vec<String>,
    is_loopback: bool,
}

impl Guard {
    pub fn new(listening: &Listening) -> io::Result<Self> {
        let allowed = listening.allow_host.iter().map(|name| without_port(name).unwrap_or(name).to_owned());
        Ok(Self {
            token: secret()?,
            ticket: OnceLock::new(),
            is_ticket_used: AtomicBool::new(false),
            names: allowed.chain(["localhost".into()]).collect(),
            is_loopback: listening.host().is_loopback(),
        })
    }

    pub fn token(&self) -> &str {
        &self.token
    }

    pub fn ticket(&self) -> io::Result<&str> {
        secret().map(|new| self.ticket.get_or_init(|| new).as_str())
    }

    /// What follows the token in the request's path, if the request may pass.
    pub fn admit<'a>(&self, target: &'a str, host: Option<&str>, origin: Option<&str>) -> Result<&'a str, Refusal> {
        let Some(host) = host.filter(|host| without_port(host).is_some_and(|name| self.answers_to(name))) else {
            return Err(Refusal::new(403, "This server does not answer to that host name; --allow-host adds one."));
        };
        // A proxy may add TLS.
        let is_own = |origin: &str| {
            let rest = origin.strip_prefix("http://").or(origin.strip_prefix("https://"));
            rest.is_some_and(|rest| rest.eq_ignore_ascii_case(host))
        };
        if !origin.is_none_or(is_own) {
            return Err(Refusal::new(403, "This server takes no requests from another origin."));
        }
        let path = target.split('?').next().and_then(|path| path.strip_prefix('/')).unwrap_or_default();
        let (token, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
        let is_ticket = rest.is_empty() && self.ticket.get().is_some_and(|ticket| is_secret(token, ticket));
        if !(is_secret(token, &self.token) || is_ticket && !self.is_ticket_used.swap(true, Relaxed)) {
            return Err(Refusal::new(403, "The token is wrong or missing. Open the address that smalti printed."));
        }
        Ok(rest)
    }

    /// The port is free, for a tunnel may change it. No web site can make an IP address lead elsewhere.
    fn answers_to(&self, name: &str) -> bool {
        self.names.iter().any(|known| known.eq_ignore_ascii_case(name))
            || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback() || !self.is_loopback)
    }
}

fn secret() -> io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| io::Error::other(format!("no random token: {error}")))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

/// Takes as long wherever the first difference is.
fn is_secret(text: &str, secret: &str) -> bool {
    let differences = text.bytes().zip(secret.bytes()).fold(0, |all, (a, b)| std::hint::black_box(all | (a ^ b)));
    text.len() == secret.len() && differences == 0
}

fn without_port(host: &str) -> Option<&str> {
    let (name, port) = match host.strip_prefix('[') {
        Some(rest) => rest.split_once(']')?,
        None => host.split_at(host.find(':').unwrap_or(host.len())),
    };
    (port.is_empty() || port.strip_prefix(':').is_some_and(|port| port.parse::<u16>().is_ok())).then_some(name)
}
