//! Collects what is written, with the words in it that move.

use gimli::BigEndian;
use gimli::write::{self, EndianVec, RelocateWriter, Relocation, RelocationTarget, Sections};
use swift9_formats::dwarf::{Base, Contents, Dwarf, Part};

use crate::Error;

pub fn of(dwarf: &mut write::Dwarf) -> Result<Dwarf, Error> {
    let mut sections = Sections::new(Output(EndianVec::new(BigEndian), Vec::new()));
    dwarf.write(&mut sections)?;
    let mut all = Dwarf::default();
    sections.for_each(|id, output| {
        if let Some(part) = Part::named(id.name()) {
            all.parts[part as usize] = output.contents();
        }
        Ok::<_, Error>(())
    })?;
    Ok(all)
}

#[derive(Clone)]
struct Output(EndianVec<BigEndian>, Vec<Relocation>);

impl RelocateWriter for Output {
    type Writer = EndianVec<BigEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.0
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.0
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.1.push(relocation);
    }
}

impl Output {
    fn contents(&self) -> Contents {
        let (mut bytes, mut fixups) = (self.0.slice().to_vec(), Vec::new());
        for it in &self.1 {
            bytes[it.offset..][..4].copy_from_slice(&(it.addend as u32).to_be_bytes());
            let base = match it.target {
                RelocationTarget::Symbol(_) => Base::Code,
                RelocationTarget::Section(id) => {
                    Base::Part(Part::named(id.name()).expect("DWARF 4 refers to no other"))
                }
            };
            fixups.push((it.offset as u32, base));
        }
        fixups.sort_by_key(|&(offset, _)| offset);
        Contents { bytes, fixups }
    }
}
