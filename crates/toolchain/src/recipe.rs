//! This crate's own source, as part of the keys of what it puts in the cache.

/// What turns the standard library's IR into its object.
pub(crate) fn stdlib_code() -> String {
    let sources = [
        include_str!("ir/retarget.rs"),
        include_str!("ir/symbols.rs"),
        include_str!("ir/text.rs"),
        include_str!("ir/witnesses.rs"),
        include_str!("slack.rs"),
    ];
    sources.map(essence).concat()
}

/// What only async functions need, of which the standard library has none.
pub(crate) fn transfers() -> String {
    essence(include_str!("ir/transfers.rs"))
}

/// A source without its comments and tests, which can then change at no cost.
fn essence(source: &str) -> String {
    let lines = source.lines().take_while(|line| *line != "#[cfg(test)]");
    let lines = lines.map(str::trim);
    Vec::from_iter(lines.filter(|line| !line.is_empty() && !line.starts_with("//"))).join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_recipe_follows_the_code_alone() {
        let plain = essence("fn f() {\n    1\n}\n");
        let annotated = "/// One.\nfn f() {\n    // Why.\n    1\n}\n\n#[cfg(test)]\nmod tests {}";
        assert_eq!(essence(annotated), plain);
        assert_ne!(essence("fn f() {\n    2\n}\n"), plain);
        assert!(stdlib_code().contains("fn mark_relative_pointers"));
    }
}
