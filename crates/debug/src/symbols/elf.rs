//! Writes the ELF file.

use object::write::elf::{FileHeader, SectionHeader, Sym, Writer};
use object::{Endianness, elf};
use swift9_machine::{Memory, Region};

use crate::source::plain_name;

/// A function or a variable.
#[derive(Clone, Copy)]
pub struct Symbol<'a> {
    pub name: &'a str,
    pub extent: Region,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Code,
    /// The code that leads to imports.
    Glue,
    Data,
}

/// A part of the guest's memory.
pub struct Section<'a> {
    pub kind: Kind,
    pub region: Region,
    pub symbols: Vec<Symbol<'a>>,
}

impl<'a> Section<'a> {
    /// The code from the first of `symbols` to the last.
    pub fn around(kind: Kind, symbols: &[Symbol<'a>]) -> Self {
        let start = symbols
            .iter()
            .map(|each| each.extent.start)
            .min()
            .unwrap_or_default();
        let end = symbols
            .iter()
            .map(|each| each.extent.end())
            .max()
            .unwrap_or_default();
        let region = Region {
            start,
            len: (end.0.next_multiple_of(4)) - start.0,
        };
        Self {
            kind,
            region,
            symbols: symbols.into(),
        }
    }
}

/// GDB steps through each section called `.plt` to where it leads. LLDB mixes up the symbols of
/// others that share a name.
fn name(sections: &[Section], index: usize) -> String {
    let kind = sections[index].kind;
    let stem = match kind {
        Kind::Glue => return ".plt".into(),
        Kind::Code => ".text",
        Kind::Data => ".data",
    };
    match sections[..index]
        .iter()
        .filter(|it| it.kind == kind)
        .count()
    {
        0 => stem.into(),
        earlier => format!("{stem}.{earlier}"),
    }
}

/// An executable with these sections of `memory`, and with `debug` sections by name.
pub fn write(sections: &[Section], debug: &[(&'static str, &[u8])], memory: &Memory) -> Vec<u8> {
    const FITS: &str = "what the loader accepts fits in an ELF file";
    let mut file = Vec::new();
    let mut writer = Writer::new_single_phase(Endianness::Big, false, &mut file);
    let header = FileHeader {
        // With no entry point to return to, GDB refuses a call before it has changed anything.
        e_type: elf::ET_DYN,
        e_machine: elf::EM_PPC,
        ..FileHeader::default()
    };
    writer.write_file_header(&header).expect(FITS);

    let mut headers = Vec::new();
    let names = Vec::from_iter((0..sections.len()).map(|index| name(sections, index)));
    let loaded = sections.iter().zip(&names).map(|(section, name)| {
        let bytes = memory.bytes(section.region.start, section.region.len);
        (name.as_str(), Some(section), bytes.unwrap_or_default())
    });
    for (name, section, bytes) in
        loaded.chain(debug.iter().map(|&(name, bytes)| (name, None, bytes)))
    {
        let region = section.map(|section| section.region);
        let (sh_type, sh_flags) = match section.map(|section| section.kind) {
            None => (elf::SHT_PROGBITS, Default::default()),
            // Its contents change, so they are read from the target.
            Some(Kind::Data) => (elf::SHT_NOBITS, elf::SHF_ALLOC | elf::SHF_WRITE),
            Some(Kind::Code | Kind::Glue) => {
                (elf::SHT_PROGBITS, elf::SHF_ALLOC | elf::SHF_EXECINSTR)
            }
        };
        let id = writer.add_section_name(name.as_bytes());
        headers.push(SectionHeader {
            sh_name: writer.section_name_offset(Some(id)),
            sh_type,
            sh_flags,
            sh_addr: region.map_or(0, |region| region.start.0.into()),
            sh_offset: writer.offset(),
            sh_size: region.map_or(bytes.len() as u64, |region| region.len.into()),
            sh_addralign: 1,
            ..SectionHeader::default()
        });
        if sh_type != elf::SHT_NOBITS {
            writer.write(bytes);
        }
    }

    writer.write_null_symbol();
    for (index, section) in (1..).zip(sections) {
        let kind = if section.kind == Kind::Data {
            elf::STT_OBJECT
        } else {
            elf::STT_FUNC
        };
        for symbol in &section.symbols {
            let name = symbol.name.split('\0').next().unwrap_or_default();
            // A debugger finds a function by any name, and shows the one that has a size.
            let alias = plain_name(name).map(|name| (name, 0));
            for (name, size) in alias.into_iter().chain([(name, symbol.extent.len)]) {
                let id = writer.add_string(name.as_bytes());
                writer.write_symbol(&Sym {
                    section: Some(index),
                    st_name: writer.string_offset(Some(id)),
                    st_info: elf::SymbolInfo::new(elf::STB_GLOBAL, kind),
                    st_value: symbol.extent.start.0.into(),
                    st_size: size.into(),
                    st_other: Default::default(),
                    st_shndx: Default::default(),
                });
            }
        }
    }
    writer.write_strtab().expect(FITS);
    writer.write_shstrtab().expect(FITS);

    writer.write_null_section_header();
    for header in &headers {
        writer.write_section_header(header);
    }
    writer.write_strtab_section_header();
    writer.write_symtab_section_header(1);
    writer.write_shstrtab_section_header();
    let mut start = Vec::new();
    writer.write_file_header_to(&mut start).expect(FITS);
    file[..start.len()].copy_from_slice(&start);
    file
}
