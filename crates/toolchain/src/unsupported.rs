//! Recognises programs that use parts of Swift that the guest lacks.

use std::collections::BTreeSet;

use crate::libraries::FOUNDATION;
use crate::{Toolchain, files};

/// Each feature, with phrases of the compiler's errors about it.
const SIGNS: [(&str, &[&str]); 2] = [
    (
        "the part of Foundation that needs ICU, libxml2 or libcurl",
        &["no such module 'Foundation"],
    ),
    (
        "another system's C library (use `import MacOS` or `import Glibc`)",
        &["no such module 'Darwin'", "no such module 'Musl'"],
    ),
];

/// How the names of Core Foundation, Dispatch and Foundation's other modules begin.
const ELSEWHERE: [&str; 7] = [
    "CF",
    "kCF",
    "Dispatch",
    "URLSession",
    "URLRequest",
    "HTTPURL",
    "XML",
];

fn errors(diagnostics: &str) -> impl Iterator<Item = &str> {
    (diagnostics.lines()).filter_map(|line| Some(line.split_once("error: ")?.1))
}

/// The name that an error could not find, with the type in which it looked.
fn not_found(error: &str) -> Option<(Option<&str>, &str)> {
    let quoted = Vec::from_iter(error.split('\'').skip(1).step_by(2));
    match quoted[..] {
        [name] if error.starts_with("cannot find") => Some((None, name)),
        [ty, name] if error.contains("has no member") => Some((ty.rsplit(' ').next(), name)),
        _ => None,
    }
}

/// A note for each name in the errors that Linux's Foundation has and ours lacks.
pub(crate) fn missing_from_foundation(diagnostics: &str, toolchain: &Toolchain) -> String {
    let mut names = BTreeSet::from_iter(errors(diagnostics).filter_map(not_found));
    if names.is_empty() {
        return String::new();
    }
    let paths = files::with_extension(&toolchain.source().join(FOUNDATION.folder), "swift");
    let theirs = Vec::from_iter(
        paths
            .iter()
            .flatten()
            .filter_map(|path| files::read_text(path).ok()),
    );
    let ours = Vec::from_iter(FOUNDATION.own.iter().map(|(_, text)| *text));
    let declares = |text: &str, name: &str, at_top: bool| {
        let lines = text
            .lines()
            .map(|line| if at_top { line } else { line.trim_start() });
        let mut lines = lines.filter(|line| {
            ["public ", "open ", "extension "]
                .iter()
                .any(|it| line.starts_with(it))
        });
        lines.any(|line| {
            line.split(['(', ':', '<', '{', '='])
                .next()
                .is_some_and(|head| head.trim_end().ends_with(&format!(" {name}")))
        })
    };
    names.retain(|&(ty, name)| match ty {
        // If we have it, the import is what is missing.
        None if ours.iter().any(|text| declares(text, name, true)) => false,
        None => {
            ELSEWHERE
                .iter()
                .any(|it| name.starts_with(it) && name.len() > it.len())
                || theirs.iter().any(|text| {
                    (text.lines())
                        .filter(|it| !it.starts_with("extension"))
                        .any(|line| declares(line, name, true))
                })
        }
        Some(ty) => {
            let ty = if ["String", "Substring"].contains(&ty) {
                "StringProtocol"
            } else {
                ty
            };
            let has = |text: &str| declares(text, ty, true) && declares(text, name, false);
            theirs.iter().any(|text| has(text)) && !ours.iter().any(|text| has(text))
        }
    });
    let note = |(ty, name): (Option<&str>, &str)| {
        let ty = ty.map(|ty| format!("{ty}.")).unwrap_or_default();
        format!("note: swift9's Foundation lacks {ty}{name}, which Linux's has\n")
    };
    names.into_iter().map(note).collect()
}

/// The missing feature that explains a failed compilation, if any does.
pub(crate) fn in_diagnostics(diagnostics: &str) -> Option<&'static str> {
    let mentioned = |phrase: &&str| errors(diagnostics).any(|error| error.contains(phrase));
    SIGNS
        .iter()
        .find(|(_, phrases)| phrases.iter().any(mentioned))
        .map(|&(feature, _)| feature)
}

/// A missing feature that the front end let through.
pub(crate) fn in_ir(ir: &str) -> Option<&'static str> {
    ir.lines().find_map(|line| match line.split(' ').next()? {
        "@llvm.global_ctors" | "@llvm.global_dtors" => {
            Some("a C constructor or destructor function")
        }
        // Nothing would put the replacements into effect.
        r#"@"\01l_auto_dynamic_replacements""# => Some("@_dynamicReplacement"),
        _ => None,
    })
}
