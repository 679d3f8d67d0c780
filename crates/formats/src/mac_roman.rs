//! The text encoding of names on a classic Mac.

use encoding_rs::MACINTOSH;

/// Decodes Mac Roman. Every byte has a meaning, so this cannot fail.
pub fn decode(bytes: &[u8]) -> String {
    MACINTOSH.decode_without_bom_handling(bytes).0.into_owned()
}

/// Encodes `text`, unless it has a character that Mac Roman lacks.
pub fn encode(text: &str) -> Option<Vec<u8>> {
    let (bytes, _, lacked_some) = MACINTOSH.encode(text);
    (!lacked_some).then(|| bytes.into_owned())
}

/// `text` as a length byte and at most `limit` more, with `?` for what Mac Roman lacks.
pub fn pascal_string(text: &str, limit: u8) -> Vec<u8> {
    let byte =
        |character: char| encode(character.encode_utf8(&mut [0; 4])).map_or(b'?', |one| one[0]);
    let mut bytes: Vec<u8> = text.chars().take(limit.into()).map(byte).collect();
    bytes.insert(0, bytes.len() as u8);
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_a_round_trip() {
        let bytes: Vec<u8> = (0..=255).collect();
        assert_eq!(encode(&decode(&bytes)), Some(bytes));
        assert_eq!(decode(b"QuickDraw\xAA 3D"), "QuickDraw™ 3D");
        // Not a byte-order mark here.
        assert_eq!(decode(b"\xEF\xBB\xBF"), "Ôªø");
        assert_eq!(encode("字"), None);
    }
}
