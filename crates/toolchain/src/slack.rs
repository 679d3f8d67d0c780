//! Finds the room that LLVM wastes on each function: a traceback table after it, and padding before.

use object::read::xcoff::{CsectAux, FileHeader, SectionHeader, Symbol};
use object::xcoff::{self, FileHeader32};

/// A symbol table entry's size.
const ENTRY_SIZE: usize = 18;
/// Where a csect's auxiliary entry has its alignment, above three bits of type.
const TYPE_FIELD: usize = 10;
const WORD_ALIGNED: u8 = 2 << 3;

/// The file offset of each code csect's length field, and its new value.
pub(crate) fn trimmed_lengths(bytes: &[u8]) -> object::Result<Vec<(usize, u32)>> {
    let trimmed = |(entry, code)| Some((entry, code_length(code)?));
    Ok(functions(bytes)?.into_iter().filter_map(trimmed).collect())
}

/// The file offset of each code csect's alignment and type, and its new value.
pub(crate) fn word_alignments(bytes: &[u8]) -> object::Result<Vec<(usize, u8)>> {
    let aligned = |(entry, _)| (entry + TYPE_FIELD, WORD_ALIGNED | xcoff::XTY_SD.0);
    Ok(functions(bytes)?.into_iter().map(aligned).collect())
}

/// Each code csect: the file offset of its auxiliary entry, and its contents.
fn functions(bytes: &[u8]) -> object::Result<Vec<(usize, &[u8])>> {
    let mut offset = 0;
    let header = FileHeader32::parse(bytes, &mut offset)?;
    header.aux_header(bytes, &mut offset)?;
    let (sections, table) = (header.sections(bytes, &mut offset)?, header.symbols(bytes)?);
    let mut functions = Vec::new();
    for (index, symbol) in table.iter().filter(|(_, symbol)| symbol.has_aux_csect()) {
        let last = usize::from(symbol.n_numaux());
        let csect = table.aux_csect(index, last)?;
        if csect.sym_type() != xcoff::XTY_SD || csect.x_smclas() != xcoff::XMC_PR {
            continue;
        }
        let section = sections.section(object::SectionIndex(symbol.n_scnum().0 as usize))?;
        let start = (symbol
            .n_value()
            .wrapping_sub(section.s_vaddr())
            .wrapping_add(section.s_scnptr())) as usize;
        let code = bytes
            .get(start..)
            .and_then(|rest| rest.get(..csect.x_scnlen() as usize));
        let entry = header.f_symptr() as usize + (index.0 + last) * ENTRY_SIZE;
        functions.extend(code.map(|code| (entry, code)));
    }
    Ok(functions)
}

/// The length up to and including the zero word that starts a traceback table,
/// which stops code from running off its end. Nothing, if more follows the table.
fn code_length(csect: &[u8]) -> Option<u32> {
    /// Room for a table's fixed and optional fields, beside the name.
    const MOST_FIELDS: usize = 24;
    let words: Vec<u32> = csect
        .as_chunks()
        .0
        .iter()
        .map(|word| u32::from_be_bytes(*word))
        .collect();
    let table = words.iter().position(|&word| word == 0)?;
    let length = table as u32 * 4;
    // The table repeats the code's length, after an optional word about parameters.
    let repeat = (table + 3..table + 5).rfind(|&at| words.get(at) == Some(&length))?;
    let name_length = (words.get(repeat + 1)? >> 16) as usize;
    (csect.len() <= repeat * 4 + name_length + MOST_FIELDS).then_some(length + 4)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes(words: &[u32]) -> Vec<u8> {
        words.iter().flat_map(|word| word.to_be_bytes()).collect()
    }

    #[test]
    fn only_a_final_traceback_table_is_dropped() {
        let blr = 0x4E80_0020;
        let function = [blr, 0, 0x0009_2040, 0x0000_0001, 4, 0x0001_6600];
        assert_eq!(code_length(&bytes(&function)), Some(8));
        assert_eq!(code_length(&bytes(&[blr, 0, blr, blr, blr, blr])), None);
        assert_eq!(code_length(&bytes(&function.repeat(2))), None);
    }
}
