//! Splits Rez's text into tokens.

use super::Problem;
use crate::{Error, Result, mac_roman};

#[derive(Debug)]
pub enum Token {
    /// A type such as `'MENU'` is one too.
    Number(i64),
    Text(Vec<u8>),
    Name(String),
    /// `<` stands for `<<`.
    Sign(char),
    Define(String),
}

/// The headers whose templates and constants are built in.
const HEADERS: [&str; 9] = [
    "Types.r",
    "SysTypes.r",
    "MacTypes.r",
    "Carbon.r",
    "Menus.r",
    "Dialogs.r",
    "MacWindows.r",
    "Controls.r",
    "Processes.r",
];

/// Each token with its line.
pub fn split(source: &str) -> Result<Vec<(usize, Token)>> {
    let source = source
        .trim_start_matches('\u{feff}')
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    let (mut rest, mut line, mut tokens) = (&source[..], 1, Vec::new());
    while !rest.is_empty() {
        let before = rest;
        let token = next(&mut rest).map_err(|problem| Error::new(line.to_string(), problem))?;
        tokens.extend(token.map(|it| (line, it)));
        line += before[..before.len() - rest.len()].matches('\n').count();
    }
    Ok(tokens)
}

fn take_while<'a>(rest: &mut &'a str, wanted: impl Fn(char) -> bool) -> &'a str {
    let taken;
    (taken, *rest) = rest.split_at(rest.find(|it| !wanted(it)).unwrap_or(rest.len()));
    taken
}

fn word<'a>(rest: &mut &'a str) -> &'a str {
    take_while(rest, |it| it.is_ascii_alphanumeric() || it == '_')
}

fn skip(rest: &mut &str, start: &str) -> bool {
    rest.strip_prefix(start)
        .map(|after| *rest = after)
        .is_some()
}

fn next(rest: &mut &str) -> Problem<Option<Token>> {
    if !take_while(rest, char::is_whitespace).is_empty() {
        return Ok(None);
    }
    if skip(rest, "//") {
        take_while(rest, |it| it != '\n');
        return Ok(None);
    }
    if skip(rest, "/*") {
        *rest = rest.split_once("*/").ok_or("a comment is not closed")?.1;
        return Ok(None);
    }
    if skip(rest, "#") {
        return directive(rest);
    }
    Ok(Some(if skip(rest, "$\"") {
        let digits = Vec::from_iter(
            quoted(rest, '"')?
                .into_iter()
                .filter(|it| !it.is_ascii_whitespace()),
        );
        let byte = |pair: &[u8]| hex(pair).filter(|_| pair.len() == 2);
        Token::Text(
            digits
                .chunks(2)
                .map(byte)
                .collect::<Option<_>>()
                .ok_or("expected pairs of hexadecimal digits")?,
        )
    } else if skip(rest, "\"") {
        Token::Text(quoted(rest, '"')?)
    } else if skip(rest, "'") {
        let code = quoted(rest, '\'')?
            .try_into()
            .map_err(|_| "a type has four characters")?;
        Token::Number(u32::from_be_bytes(code).into())
    } else if rest.starts_with(|it: char| it == '$' || it.is_ascii_digit()) {
        let prefixes = [("$", 16), ("0x", 16), ("0X", 16), ("0b", 2), ("0B", 2)];
        let (radix, digits) = (
            prefixes
                .iter()
                .find(|it| skip(rest, it.0))
                .map_or(10, |it| it.1),
            word(rest),
        );
        Token::Number(
            u32::from_str_radix(digits, radix)
                .map_err(|_| "this is not a number of 32 bits")?
                .into(),
        )
    } else if let name @ [_, ..] = word(rest).as_bytes() {
        Token::Name(String::from_utf8_lossy(name).into())
    } else {
        let signs = [
            "<<", "{", "}", "(", ")", ",", ";", "+", "-", "*", "|", "&", "~",
        ];
        let sign = signs
            .iter()
            .find(|it| skip(rest, it))
            .and_then(|it| it.chars().next());
        Token::Sign(sign.ok_or_else(|| {
            format!(
                "{:?} has no meaning here",
                rest.chars().next().unwrap_or(' ')
            )
        })?)
    }))
}

fn directive(rest: &mut &str) -> Problem<Option<Token>> {
    let (verb, _) = (word(rest), take_while(rest, |it| it == ' ' || it == '\t'));
    match verb {
        "define" => Ok(Some(Token::Define(word(rest).into()))),
        "include" => {
            let header = take_while(rest, |it| !it.is_whitespace()).trim_matches(['"', '<', '>']);
            match HEADERS.iter().any(|it| it.eq_ignore_ascii_case(header.rsplit('/').next().unwrap_or(header))) {
                true => Ok(None),
                false => Err("only Apple's headers, such as Types.r, can be included; give each file to swift9".into()),
            }
        }
        _ => Err("only `#define` and `#include` are understood".into()),
    }
}

fn hex(digits: &[u8]) -> Option<u8> {
    digits.iter().try_fold(0, |byte, &it| {
        Some(byte << 4 | char::from(it).to_digit(16)? as u8)
    })
}

/// The text up to `close`, in Mac Roman. As in Rez, `\n` is a return and `\r` a line feed.
fn quoted(rest: &mut &str, close: char) -> Problem<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let plain = take_while(rest, |it| ![close, '\\', '\n'].contains(&it));
        bytes.extend(mac_roman::encode(plain).ok_or("Mac Roman lacks a character of this string")?);
        if skip(rest, close.encode_utf8(&mut [0; 4])) {
            return Ok(bytes);
        }
        if skip(rest, "\\0x") || skip(rest, "\\$") {
            bytes.push(
                rest.as_bytes()
                    .get(..2)
                    .and_then(hex)
                    .ok_or("expected two hexadecimal digits")?,
            );
            *rest = &rest[2..];
            continue;
        }
        let escapes = [
            ("\\n", b'\r'),
            ("\\r", b'\n'),
            ("\\t", b'\t'),
            ("\\\\", b'\\'),
            ("\\\"", b'"'),
            ("\\'", b'\''),
        ];
        let escape = escapes.iter().find(|it| skip(rest, it.0));
        bytes.push(
            escape
                .ok_or("a string is not closed, or has an unknown escape")?
                .1,
        );
    }
}
