//! The three encodings, as streams of numbers.

use super::header::Scalar;
use crate::error::{Result, invalid};
use crate::input::Cursor;

pub trait Values {
    fn number(&mut self, scalar: Scalar) -> Result<f64>;
    fn integer(&mut self, scalar: Scalar) -> Result<i64>;
    fn start_record(&mut self) {}
    fn end_record(&mut self) {}
    /// The offset in the file, if it is text.
    fn offset(&self) -> Option<u64> {
        None
    }
}

pub struct Binary<'a, const BIG_ENDIAN: bool>(pub &'a [u8]);

impl<const BIG_ENDIAN: bool> Binary<'_, BIG_ENDIAN> {
    /// The next bytes, in little-endian order.
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (&(mut bytes), rest) = self.0.split_first_chunk().ok_or_else(|| invalid!("the file is truncated"))?;
        self.0 = rest;
        if BIG_ENDIAN {
            bytes.reverse();
        }
        Ok(bytes)
    }
}

impl<const BIG_ENDIAN: bool> Values for Binary<'_, BIG_ENDIAN> {
    #[inline(always)]
    fn number(&mut self, scalar: Scalar) -> Result<f64> {
        Ok(match scalar {
            Scalar::F32 => f32::from_le_bytes(self.take()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.take()?),
            _ => self.integer(scalar)? as f64,
        })
    }

    #[inline(always)]
    fn integer(&mut self, scalar: Scalar) -> Result<i64> {
        Ok(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.take()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.take()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.take()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.take()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.take()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.take()?).into(),
            Scalar::I64 | Scalar::U64 => i64::from_le_bytes(self.take()?),
            Scalar::F32 => f32::from_le_bytes(self.take()?) as i64,
            Scalar::F64 => f64::from_le_bytes(self.take()?) as i64,
        })
    }
}

/// Text with a record on each line or, if `FREE`, with line ends anywhere.
pub struct Text<'a, const FREE: bool>(pub Cursor<'a>);

impl<const FREE: bool> Values for Text<'_, FREE> {
    #[inline]
    fn number(&mut self, _: Scalar) -> Result<f64> {
        if FREE {
            self.0.find_content();
        }
        self.0.number()
    }

    #[inline]
    fn integer(&mut self, _: Scalar) -> Result<i64> {
        if FREE {
            self.0.find_content();
        }
        self.0.integer()
    }

    fn start_record(&mut self) {
        self.0.find_content();
    }

    fn end_record(&mut self) {
        if !FREE {
            self.0.skip_line();
        }
    }

    fn offset(&self) -> Option<u64> {
        Some(self.0.offset())
    }
}
