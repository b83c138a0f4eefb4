//! Words and numbers of a text format. Lines end in LF, CR or both; every other control character is a blank.

use std::fmt::Display;

use super::{decode, parse_number};
use crate::Error;
use crate::error::{Result, invalid};

#[derive(Clone)]
pub struct Cursor<'a> {
    rest: &'a [u8],
    /// The offset in the file at which `rest` ends.
    end: u64,
}

impl<'a> Cursor<'a> {
    /// `offset` is where `bytes` start in the file.
    pub fn new(bytes: &'a [u8], offset: u64) -> Self {
        Self { rest: bytes, end: offset + bytes.len() as u64 }
    }

    pub fn offset(&self) -> u64 {
        self.end - self.rest.len() as u64
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    #[inline]
    pub fn advance(&mut self, count: usize) {
        self.rest = &self.rest[count..];
    }

    #[cold]
    pub fn error(&self, cause: impl Display) -> Error {
        invalid!("{cause}").at_offset(self.offset())
    }

    /// Skips blanks, and tells whether the line has another word before its end or a comment.
    #[inline(always)]
    pub fn has_word(&mut self) -> bool {
        loop {
            match self.rest {
                [b' ', rest @ ..] => self.rest = rest,
                [b'$'..=b'[' | b']'..0x80, ..] => return true,
                [] | [b'\n' | b'\r' | b'#', ..] => return false,
                _ => {
                    if !self.skip_odd_blank() {
                        return true;
                    }
                }
            }
        }
    }

    /// Skips a control character, a no-break space, a byte-order mark, or a backslash with the line end after it.
    fn skip_odd_blank(&mut self) -> bool {
        self.rest = match self.rest {
            [..=b' ', rest @ ..] | [0xc2, 0xa0, rest @ ..] | [0xa0, rest @ ..] | [0xef, 0xbb, 0xbf, rest @ ..] => rest,
            _ => match after_continuation(self.rest) {
                Some(rest) => rest,
                None => return false,
            },
        };
        true
    }

    /// Skips blanks, line ends and comments, and tells whether a word follows.
    #[inline]
    pub fn find_content(&mut self) -> bool {
        while !self.has_word() {
            if self.rest.is_empty() {
                return false;
            }
            self.skip_line();
        }
        true
    }

    #[inline]
    pub fn skip_line(&mut self) {
        self.line();
    }

    /// The rest of the line as it stands. The cursor moves to the next line.
    #[inline]
    pub fn line(&mut self) -> &'a [u8] {
        let length = match self.rest {
            [b'\n' | b'\r', ..] => 0,
            _ => memchr::memchr2(b'\n', b'\r', self.rest).unwrap_or(self.rest.len()),
        };
        let (line, rest) = self.rest.split_at(length);
        self.rest = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or(rest);
        line
    }

    /// The rest of the line as a name, which may hold blanks. The cursor stays on the line.
    pub fn name(&mut self) -> String {
        self.has_word();
        let line = self.clone().line();
        self.advance(line.len());
        let name = decode(line);
        name.split(" # ").next().unwrap_or_default().trim_matches(|c: char| c <= ' ' || c.is_whitespace()).into()
    }

