//! Who may ask. The token keeps out other users of the machine or the network. The host check keeps out a web site
//! whose name was made to lead here, and the origin check one that sends requests across.

use std::io;
use std::net::IpAddr;

use super::{Listening, Refusal};

pub(super) struct Guard {
    token: String,
    names: Vec<String>,
    is_loopback: bool,
}

impl Guard {
    pub fn new(listening: &Listening) -> io::Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| io::Error::other(format!("no random token: {error}")))?;
        let allowed = listening.allow_host.iter().map(|name| without_port(name).unwrap_or(name).to_owned());
        Ok(Self {
            token: format!("{:032x}", u128::from_le_bytes(bytes)),
            names: allowed.chain(["localhost".into()]).collect(),
            is_loopback: listening.host.is_loopback(),
        })
    }

    pub fn token(&self) -> &str {
        &self.token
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
        if !self.is_token(token) {
            return Err(Refusal::new(403, "The token is wrong or missing. Open the address that smalti printed."));
        }
        Ok(rest)
    }

    /// The port is free, for a tunnel may change it. No web site can make an IP address lead elsewhere.
    fn answers_to(&self, name: &str) -> bool {
        self.names.iter().any(|known| known.eq_ignore_ascii_case(name))
            || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback() || !self.is_loopback)
    }

    /// Takes as long wherever the first difference is.
    fn is_token(&self, text: &str) -> bool {
        let differences = text.bytes().zip(self.token.bytes()).fold(0, |all, (a, b)| std::hint::black_box(all | a ^ b));
        text.len() == self.token.len() && differences == 0
    }
}

fn without_port(host: &str) -> Option<&str> {
    let (name, port) = match host.strip_prefix('[') {
        Some(rest) => rest.split_once(']')?,
        None => host.split_at(host.find(':').unwrap_or(host.len())),
    };
    (port.is_empty() || port.strip_prefix(':').is_some_and(|port| port.parse::<u16>().is_ok())).then_some(name)
}
