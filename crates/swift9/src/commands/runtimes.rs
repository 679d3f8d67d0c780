//! The lists of runtimes that `test` and `compare` take.

use swift9_emulator::{Design, Runtime};

/// What one word of the list stands for.
#[derive(Clone)]
pub struct Runtimes(Vec<Runtime>);

/// Parses `all`, a design's name, or a path.
pub fn parse(word: &str) -> Result<Runtimes, String> {
    Ok(Runtimes(match word {
        "all" => Design::ALL.map(Into::into).into(),
        _ => vec![word.parse()?],
    }))
}

/// The runtimes of a whole list, each once.
pub fn flatten(list: Vec<Runtimes>) -> Vec<Runtime> {
    let mut seen = std::collections::HashSet::new();
    let all = list.into_iter().flat_map(|word| word.0);
    all.filter(|it| seen.insert(it.to_string())).collect()
}
