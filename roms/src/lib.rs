//! Prebuilt guest images of the Swift runtime, one for each reference-counting design.
//!
//! `cargo xtask roms` rebuilds them from `crates/runtime`.

mod names;

use std::fmt;
use std::str::FromStr;

pub use names::{meaning, short_name};

/// The name under which programs import the runtime.
pub const LIBRARY_NAME: &str = "SwiftRuntime";

/// What the images' line tables call the root of the workspace.
pub const SOURCE_FOLDER: &str = "swift9";

/// A way of counting references. Every design has the same exports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Design {
    /// Inline counts that move to a side table, as in modern Swift.
    #[default]
    SideTable,
    /// A biased strong count, with no weak or unowned references.
    Classic,
    /// Inline strong and weak counts, as in early Swift.
    Zombie,
    /// No inline unowned count, and a strong count that saturates.
    Compact,
}

impl Design {
    /// Every design, the default first.
    pub const ALL: [Self; 4] = [Self::SideTable, Self::Classic, Self::Zombie, Self::Compact];

    /// The design's name on the command line, which is also its cargo feature.
    pub const fn name(self) -> &'static str {
        match self {
            Self::SideTable => "side-table",
            Self::Classic => "classic",
            Self::Zombie => "zombie",
            Self::Compact => "compact",
        }
    }

    /// The runtime as a PEF shared library.
    pub const fn image(self) -> &'static [u8] {
        match self {
            Self::SideTable => include_bytes!("../side-table.pef"),
            Self::Classic => include_bytes!("../classic.pef"),
            Self::Zombie => include_bytes!("../zombie.pef"),
            Self::Compact => include_bytes!("../compact.pef"),
        }
    }
}

impl fmt::Display for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that belongs to no [`Design`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownDesign(String);

impl fmt::Display for UnknownDesign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Design::ALL.map(Design::name).join(", ");
        write!(f, "no runtime is named `{}`; choose from {names}", self.0)
    }
}

impl std::error::Error for UnknownDesign {}

impl FromStr for Design {
    type Err = UnknownDesign;

    fn from_str(name: &str) -> Result<Self, UnknownDesign> {
        Self::ALL
            .into_iter()
            .find(|design| design.name() == name)
            .ok_or_else(|| UnknownDesign(name.to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_parse_back() {
        for design in Design::ALL {
            assert_eq!(design.name().parse(), Ok(design));
        }
    }

    #[test]
    fn an_unknown_name_lists_the_choices() {
        let message = "modern".parse::<Design>().unwrap_err().to_string();
        assert!(message.contains("`modern`") && message.contains("side-table, classic"));
    }
}
