//! Ends each sequence of a line table where its function ends.
//!
//! LLVM counts a function's traceback table as part of it. Once that is cut off, the
//! sequence would run on into the next function, and hide its first lines.

use rustc_hash::FxHashMap;

use crate::atom::word_at;

const EXTENDED: u8 = 0;
const ADVANCE_PC: u8 = 2;
const CONST_ADD_PC: u8 = 8;
const FIXED_ADVANCE_PC: u8 = 9;
const SET_ADDRESS: u8 = 2;
const END_SEQUENCE: [u8; 3] = [EXTENDED, 1, 1];
/// Where a DWARF 2 or 3 header has the size of an instruction.
const PARAMETERS: usize = 10;

/// `room` has, for the offset of each address in `table`, the bytes of code from there on.
/// A table that cannot be followed is left as it is from there.
pub fn shorten(table: &mut [u8], room: &FxHashMap<u32, u32>) -> Option<()> {
    let mut unit = 0;
    while let Some(length) = word_at(table, unit as u32) {
        let end = unit + 4 + length as usize;
        let mut at = unit + PARAMETERS + word_at(table, unit as u32 + 6)? as usize;
        let [
            0,
            2 | 3,
            _,
            _,
            _,
            _,
            step,
            _,
            line_base,
            line_range,
            first_special,
        ] = *table.get(unit + 4..)?.first_chunk()?
        else {
            return None;
        };
        let special_advance = |opcode: u8| {
            (opcode - first_special)
                .checked_div(line_range)
                .map(u32::from)
        };
        // In instructions, from the current row to the end of its function.
        let mut left = u32::MAX;
        while at < end {
            let (start, opcode) = (at, *table.get(at)?);
            at += 1;
            let advance = match opcode {
                _ if opcode >= first_special => special_advance(opcode)?,
                EXTENDED => {
                    let length = number(table, &mut at)?;
                    if table.get(at) == Some(&SET_ADDRESS) {
                        left = room
                            .get(&(at as u32 + 1))
                            .map_or(u32::MAX, |bytes| bytes / u32::from(step.max(1)));
                    }
                    at += length as usize;
                    0
                }
                ADVANCE_PC => number(table, &mut at)?,
                CONST_ADD_PC => special_advance(u8::MAX)?,
                FIXED_ADVANCE_PC => return None,
                _ => {
                    for _ in 0..*table.get(unit + PARAMETERS + 4 + usize::from(opcode))? {
                        number(table, &mut at)?;
                    }
                    0
                }
            };
            if advance > left && table.get(at..)?.starts_with(&END_SEQUENCE) {
                match opcode {
                    ADVANCE_PC => write_padded(&mut table[start + 1..at], left),
                    // The special opcode that advances so far, and stays on its line.
                    _ => {
                        table[start] = (left as u8)
                            .wrapping_mul(line_range)
                            .wrapping_add(first_special)
                            .wrapping_sub(line_base)
                    }
                }
            }
            left = left.saturating_sub(advance);
        }
        unit = end;
    }
    Some(())
}

/// Reads the low bits of an LEB128 number.
fn number(bytes: &[u8], at: &mut usize) -> Option<u32> {
    let rest = bytes.get(*at..)?;
    let digits = &rest[..=rest.iter().position(|byte| byte & 0x80 == 0)?];
    *at += digits.len();
    Some(
        digits
            .iter()
            .rfold(0, |high, byte| high << 7 | u32::from(byte & 0x7f)),
    )
}

fn write_padded(digits: &mut [u8], mut value: u32) {
    for digit in digits {
        *digit = *digit & 0x80 | value as u8 & 0x7f;
        value >>= 7;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A table with LLVM's parameters, whose one sequence has a row two instructions in.
    fn table(last_advance: &[u8]) -> Vec<u8> {
        let header = [
            0, 3, 0, 0, 0, 19, 4, 1, 0xfb, 14, 13, 0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1, 0, 0,
        ];
        let rows = [0, 5, SET_ADDRESS, 0, 0, 0, 0, 5, 9, 13 + 2 * 14 + 6];
        let unit = [&header[..], &rows, last_advance, &END_SEQUENCE].concat();
        [&(unit.len() as u32).to_be_bytes()[..], &unit].concat()
    }

    #[test]
    fn only_an_advance_past_the_end_is_shortened() {
        let room = FxHashMap::from_iter([(32, 5 * 4)]);
        for (before, after) in [
            (&[ADVANCE_PC, 9][..], &[ADVANCE_PC, 3][..]),
            (&[ADVANCE_PC, 0x81, 1], &[ADVANCE_PC, 0x83, 0]),
            (&[CONST_ADD_PC], &[13 + 3 * 14 + 5]),
            (&[ADVANCE_PC, 2], &[ADVANCE_PC, 2]),
        ] {
            let mut bytes = table(before);
            assert_eq!(shorten(&mut bytes, &room), Some(()));
            assert_eq!(bytes, table(after));
        }
    }
}
