//! Keeps a guest's text from acting on a terminal or a document.

/// Whether a terminal would act on `character`, or XML refuses it.
fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}')
}

/// `text` as one line, with U+FFFD for each character that is not safe to show.
pub fn printable(text: &str) -> String {
    text.replace(is_unsafe, "\u{FFFD}")
}

/// `text` as XML's character data, or as the value of an attribute in double quotes. Only line feeds
/// and tabs are kept of the characters that are not safe to show.
pub fn xml(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '"' => out += "&quot;",
            '\n' | '\t' => out.push(character),
            _ if is_unsafe(character) => out.push('\u{FFFD}'),
            _ => out.push(character),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_controls_become_text() {
        let text = "<a b=\"&\">é\n\x1b\u{FFFF}";
        assert_eq!(
            xml(text),
            "&lt;a b=&quot;&amp;&quot;&gt;é\n\u{FFFD}\u{FFFD}"
        );
        assert_eq!(printable(text), "<a b=\"&\">é\u{FFFD}\u{FFFD}\u{FFFD}");
    }
}
