//! Buffers and their views. A buffer that cannot be had is an error only once something needs it.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::PathBuf;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;
use rayon::prelude::*;

use super::json::{Document, item};
use super::meshopt;
use crate::ErrorKind;
use crate::context::Context;
use crate::error::{Result, invalid};
use crate::input::decode;
use crate::parallel::CollectVec;

pub struct BufferTable<'a> {
    pub document: &'a Document,
    contents: Vec<Cow<'a, [u8]>>,
    /// For each buffer, its place in `contents`.
    buffers: Vec<Result<usize>>,
    /// For each view, its bytes if they were compressed.
    unpacked: Vec<Option<Result<Vec<u8>>>>,
}

impl<'a> BufferTable<'a> {
    pub fn load(document: &'a Document, mut binary: Option<&'a [u8]>, context: &Context) -> Result<Self> {
        let mut contents = Vec::new();
        let mut buffers = Vec::new();
        let mut files = HashMap::new();
        for (number, buffer) in document.buffers.iter().enumerate() {
            let mut keep = |content| {
                contents.push(content);
                contents.len() - 1
            };
            let loaded = match buffer.uri.as_deref().filter(|uri| !uri.is_empty()) {
                None => binary
                    .take()
                    .map(|bytes| keep(bytes.into()))
                    .ok_or_else(|| invalid!("it has no `uri` and no binary chunk; the file may be truncated")),
                Some(uri) if is_data(uri) => data(uri).map(|bytes| keep(bytes.into())),
                Some(uri) => find(uri, |name| context.companions.find_below(name))
                    .and_then(|path| {
                        if let Some(&known) = files.get(&path) {
                            return Ok(known);
                        }
                        let source = context.companions.open(&path, context)?;
                        context.count_input(source.len());
                        Ok(*files.entry(path).or_insert(keep(source.whole(context)?.into_owned().into())))
                    })
                    .map_err(|error| error.at(unescape(uri))),
            };
            match loaded.map_err(|error| error.at(format_args!("buffer {number}"))) {
                Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
                loaded => buffers.push(loaded),
            }
        }
        let mut this = Self { document, contents, buffers, unpacked: Vec::new() };
        for packed in document.buffer_views.iter().filter_map(|view| view.extensions.meshopt.as_ref()) {
            context.reserve_geometry((packed.count as u64).saturating_mul(packed.byte_stride as u64))?;
        }
        let views = document.buffer_views.par_iter().map(|view| view.extensions.meshopt.as_ref());
        let unpacked = views.map(|packed| {
            packed.map(|packed| {
                meshopt::decode(this.slice(packed.buffer, packed.byte_offset, packed.byte_length)?, packed)
            })
        });
        this.unpacked = unpacked.collect_vec();
        Ok(this)
    }

    fn slice(&self, buffer: usize, offset: usize, length: usize) -> Result<&[u8]> {
        let content = &self.contents[item(&self.buffers, buffer, "buffer")?.clone()?];
        content.get(offset..).and_then(|rest| rest.get(..length)).ok_or_else(|| {
            let end = offset.saturating_add(length);
            let size = content.len();
            invalid!("it needs {end} bytes of buffer {buffer}, which ends after {size}; that may be truncated")
        })
    }

    /// A view's bytes, and its stride or 0.
    pub fn view(&self, number: usize) -> Result<(&[u8], usize)> {
        let view = item(&self.document.buffer_views, number, "buffer view")?;
        let bytes = match &self.unpacked[number] {
            Some(unpacked) => unpacked.as_deref().map_err(Clone::clone),
            None => self.slice(view.buffer, view.byte_offset, view.byte_length),
        };
        Ok((bytes.map_err(|error| error.at(format_args!("buffer view {number}")))?, view.byte_stride))
    }
}

pub fn is_data(uri: &str) -> bool {
    uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:"))
}

/// The content of a data URI.
pub fn data(uri: &str) -> Result<Vec<u8>> {
    let (kind, content) = uri.split_once(',').ok_or_else(|| invalid!("its data URI has no comma"))?;
    if !kind.to_ascii_lowercase().ends_with(";base64") {
        return Ok(percent_decode_str(content).collect());
    }
    let lenient = GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let engine = GeneralPurpose::new(&base64::alphabet::STANDARD, lenient.with_decode_allow_trailing_bits(true));
    engine.decode(content).or_else(|_| {
        let digits = percent_decode_str(content).filter(|byte| !byte.is_ascii_whitespace());
        let digits = digits.map(|byte| match byte {
            b'-' => b'+',
            b'_' => b'/',
            _ => byte,
        });
        engine.decode(digits.collect::<Vec<u8>>()).map_err(|error| invalid!("its data URI is not base64: {error}"))
    })
}

pub fn unescape(uri: &str) -> String {
    decode(&percent_decode_str(uri).collect::<Vec<u8>>()).into()
}

/// Looks for the file that a URI names; a writer may also have failed to escape a `%`.
pub fn find(uri: &str, find: impl Fn(&str) -> Result<PathBuf>) -> Result<PathBuf> {
    find(&unescape(uri)).or_else(|error| if uri.contains('%') { find(uri).map_err(|_| error) } else { Err(error) })
}
