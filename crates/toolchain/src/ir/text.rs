//! Finds things in lines of IR, and never inside quotes.

/// The bytes of `text` that are outside quotes, with their offsets. IR writes a
/// quote inside a string as `\22`, so every `"` opens or closes one.
pub(super) fn unquoted(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let mut quoted = false;
    text.bytes().enumerate().filter(move |&(_, byte)| {
        quoted ^= byte == b'"';
        !quoted && byte != b'"'
    })
}

/// Where `pattern` first starts outside quotes.
pub(super) fn find(text: &str, pattern: &str) -> Option<usize> {
    unquoted(text)
        .map(|(at, _)| at)
        .find(|&at| text.as_bytes()[at..].starts_with(pattern.as_bytes()))
}

/// Splits at each space outside quotes.
pub(super) fn words(line: &str) -> Vec<&str> {
    let mut start = 0;
    let spaces = unquoted(line)
        .filter(|&(_, byte)| byte == b' ')
        .map(|(at, _)| at);
    spaces
        .chain([line.len()])
        .map(|end| &line[std::mem::replace(&mut start, end + 1)..end])
        .collect()
}

/// Given the text after an opening bracket, returns the items up to the
/// matching bracket and the text after it.
pub(super) fn list(text: &str) -> Option<(Vec<&str>, &str)> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0u32);
    for (at, byte) in unquoted(text) {
        match byte {
            b'(' | b'[' | b'{' | b'<' => depth += 1,
            b')' | b']' | b'}' | b'>' if depth > 0 => depth -= 1,
            b')' | b']' | b'}' | b'>' => {
                items.extend(Some(text[start..at].trim()).filter(|item| !item.is_empty()));
                return Some((items, &text[at + 1..]));
            }
            b',' if depth == 0 => {
                items.push(text[std::mem::replace(&mut start, at + 1)..at].trim())
            }
            _ => {}
        }
    }
    None
}
