//! Bytes as pairs of hexadecimal digits.

/// Upper-case digits, as XSD and SQL Server print them.
pub fn encode(bytes: &[u8]) -> String {
    const DIGITS: &[u8; 16] = b"0123456789ABCDEF";
    let mut text = String::with_capacity(bytes.len() * 2);
    for byte in bytes {
        text.push(DIGITS[usize::from(byte >> 4)].into());
        text.push(DIGITS[usize::from(byte & 15)].into());
    }
    text
}

/// `None` unless the text is whole pairs of digits, in either letter case.
pub fn decode(text: &str) -> Option<Vec<u8>> {
    let starts = (0..text.len()).step_by(2);
    starts.map(|at| leading_byte(text.get(at..)?)).collect()
}

/// The byte that the two digits at the start of a text stand for.
pub fn leading_byte(text: &str) -> Option<u8> {
    let mut digits = text.chars().map(|c| c.to_digit(16));
    let high = digits.next()??;
    let low = digits.next()??;
    u8::try_from(high * 16 + low).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_is_read_back_and_nothing_else_is_read() {
        let bytes: Vec<u8> = (0..=255).collect();
        assert_eq!(decode(&encode(&bytes).to_lowercase()), Some(bytes));
        for text in ["0", "+1", "0G", "é1", "0 "] {
            assert_eq!(decode(text), None, "{text}");
        }
    }
}
