//! The choice of what executes guest code.

use std::fmt;
use std::str::FromStr;

/// What executes guest code. The guest cannot tell which does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Unicorn at first, and then the accelerator, if the host can have one.
    #[default]
    Auto,
    /// Unicorn throughout.
    Unicorn,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Auto => "auto",
            Self::Unicorn => "unicorn",
        })
    }
}

impl FromStr for Engine {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let mut all = [Self::Auto, Self::Unicorn].into_iter();
        (all.find(|engine| engine.to_string() == name)).ok_or("expected auto or unicorn")
    }
}
