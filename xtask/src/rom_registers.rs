//! Follows a parameter from register to register. The compiler's record of one ends as soon as its
//! first register is reused, though a copy usually outlasts the calls that follow.

use gimli::Operation;
use swift9_dwarf::Span;
use swift9_isa::{Instruction, RegisterSet, asm};

/// A callee may change r0, and r3 to r12.
const VOLATILE: u32 = 0x1FF9;

/// A function's instructions, and the address of the first.
pub struct Code<'a> {
    pub start: u32,
    pub words: &'a [[u8; 4]],
}

type Places = Vec<(Span, Vec<u8>)>;

/// Adds to `places` those of `scope`'s instructions at which some register surely has the value.
/// The variable must not be assigned to.
pub fn extend(places: &mut Places, scope: &[Span], code: &Code) {
    let address = |index: usize| code.start + 4 * index as u32;
    let recorded = |index: usize| places.iter().find(|it| it.0.contains(&address(index)));
    // For each instruction that is reached, a bit for each register that has the value.
    let mut holders = vec![None::<u32>; code.words.len()];
    let mut pending = vec![(0, 0)];
    while let Some((index, mut arriving)) = pending.pop() {
        let Some(known) = holders.get_mut(index) else {
            continue;
        };
        arriving &= known.unwrap_or(u32::MAX);
        if known.replace(arriving) == Some(arriving) {
            continue;
        }
        let steps = recorded(index).map(|(_, it)| swift9_dwarf::operations(it).unwrap_or_default());
        let before = match steps.as_deref() {
            Some(&[Operation::Register { register }]) if register.0 < 32 => {
                let own = 1 << register.0;
                if arriving & own == 0 { own } else { arriving }
            }
            Some(_) => 0,
            None => arriving,
        };
        let word = u32::from_be_bytes(code.words[index]);
        let Some(instruction) = Instruction::decode(word) else {
            continue;
        };
        let (from, to) = (instruction.word.d() as u32, instruction.word.a() as u32);
        let written = instruction.writes().within(RegisterSet::GPRS).numbers();
        let mut after = written.fold(before, |held, number| held & !(1 << number));
        if word == asm::mr(to, from) {
            after |= (before >> from & 1) << to;
        }
        let branch = instruction.branch();
        if branch.is_some_and(|it| it.links) {
            after &= !VOLATILE;
        } else if word == asm::BCTR {
            // A jump through a table may lead anywhere.
            return;
        } else if let Some(target) = branch.and_then(|it| it.target.from(address(index))) {
            pending.push((target.wrapping_sub(code.start) as usize / 4, after));
        }
        if branch.is_none_or(|it| it.links || it.is_conditional()) {
            pending.push((index + 1, after));
        }
    }
    let mut found = Places::new();
    for (index, held) in holders.into_iter().enumerate() {
        let at = address(index);
        let is_wanted = recorded(index).is_none() && scope.iter().any(|it| it.contains(&at));
        // The highest is the likeliest to be kept for a caller's frame.
        let Some(number) = held.filter(|_| is_wanted).and_then(u32::checked_ilog2) else {
            continue;
        };
        let place = vec![gimli::DW_OP_reg0.0 + number as u8];
        match found.last_mut() {
            Some((span, same)) if span.end == at && *same == place => span.end += 4,
            _ => found.push((at..at + 4, place)),
        }
    }
    places.extend(found);
    places.sort_by_key(|(span, _)| span.start);
}

#[cfg(test)]
mod tests {
    use swift9_isa::asm::*;

    use super::*;

    #[test]
    fn a_copy_outlasts_a_call_only_on_the_paths_that_made_it() {
        let words = [beq(4), mr(31, 3), bl(100), NOP, BLR].map(u32::to_be_bytes);
        let code = Code {
            start: 0,
            words: &words,
        };
        let register = |number: u8| vec![gimli::DW_OP_reg0.0 + number];
        let mut places = vec![(0..8, register(3))];
        extend(&mut places, std::slice::from_ref(&(0..20)), &code);
        assert_eq!(places, [(0..8, register(3)), (8..16, register(31))]);
    }
}
