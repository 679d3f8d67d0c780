//! The comments by which a test tells LLVM's test runner, lit, when and how to run it.

use swift9_toolchain::Optimization;

/// What lit would say of the guest. Its target triple is Linux's.
const FEATURES: &str = "executable_test OS=linux-gnu CPU=powerpc PTRSIZE=32 VENDOR=unknown \
    optimized_stdlib swift_stdlib_no_asserts reflection stdlib_unicode_data swift_in_compiler \
    swift_swift_parser asserts no_asan no_lto shell thread_safe_runtime \
    concurrency concurrency_runtime string_processing synchronization observation";

/// The rest of each line that has `keyword`, with continued lines joined.
pub fn lines(text: &str, keyword: &str) -> Vec<String> {
    let mut found: Vec<String> = Vec::new();
    let mut continued = false;
    for (_, rest) in text.lines().filter_map(|line| line.split_once(keyword)) {
        let (rest, continues) = (rest.trim(), rest.trim_end().ends_with('\\'));
        let rest = rest.trim_end_matches('\\');
        match found.last_mut().filter(|_| continued) {
            Some(last) => *last += &format!(" {rest}"),
            None => found.push(rest.into()),
        }
        continued = continues;
    }
    found
}

/// Why a test is not for the guest.
#[derive(Debug, PartialEq)]
pub enum Obstacle {
    /// This condition does not hold.
    Requires(String),
    /// It is marked as unsupported or as failing on a system like the guest.
    Unsupported,
    /// It is marked so everywhere.
    Disabled,
}

/// What keeps the test in `text` from running at `level`, if anything.
pub fn obstacle(text: &str, level: Optimization) -> Option<Obstacle> {
    let conditions = |keyword| {
        let lines = lines(text, keyword);
        let each = lines.iter().flat_map(|line| line.split(','));
        Vec::from_iter(
            each.map(|it| it.trim().to_owned())
                .filter(|it| !it.is_empty()),
        )
    };
    let mode = match level {
        Optimization::Speed => "swift_test_mode_optimize",
        Optimization::None => "swift_test_mode_optimize_none",
    };
    let has = |name: &str| match name {
        "libdispatch" => only_names_dispatch(text),
        _ => name == mode || name == "*" || FEATURES.split(' ').any(|it| it == name),
    };
    let mut unmet = conditions("REQUIRES:");
    unmet.retain(|it| !holds(it, &has));
    if !unmet.is_empty() {
        return Some(Obstacle::Requires(unmet.join(" ")));
    }
    let mut against = ["UNSUPPORTED:", "XFAIL:"].into_iter().flat_map(conditions);
    against
        .find(|it| holds(it, &has))
        .map(|it| match it.as_str() {
            "*" => Obstacle::Disabled,
            _ => Obstacle::Unsupported,
        })
}

/// Whether a test of concurrency asks for Dispatch only because Linux's tasks run on it.
pub fn only_names_dispatch(text: &str) -> bool {
    let code = text.lines().filter_map(|line| line.split("//").next());
    let mut words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let is_dispatchs = |word: &str| {
        word != "Dispatch" && word.starts_with("Dispatch") || word.starts_with("dispatch")
    };
    lines(text, "REQUIRES:").join(" ").contains("concurrency") && !words.any(is_dispatchs)
}

/// Evaluates names joined by `||`, `&&`, `!` and parentheses.
fn holds(condition: &str, has: &dyn Fn(&str) -> bool) -> bool {
    let mut spaced = condition.to_owned();
    for mark in ["(", ")", "!", "||", "&&"] {
        spaced = spaced.replace(mark, &format!(" {mark} "));
    }
    up_to_parenthesis(&mut spaced.split_whitespace(), has)
}

fn up_to_parenthesis(words: &mut dyn Iterator<Item = &str>, has: &dyn Fn(&str) -> bool) -> bool {
    let (mut earlier, mut all, mut negated) = (false, true, false);
    while let Some(word) = words.next() {
        match word {
            ")" => break,
            "||" => earlier |= std::mem::replace(&mut all, true),
            "&&" => {}
            "!" => negated = !negated,
            "(" => all &= up_to_parenthesis(words, has) != std::mem::take(&mut negated),
            name => all &= has(name) != std::mem::take(&mut negated),
        }
    }
    earlier || all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_have_the_usual_precedence() {
        let holds = |condition| holds(condition, &|name| name == "y");
        for condition in ["y", "n || y", "y || n && n", "!(n || n) && y", "!!y"] {
            assert!(holds(condition), "{condition}");
        }
        for condition in ["n", "y && n", "(y || n) && n", "!y", "n || !(y)"] {
            assert!(!holds(condition), "{condition}");
        }
    }

    #[test]
    fn a_test_may_be_for_one_level_or_for_none() {
        let text = "// REQUIRES: PTRSIZE=32, \\\n// REQUIRES: swift_test_mode_optimize_none";
        assert_eq!(obstacle(text, Optimization::None), None);
        assert!(obstacle(text, Optimization::Speed).is_some());
        let disabled = obstacle("// XFAIL: *", Optimization::None);
        assert_eq!(disabled, Some(Obstacle::Disabled));
    }
}
