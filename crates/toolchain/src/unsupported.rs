//! Recognises programs that use parts of Swift that the guest lacks.

/// Each feature, with phrases of the compiler's errors about it.
const SIGNS: [(&str, &[&str]); 2] = [
    (
        "Foundation",
        &["no such module 'Foundation", "no such module 'Dispatch'"],
    ),
    (
        "another system's C library (use `import MacOS`)",
        &["no such module 'Glibc'", "no such module 'Darwin'"],
    ),
];

/// The missing feature that explains a failed compilation, if any does.
pub(crate) fn in_diagnostics(diagnostics: &str) -> Option<&'static str> {
    let errors = || {
        diagnostics
            .lines()
            .filter_map(|line| Some(line.split_once("error: ")?.1))
    };
    let mentioned = |phrase: &&str| errors().any(|error| error.contains(phrase));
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
