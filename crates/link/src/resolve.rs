//! Turns an atom's XCOFF relocations into references between atoms.

use std::ops::Range;

use object::BigEndian as BE;
use object::xcoff::{self, Rel32};

use crate::atom::{Atom, Class, Source, Synthetic, text, word_at};
use crate::fixup::{BRANCH_MASK, Fixup, Kind, Reference, Target};
use crate::graph::Graph;
use crate::ids::{AtomId, Definition, GlobalId};
use crate::symbols::{External, Part};
use crate::xcoff::{Meaning, Symbol};
use crate::{Error, Role};

/// The relocations of one field, with their symbols looked up.
struct Field {
    atom: AtomId,
    offset: u32,
    /// Its address in its object.
    address: u32,
    /// What its object takes r2 to hold.
    toc: u32,
    relocation: Rel32,
    symbol: Symbol,
    subtracted: Option<Symbol>,
}

impl Graph<'_> {
    /// What one part of a global means.
    pub fn resolve(&mut self, id: GlobalId, part: Part, weak: bool) -> Reference {
        let global = &self.globals[id];
        let (winner, mut reference) = match (part, global.code, global.value) {
            (Part::Code, Some(winner), _) | (Part::Value, _, Some(winner)) => {
                (winner, Reference::from(winner.at))
            }
            // Hand-written code has no transition vector of its own.
            (Part::Value, Some(code), None) => {
                (code, self.synthesize(Synthetic::Vector(code.at)).into())
            }
            (_, None, _) => {
                return match (global.external, part) {
                    (External::Import { .. }, Part::Code) => {
                        self.synthesize(Synthetic::Glue(id)).into()
                    }
                    (External::Import { .. }, _) => Target::Import(id).into(),
                    (External::Absolute(address), _) => {
                        Reference::from(Target::Absolute).plus(address)
                    }
                    (External::Here, _) => Target::Here.into(),
                    (External::RecordsStart(kind), _) => Target::RecordsStart(kind).into(),
                    (External::RecordsEnd(kind), _) => Target::RecordsEnd(kind).into(),
                    (External::Undefined, _) if weak => Target::Null.into(),
                    (External::Undefined, _) => Target::Undefined(id).into(),
                };
            }
        };
        reference.optional = weak && winner.role == Role::Library;
        reference
    }

    /// Appends the fixups of `atom` that start within `range`, in order.
    pub fn fixups(
        &mut self,
        atom: AtomId,
        range: Range<u32>,
        out: &mut Vec<Fixup>,
    ) -> Result<(), Error> {
        let Atom { source, size, .. } = self.atoms[atom];
        let (object, section, start) = match source {
            Source::Csect {
                object,
                section,
                address,
            } => (object as usize, usize::from(section), address),
            Source::Synthetic(synthetic) => {
                out.extend(
                    self.synthetic_fixups(synthetic)
                        .filter(|fixup| range.contains(&fixup.offset)),
                );
                return Ok(());
            }
        };
        let [from, to] =
            [range.start, range.end].map(|offset| start.saturating_add(offset.min(size)));
        let mut next = self.objects[object].sections[section]
            .relocations
            .partition_point(|r| r.r_vaddr.get(BE) < from);
        loop {
            let object = &self.objects[object];
            let rest = &object.sections[section].relocations[next..];
            let Some(address) = rest
                .first()
                .map(|first| first.r_vaddr.get(BE))
                .filter(|&address| address < to)
            else {
                return Ok(());
            };
            let offset = address - start;
            let (relocation, subtracted) = match *rest {
                [a, b, ..] if b.r_vaddr.get(BE) == address && b.r_rtype == xcoff::R_NEG => {
                    (a, Some(b))
                }
                [a, b, ..] if b.r_vaddr.get(BE) == address && a.r_rtype == xcoff::R_NEG => {
                    (b, Some(a))
                }
                _ => (rest[0], None),
            };
            next += 1 + usize::from(subtracted.is_some());
            let symbol = |relocation: Rel32| {
                object
                    .symbols
                    .get(relocation.r_symndx.get(BE) as usize)
                    .copied()
                    .unwrap_or_default()
            };
            let field = Field {
                atom,
                offset,
                address,
                toc: object.toc,
                relocation,
                symbol: symbol(relocation),
                subtracted: subtracted.map(symbol),
            };
            let (kind, to) = self
                .decode(&field)
                .map_err(|problem| self.error_at(atom, offset, problem))?;
            out.push(Fixup { offset, kind, to });
        }
    }

    /// Where the pointer at `field`, relative or not, leads.
    pub fn follow(&mut self, field: Definition) -> Result<Option<Definition>, Error> {
        let mut fixups = Vec::new();
        self.fixups(
            field.atom,
            field.offset..field.offset.saturating_add(1),
            &mut fixups,
        )?;
        Ok(fixups.first().and_then(|fixup| {
            let mut place = fixup.to.definition()?;
            if let Kind::Relative { .. } = fixup.kind {
                // The addend counts from the start of the atom, and the pointer from its field.
                place.offset = place.offset.wrapping_add(field.offset);
            }
            Some(place)
        }))
    }

    fn decode(&mut self, field: &Field) -> Result<(Kind, Reference), String> {
        let Field {
            atom,
            offset,
            address,
            symbol,
            ..
        } = *field;
        let Atom { bytes, class, .. } = self.atoms[atom];
        let cut_off = || "a relocation runs past its end".to_owned();
        let word = || word_at(bytes, offset).ok_or_else(cut_off);
        let half = || {
            let half = bytes.get(offset as usize..).and_then(<[u8]>::first_chunk);
            half.copied().map(u16::from_be_bytes).ok_or_else(cut_off)
        };
        let (kind, bits) = (
            field.relocation.r_rtype,
            (field.relocation.r_rsize & 0x3F) + 1,
        );
        // A field holds its value for the object's own addresses. Taking those out leaves the addend.
        Ok(match (kind, bits, field.subtracted) {
            (xcoff::R_POS | xcoff::R_RL | xcoff::R_RLA, 32, None) => (
                Kind::Pointer,
                self.reference(symbol)?
                    .plus(word()?.wrapping_sub(symbol.address)),
            ),
            (xcoff::R_POS, 32, Some(subtracted)) => {
                let base = self.reference(subtracted)?;
                let base = match base.target {
                    Target::Here => Definition {
                        atom,
                        offset: offset.wrapping_add(base.addend),
                    },
                    _ => base
                        .definition()
                        .ok_or("it subtracts a symbol that no object defines")?,
                };
                self.relative(symbol, word()?.wrapping_add(subtracted.address), base)?
            }
            (xcoff::R_REL, 32, None) => self.relative(
                symbol,
                word()?.wrapping_add(address),
                Definition { atom, offset },
            )?,
            (xcoff::R_RBR | xcoff::R_BR, 26, None) if class == Class::Code => {
                let addend = (word()? & BRANCH_MASK)
                    .wrapping_add(address)
                    .wrapping_sub(symbol.address);
                // A branch goes to the code, even when it names the function without a dot.
                let to = match symbol.meaning {
                    Meaning::Global { id, weak, .. } => self.resolve(id, Part::Code, weak),
                    _ => self.reference(symbol)?,
                };
                (Kind::Branch, to.plus(((addend << 6) as i32 >> 6) as u32))
            }
            (xcoff::R_TOC | xcoff::R_TRL | xcoff::R_TRLA, 16, None) => {
                let addend = half()?.wrapping_sub(symbol.address.wrapping_sub(field.toc) as u16);
                (
                    Kind::Toc,
                    self.reference(symbol)?.plus(addend as i16 as u32),
                )
            }
            // Half of a distance cannot carry an addend.
            (xcoff::R_TOCU, 16, None) => (half().map(|_| Kind::TocHigh)?, self.reference(symbol)?),
            (xcoff::R_TOCL, 16, None) => (half().map(|_| Kind::TocLow)?, self.reference(symbol)?),
            (xcoff::R_REF, _, None) => (Kind::Keep, self.reference(symbol)?),
            (
                xcoff::R_TLS
                | xcoff::R_TLS_IE
                | xcoff::R_TLS_LD
                | xcoff::R_TLS_LE
                | xcoff::R_TLSM
                | xcoff::R_TLSML,
                ..,
            ) => {
                return Err("thread-local variables are not supported".into());
            }
            _ => {
                return Err(format!(
                    "unsupported relocation of type {:#04x} and {bits} bits",
                    kind.0
                ));
            }
        })
    }

    /// The distance from `base` to `symbol`, where `sum` is the symbol's own address plus the addend.
    fn relative(
        &mut self,
        symbol: Symbol,
        sum: u32,
        base: Definition,
    ) -> Result<(Kind, Reference), String> {
        let mut to = self.reference(symbol)?;
        if let Target::Import(id) = to.target {
            let global = &self.globals[id];
            if !global.function {
                return Err(format!(
                    "a relative pointer cannot reach {}, which is data in a shared library",
                    text(global.name)
                ));
            }
            let jump = self.synthesize(Synthetic::Jump(id));
            to = self.synthesize(Synthetic::Vector(jump)).into();
        }
        let addend = sum.wrapping_sub(symbol.address).wrapping_sub(base.offset);
        Ok((Kind::Relative { base: base.atom }, to.plus(addend)))
    }

    fn reference(&mut self, symbol: Symbol) -> Result<Reference, &'static str> {
        Ok(match symbol.meaning {
            Meaning::Local(at) => at.into(),
            Meaning::Global { id, part, weak } => self.resolve(id, part, weak),
            Meaning::Absolute => Reference::from(Target::Absolute).plus(symbol.address),
            Meaning::TocAnchor => Target::TocAnchor.into(),
            Meaning::Nothing => return Err("a relocation names no symbol"),
        })
    }
}
