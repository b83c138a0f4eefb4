//! XML as a flat run of tags. Prefixes are dropped, and no entity is ever defined or fetched.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, escape};

use crate::error::{Result, invalid};
use crate::input::{BLOCK_BYTES, parse_number, quote};

/// A start tag, or with `closes` an end tag. An empty element gives a start tag alone.
#[derive(Clone)]
pub struct Tag<'a> {
    start: BytesStart<'a>,
    /// The text that follows it, to the end of the block; in an owned tag, only its [`word`](Self::word).
    rest: Cow<'a, str>,
    pub closes: bool,
    pub offset: u64,
}

fn local(name: &str) -> &str {
    name.bytes().rposition(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}

impl Tag<'_> {
    pub fn name(&self) -> &str {
        local(self.start.name().0)
    }

    pub fn into_owned(self) -> Tag<'static> {
        let rest = self.word().to_owned().into();
        Tag { start: self.start.into_owned(), rest, closes: self.closes, offset: self.offset }
    }

    /// The letters and digits that the element's content starts with, such as a switch or an index.
    pub fn word(&self) -> &str {
        let content = self.rest.trim_ascii_start();
        &content[..content.bytes().take_while(u8::is_ascii_alphanumeric).count()]
    }

    /// Names, with their prefixes, and values as written.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let mut attributes = self.start.attributes();
        attributes.with_checks(false);
        attributes.map_while(Result::ok).map(|attribute| (attribute.key.0, attribute.value))
    }

    pub fn get(&self, name: &str) -> Option<String> {
        let (_, value) = self.attributes().find(|(key, _)| local(key) == name)?;
        Some(escape::unescape(&value).unwrap_or(Cow::Borrowed(&value)).into())
    }

    pub fn index(&self, name: &str) -> Result<Option<u32>> {
        self.get(name).filter(|value| !value.is_empty()).map(|value| index(&value)).transpose()
    }

    pub fn required_index(&self, name: &str) -> Result<u32> {
        self.index(name)?.ok_or_else(|| invalid!("<{}> has no `{name}`", self.name()))
    }
}

#[inline]
pub fn number(text: &str) -> Result<f64> {
    parse_number(text.trim_ascii().as_bytes()).ok_or_else(|| invalid!("{} is not a number", quote(text.as_bytes())))
}

#[inline]
pub fn index(text: &str) -> Result<u32> {
    text.parse().or_else(|_| match number(text)? {
        number if f64::from(number as u32) == number => Ok(number as u32),
        _ => Err(invalid!("{} is not an index", quote(text.as_bytes()))),
    })
}

/// Visits the tags of `text`, which starts at `offset` in its part.
pub fn tags(text: &str, offset: u64, mut visit: impl FnMut(Tag) -> Result<()>) -> Result<()> {
    let mut reader = Reader::from_str(text);
    let config = reader.config_mut();
    config.check_end_names = false;
    config.allow_unmatched_ends = true;
    config.allow_dangling_amp = true;
    loop {
        let offset = offset + reader.buffer_position();
        let event = reader.read_event();
        let rest = Cow::Borrowed(text.get(reader.buffer_position() as usize..).unwrap_or_default());
        let visited = match event {
            Ok(Event::Start(start) | Event::Empty(start)) => visit(Tag { start, rest, closes: false, offset }),
            Ok(Event::End(end)) => visit(Tag { start: BytesStart::new(end.name().0), rest, closes: true, offset }),
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => Ok(()),
            Err(error) => Err(invalid!("the XML is truncated or broken ({error})")),
        };
        visited.map_err(|error| error.at_offset(offset))?;
    }
}

/// Cuts `text` before tags. Outside comments and the like, a `<` can be nothing else.
pub fn blocks(text: &[u8]) -> Vec<Range<u64>> {
    let find = |from: usize, what: &[u8]| Some(from + memchr::memmem::find(text.get(from..)?, what)?);
    let mut blocks = Vec::new();
    let mut start = 0;
    let mut opaque = find(0, b"<!");
    while start < text.len() {
        let mut end = find(start + BLOCK_BYTES as usize, b"<").unwrap_or(text.len());
        while let Some(open) = opaque.filter(|&open| open < end) {
            let close = find(
                open + 2,
                if text[open..].starts_with(b"<!--") {
                    b"-->"
                } else if text[open..].starts_with(b"<![") {
                    b"]]>"
                } else {
                    b">"
                },
            );
            let close = close.unwrap_or(text.len());
            end = if close < end { end } else { find(close, b"<").unwrap_or(text.len()) };
            opaque = find(close, b"<!");
        }
        blocks.push(start as u64..end as u64);
        start = end;
    }
    blocks
}