    /// The next word of the line; empty at its end.
    #[inline]
    pub fn word(&mut self) -> &'a [u8] {
        if !self.has_word() {
            return &[];
        }
        let mut length = 1;
        while let Some(&byte) = self.rest.get(length) {
            let rest = &self.rest[length..];
            if byte <= b' ' || (matches!(byte, b'\\' | 0xc2) && ends_word(rest)) {
                break;
            }
            length += 1;
        }
        let word = &self.rest[..length];
        self.advance(length);
        word
    }

    /// The line's next word, which must be a number.
    #[inline]
    pub fn number(&mut self) -> Result<f64> {
        self.has_word();
        if let Ok((number, length)) = fast_float2::parse_partial(self.rest)
            && self.rest.get(length).is_none_or(|&byte| byte <= b' ')
        {
            self.advance(length);
            return Ok(number);
        }
        self.odd_number()
    }

    fn odd_number(&mut self) -> Result<f64> {
        let word = self.word();
        if let Some(number) = parse_number(word) {
            return Ok(number);
        }
        // A comment may follow without a blank.
        if let Some(length) = memchr::memchr(b'#', word)
            && let Some(number) = parse_number(&word[..length])
        {
            let comment = self.clone().line().len();
            self.advance(comment);
            return Ok(number);
        }
        Err(match (word, self.rest) {
            ([], []) => self.error("the file ends where a number should be; it is truncated"),
            ([], _) => self.error("the line ends where a number should be"),
            _ => self.error(format_args!("{} is not a number", quote(word))),
        })
    }

    #[inline]
    pub fn point(&mut self) -> Result<[f64; 3]> {
        Ok([self.number()?, self.number()?, self.number()?])
    }

    /// Takes up to 18 digits at the cursor; `None` if there is none.
    #[inline(always)]
    pub fn digits(&mut self) -> Option<u64> {
        if let Some((value, length)) = self.rest.first_chunk().and_then(short_digits) {
            self.advance(length);
            return Some(value);
        }
        let mut value = 0;
        let mut length = 0;
        while let Some(digit @ 0..10) = self.rest.get(length).map(|byte| byte.wrapping_sub(b'0'))
            && length < 18
        {
            value = 10 * value + u64::from(digit);
            length += 1;
        }
        self.advance(length);
        (length > 0).then_some(value)
    }

    /// The line's next word, which must be a whole number, however it is spelled.
    #[inline]
    pub fn integer(&mut self) -> Result<i64> {
        self.has_word();
        let start = self.rest;
        if let Some(value) = self.digits()
            && self.rest.first().is_none_or(|&byte| byte <= b' ')
        {
            return Ok(value as i64);
        }
        self.rest = start;
        match self.number()? {
            number if number.fract() == 0.0 => Ok(number as i64),
            number => Err(self.error(format_args!("{number} is not a whole number"))),
        }
    }

    /// The line's next word, which must be a whole number that is not negative.
    pub fn count(&mut self) -> Result<u64> {
        let count = self.integer()?;
        u64::try_from(count)
            .map_err(|_| self.error(format_args!("a count is negative: it is {count}, and must be 0 or more")))
    }
}

/// The value and length of one to seven digits at the start of `bytes`, by SIMD within a register (SWAR).
#[inline(always)]
fn short_digits(bytes: &[u8; 8]) -> Option<(u64, usize)> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    // The XOR turns the digits, and no other bytes, into 0 to 9. Adding 0x76 sets the top bit of a byte over 9. Only
    // such a byte can carry, and only into later ones, so the first mark is right.
    let digits = u64::from_le_bytes(*bytes) ^ (0x30 * EACH);
    let above_nine = (digits.wrapping_add(0x76 * EACH) | digits) & (0x80 * EACH);
    let length @ 1..8 = above_nine.trailing_zeros() / 8 else { return None };
    // The first digit is in the lowest byte. Shifting the digits to the top drops the rest, and adds leading zeros.
    let digits = digits << (64 - 8 * length);
    // Each product adds 10, 100 or 10,000 times a field to the next, which joins digits into twos, fours and eight.
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, length as usize))
}

fn ends_word(rest: &[u8]) -> bool {
    rest.starts_with(b"\xc2\xa0") || after_continuation(rest).is_some()
}

fn after_continuation(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(b"\\")?;
    let rest = &rest[rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()..];
    rest.strip_prefix(b"\r\n").or(rest.strip_prefix(b"\n")).or(rest.strip_prefix(b"\r"))
}

/// A word from a file, shortened and quoted for a message.
pub fn quote(word: &[u8]) -> String {
    format!("`{}{}`", decode(&word[..word.len().min(40)]), if word.len() > 40 { "…" } else { "" })
}
