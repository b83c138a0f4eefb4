//! Numbers as programs and people spell them.

/// Reads a whole word as a number. Besides C's spellings it takes a decimal comma, Fortran's `D` exponent, a trailing
/// `f`, comma or semicolon, the Unicode minus, and what Microsoft's C library prints for infinity and NaN.
pub fn parse_number(word: &[u8]) -> Option<f64> {
    if let Ok(number) = fast_float2::parse(word) {
        return Some(number);
    }
    let mut buffer = [0; 80];
    let word = word.strip_suffix(b",").or(word.strip_suffix(b";")).or(word.strip_suffix(b"f")).unwrap_or(word);
    let (sign, digits) = word.strip_prefix("−".as_bytes()).map_or((1.0, word), |digits| (-1.0, digits));
    let plain = buffer.get_mut(..digits.len())?;
    for (plain, byte) in plain.iter_mut().zip(digits) {
        *plain = match byte.to_ascii_lowercase() {
            b',' => b'.',
            b'd' => b'e',
            other => other,
        };
    }
    let (number, length) = fast_float2::parse_partial::<f64, _>(&*plain).ok()?;
    match &plain[length..] {
        [] => Some(sign * number),
        [b'#', b'i', b'n', b'f', ..] => Some(sign * number * f64::INFINITY),
        [b'#', b'i' | b'q' | b's', b'n', ..] => Some(f64::NAN),
        [b'(', .., b')'] if number.is_nan() => Some(number),
        _ => None,
    }
}
