//! Whatever text a program has, it builds, and prints that text.

use crate::support::Project;

/// What LLVM's syntax, XCOFF or an assembler gives a meaning to.
const PIECES: [&str; 24] = [
    "[", "]", "[PR]", "[DS]", "\"", "\\", "@", "@\"", "$", "$s", ".", "L..", ";", "%", "#", "\0",
    "\u{1}", "\n", " ", " = ", " sub (", "swiftcc", "é", "🙂",
];

#[test]
fn no_text_of_a_program_reaches_a_symbol() {
    let mut random = fastrand::Rng::with_seed(9);
    let (mut source, mut expected) = (String::new(), String::new());
    for _ in 0..150 {
        // Short strings are kept in registers, and a static one never is.
        let mut text = "long enough to be a constant".repeat(random.usize(0..2));
        text.extend((0..random.usize(1..6)).map(|_| PIECES[random.usize(..PIECES.len())]));
        let literal = String::from_iter(text.chars().map(|c| c.escape_unicode().to_string()));
        source += &format!("print(\"{literal}\", \"{literal}\" as StaticString)\n");
        expected += &format!("{text} {text}\n");
    }
    let project = Project::with(&[("texts.swift", &source)]);
    for level in ["-O", "-Onone -g"] {
        let said = project.sh(&format!("swift9 run {level} texts.swift"));
        assert_eq!(said.expect(0, &[]).stdout, expected, "{level}");
    }
}
