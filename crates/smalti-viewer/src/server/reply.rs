//! A page's calls, and their answers. `web/src/kit/api.ts` is the other end.

use std::borrow::Cow;
use std::fmt::Display;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// One `POST api/v1/NAME`.
pub struct Call<'a> {
    pub(super) name: &'a str,
    pub(super) body: &'a [u8],
}

impl Call<'_> {
    /// Reads the body as JSON.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, Refusal> {
        serde_json::from_slice(self.body).map_err(|error| Refusal::bad(format_args!("{}: {error}", self.name)))
    }
}

/// An answer.
pub struct Reply {
    pub(super) status: u16,
    pub(super) media_type: &'static str,
    pub(super) location: Option<String>,
    pub(super) body: Cow<'static, [u8]>,
}

impl Reply {
    /// Bytes of a media type.
    pub fn bytes(media_type: &'static str, body: impl Into<Cow<'static, [u8]>>) -> Self {
        Self { status: 200, media_type, location: None, body: body.into() }
    }

    /// A value as JSON.
    pub fn json(value: &impl Serialize) -> Result<Self, Refusal> {
        Ok(Self::bytes("application/json", serde_json::to_vec(value).map_err(Refusal::failure)?))
    }

    /// A value as JSON, and then binary parts such as pictures. Each follows its length, a little-endian `u32`.
    pub fn packet(value: &impl Serialize, parts: &[Vec<u8>]) -> Result<Self, Refusal> {
        let json = serde_json::to_vec(value).map_err(Refusal::failure)?;
        let mut body = Vec::new();
        for part in [&json].into_iter().chain(parts) {
            body.extend(u32::try_from(part.len()).map_err(Refusal::failure)?.to_le_bytes());
            body.extend_from_slice(part);
        }
        Ok(Self::bytes("application/octet-stream", body))
    }

    pub(super) fn redirect(location: String) -> Self {
        Self { status: 307, location: Some(location), ..Self::bytes("text/plain", Vec::new()) }
    }
}

/// Why a request was not met. The page gets the message as plain text.
#[derive(Debug)]
pub struct Refusal {
    status: u16,
    message: String,
}

impl Refusal {
    /// With any HTTP status. The message is formatted with `{:#}`, so an error brings its causes.
    pub fn new(status: u16, message: impl Display) -> Self {
        Self { status, message: format!("{message:#}") }
    }

    /// The request is at fault.
    pub fn bad(message: impl Display) -> Self {
        Self::new(400, message)
    }

    /// The request is not at fault.
    pub fn failure(message: impl Display) -> Self {
        Self::new(500, message)
    }
}

impl From<Refusal> for Reply {
    fn from(Refusal { status, message }: Refusal) -> Self {
        Self { status, ..Self::bytes("text/plain; charset=utf-8", message.into_bytes()) }
    }
}
