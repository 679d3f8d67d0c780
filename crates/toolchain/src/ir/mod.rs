//! Rewrites LLVM IR as text. String constants and quoted names are never touched.

pub(crate) mod retarget;
pub(crate) mod small_structs;
mod symbols;
mod text;
pub(crate) mod transfers;
pub(crate) mod witnesses;
