//! Mac OS executable formats: bytes to structures and back.
//!
//! [`Binary::read`] takes a file in any form that is understood, and gives its code
//! fragments and resources. The modules deal with one format each.

mod binary;
mod budget;
pub mod bundle;
// For the other crates of swift9.
#[doc(hidden)]
pub mod cursor;
pub mod dwarf;
mod error;
mod identify;
pub mod mac_roman;
pub mod macho;
mod os_type;
pub mod pef;
pub mod resource;
pub mod text;
pub mod witness_notes;
pub mod wrapper;

pub use binary::{Binary, Executable};
pub use error::{Error, Result};
pub use identify::{Kind, identify};
pub use os_type::OsType;
