//! Changes that are made to a copy of one of upstream's sources before it is compiled.

use std::path::Path;

use crate::error::{Error, Result};

/// A change to the file of a given name.
#[derive(Debug)]
pub(crate) struct Patch {
    file: &'static str,
    start: &'static str,
    /// What follows the part that goes, if that is more than `start`.
    next: Option<&'static str>,
    new: &'static str,
}

/// Replaces each `old`.
pub(super) const fn replace(file: &'static str, old: &'static str, new: &'static str) -> Patch {
    Patch {
        file,
        start: old,
        next: None,
        new,
    }
}

/// Removes all from the first `start` up to the `next` after it, or if that is empty to the end.
pub(super) const fn cut(file: &'static str, start: &'static str, next: &'static str) -> Patch {
    Patch {
        file,
        start,
        next: Some(next),
        new: "",
    }
}

impl Patch {
    pub fn applies_to(&self, path: &Path) -> bool {
        path.ends_with(self.file)
    }

    /// Lines keep their numbers.
    pub fn apply(&self, path: &Path, text: &str) -> Result<String> {
        let missing = |part| Error::file(path, format!("`{part}` is not in this version of it"));
        let (before, rest) = text
            .split_once(self.start)
            .ok_or_else(|| missing(self.start))?;
        let Some(next) = self.next else {
            return Ok(text.replace(self.start, self.new));
        };
        let end = if next.is_empty() {
            Some(rest.len())
        } else {
            rest.find(next)
        };
        let (gone, after) = rest.split_at(end.ok_or_else(|| missing(next))?);
        Ok([before, &"\n".repeat(gone.matches('\n').count()), after].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_patch_that_no_longer_fits_is_an_error() {
        let apply = |patch: Patch| patch.apply("f".as_ref(), "a b\nc a d");
        assert_eq!(apply(replace("f", "a", "x")).unwrap(), "x b\nc x d");
        assert_eq!(apply(cut("f", "b", "d")).unwrap(), "a \nd");
        assert!(apply(replace("f", "e", "")).is_err() && apply(cut("f", "d", "b")).is_err());
    }
}
