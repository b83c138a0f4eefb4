//! STL. Equal corners become one vertex: within each block in parallel, then across blocks. Stored normals are so often
//! wrong that they are ignored.

mod binary;
mod text;

pub use binary::{count_matches, looks_binary};

use crate::context::Context;
use crate::error::Result;
use crate::input::ByteSource;
use crate::{Model, detect};

pub fn read(source: &ByteSource, context: &Context) -> Result<Model> {
    let head = source.read(0..4096)?;
    let lower = head.to_ascii_lowercase();
    let has = |word: &[u8]| memchr::memmem::find(&lower, word).is_some();
    let is_text = !detect::is_binary(&head) || (has(b"facet") && has(b"vertex") && has(b"loop"));
    if is_text && !count_matches(&head, source.len()) {
        text::read(source, context)
    } else {
        binary::read(source, context)
    }
}
