//! Code and data that the linker adds.

use swift9_isa::Opcode::Cror;
use swift9_isa::asm::{BCTR, NOP, lwz, mtctr, stw, x_form};

use crate::Role;
use crate::atom::{Atom, Class, Source, Synthetic};
use crate::fixup::{Fixup, Kind, Reference, Target};
use crate::graph::Graph;
use crate::ids::Definition;

/// A fixup adds the offset of its slot in the TOC.
const LOAD_VECTOR: [u8; 4] = lwz(12, 0, 2).to_be_bytes();
const SAVE_TOC: [u8; 4] = stw(2, 20, 1).to_be_bytes();
const LOAD_CODE: [u8; 4] = lwz(0, 0, 12).to_be_bytes();
const LOAD_TOC: [u8; 4] = lwz(2, 4, 12).to_be_bytes();
const SET_COUNTER: [u8; 4] = mtctr(0).to_be_bytes();
const JUMP: [u8; 4] = BCTR.to_be_bytes();

/// What follows a call through glue.
pub const RESTORE_TOC: u32 = lwz(2, 20, 1);
/// What compilers leave for it.
pub const NO_OPS: [u32; 3] = [NOP, x_form(Cror, 15, 15, 15), x_form(Cror, 31, 31, 31)];

impl Graph<'_> {
    /// The atom for `synthetic`, made on first use. Like any, it is kept only if reached.
    pub fn synthesize(&mut self, synthetic: Synthetic) -> Definition {
        if let Some(&atom) = self.synthetics.get(&synthetic) {
            return Definition { atom, offset: 0 };
        }
        let (class, words): (_, &'static [[u8; 4]]) = match synthetic {
            // `mtctr` waits for all before it, so the last load goes after.
            Synthetic::Glue(_) => (
                Class::Code,
                &[
                    LOAD_VECTOR,
                    SAVE_TOC,
                    LOAD_CODE,
                    SET_COUNTER,
                    LOAD_TOC,
                    JUMP,
                ],
            ),
            Synthetic::Jump(_) => (
                Class::Code,
                &[LOAD_VECTOR, LOAD_CODE, LOAD_TOC, SET_COUNTER, JUMP],
            ),
            Synthetic::Slot(_) => (Class::NearToc, &[[0; 4]]),
            Synthetic::Vector(_) => (Class::TransitionVector, &[[0; 4]; 3]),
        };
        let name = match synthetic {
            Synthetic::Glue(id) | Synthetic::Jump(id) | Synthetic::Slot(id) => {
                self.globals[id].name
            }
            Synthetic::Vector(code) => self.name_at(code),
        };
        let atom = self.atoms.push(Atom {
            name,
            bytes: words.as_flattened(),
            size: size_of_val(words) as u32,
            alignment: 2,
            class,
            role: Role::Library,
            source: Source::Synthetic(synthetic),
        });
        self.synthetics.insert(synthetic, atom);
        Definition { atom, offset: 0 }
    }

    pub fn synthetic_fixups(
        &mut self,
        synthetic: Synthetic,
    ) -> impl Iterator<Item = Fixup> + use<> {
        let fixup = |offset, kind, to: Reference| Some(Fixup { offset, kind, to });
        let fixups = match synthetic {
            Synthetic::Glue(id) | Synthetic::Jump(id) => [
                fixup(2, Kind::Toc, self.synthesize(Synthetic::Slot(id)).into()),
                None,
            ],
            Synthetic::Slot(id) => [fixup(0, Kind::Pointer, Target::Import(id).into()), None],
            Synthetic::Vector(code) => [
                fixup(0, Kind::Pointer, code.into()),
                fixup(4, Kind::Pointer, Target::TocAnchor.into()),
            ],
        };
        fixups.into_iter().flatten()
    }
}
