//! Function names from the traceback tables that other compilers leave after each function.

use super::{Container, Function, FunctionNames, MAX_SYMBOLS, SectionIndex};
use crate::cursor::Cursor;

// Bits of the first word of a table, which follows a word of zeros.
const HAS_LENGTH: u32 = 0x2000;
const HAS_CONTROLLED_STORAGE: u32 = 0x0800;
const IS_INTERRUPT_HANDLER: u32 = 0x80;
const HAS_NAME: u32 = 0x40;
/// The version, which is 0, and the upper bits of the language, which no compiler sets.
const RESERVED: u32 = 0xFFF0_0000;
/// The counts of integer and floating-point parameters, in the second word.
const PARAMETERS: u32 = 0xFFFE;

const MAX_NAME: u16 = 1024;

impl Container {
    /// Gives a container that has no table of function names one made from its traceback tables.
    pub(crate) fn recover_function_names(&mut self) {
        let code =
            (self.instantiated_sections().iter()).position(|section| section.kind.is_executable());
        let (Some(index), Ok(None)) = (code, self.function_names()) else {
            return;
        };
        let code = &self.sections[index].data;
        let functions: Vec<_> = (0..code.len())
            .step_by(4)
            .filter_map(|end| function_before(code, end))
            .take(MAX_SYMBOLS as usize)
            .collect();
        if !functions.is_empty() {
            let names = FunctionNames::build(SectionIndex(index as u16), &functions);
            self.sections.push(super::Section {
                name: Some("recovered names".into()),
                ..names
            });
        }
    }
}

/// The function that ends at `end`, if a table with a length and a name is there.
fn function_before(code: &[u8], end: usize) -> Option<Function<'_>> {
    let table = code[end..].strip_prefix(&[0; 4])?;
    let flags = u32::from_be_bytes(*table.first_chunk()?);
    let checked = RESERVED | HAS_LENGTH | HAS_NAME | HAS_CONTROLLED_STORAGE | IS_INTERRUPT_HANDLER;
    if flags & checked != HAS_LENGTH | HAS_NAME {
        return None;
    }
    let mut table = Cursor::new(&table[4..], "traceback table");
    if table.u32().ok()? & PARAMETERS != 0 {
        table.u32().ok()?;
    }
    let size = table.u32().ok()?;
    let length = table
        .u16()
        .ok()
        .filter(|length| (1..=MAX_NAME).contains(length))?;
    let name = table.take(length.into()).ok()?;
    if size == 0 || size % 4 != 0 || !name.iter().all(u8::is_ascii_graphic) {
        return None;
    }
    Some(Function {
        offset: (end as u32).checked_sub(size)?,
        size,
        // Compilers add XCOFF's marks for code and for a transition vector.
        name: str::from_utf8(name)
            .ok()?
            .trim_start_matches('.')
            .trim_end_matches("[DS]"),
    })
}
