//! Links small XCOFF objects that `builder` makes, and looks at the result as a loader would.

mod bad_input;
mod builder;
mod code;
mod loaded;
mod resolution;
mod swift;
mod witnesses;
