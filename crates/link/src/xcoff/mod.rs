//! Reads an XCOFF object into atoms and symbols. Relocations are only located
//! here, as most of a library's are never needed.

mod section;

use object::BigEndian as BE;
use object::read::xcoff::{FileHeader as _, Symbol as _};
use object::xcoff::{self, CsectAux32, FileHeader32, Symbol32};
use swift9_formats::dwarf;

pub use self::section::Section;
use self::section::read_sections;
use crate::Role;
use crate::atom::{Atom, Class, Label, Source, text};
use crate::ids::{AtomMap, Definition, GlobalId};
use crate::symbols::{Candidate, External, Globals, Part, Strength};

/// Symbols can share a name's bytes, but not more often than this on average.
const MAX_NAME_SHARING: usize = 16;
/// The largest alignment, as a power of two.
const MAX_ALIGNMENT: u8 = 16;

/// What is wrong with an object.
pub type Problem = Box<dyn std::error::Error>;

pub struct Object<'a> {
    pub name: String,
    pub role: Role,
    in_archive: bool,
    pub sections: Vec<Section<'a>>,
    /// By position in the symbol table.
    pub symbols: Vec<Symbol>,
    /// The address that this object takes r2 to hold.
    pub toc: u32,
}

/// A symbol as relocations see it.
#[derive(Clone, Copy, Default)]
pub struct Symbol {
    /// The address that the object's contents assume for it.
    pub address: u32,
    pub meaning: Meaning,
    /// Its place in this object, even if another definition wins.
    pub own: Option<Definition>,
    /// The DWARF section that it stands for.
    pub dwarf: Option<dwarf::Part>,
}

#[derive(Clone, Copy, Default)]
pub enum Meaning {
    /// An auxiliary entry or a debugging symbol.
    #[default]
    Nothing,
    Local(Definition),
    Global {
        id: GlobalId,
        part: Part,
        weak: bool,
    },
    Absolute,
    TocAnchor,
}

impl Object<'_> {
    pub fn new(name: String, role: Role, in_archive: bool) -> Self {
        Self {
            name,
            role,
            in_archive,
            sections: Vec::new(),
            symbols: Vec::new(),
            toc: 0,
        }
    }
}

fn check_magic(bytes: &[u8]) -> Result<(), Problem> {
    let what = match bytes {
        [0x01, 0xDF, ..] => return Ok(()),
        [] => "is empty",
        [0x01, 0xF7, ..] => "is 64-bit XCOFF",
        [0x7F, b'E', b'L', b'F', ..] => "is an ELF file",
        [b'B', b'C', 0xC0, 0xDE, ..] => "is LLVM bitcode",
        [b'J', b'o', b'y', b'!', ..] => "is a PEF container",
        _ => "is in an unknown format",
    };
    Err(format!("{what}; the linker takes 32-bit XCOFF objects and archives of them").into())
}

/// Drops the dot of a function's code and the prefix of a private symbol.
fn plain_name(name: &[u8], class: Class) -> &[u8] {
    let name = name
        .strip_prefix(b".")
        .filter(|_| class == Class::Code)
        .unwrap_or(name);
    name.strip_prefix(b"L..").unwrap_or(name)
}

/// Fills in an object, and adds what it holds to the tables of the link.
pub struct Reader<'r, 'a> {
    pub object: &'r mut Object<'a>,
    /// Its position among the objects.
    pub index: u32,
    pub atoms: &'r mut AtomMap<Atom<'a>>,
    pub labels: &'r mut Vec<Label<'a>>,
    pub globals: &'r mut Globals<'a>,
}

impl<'a> Reader<'_, 'a> {
    pub fn read(&mut self, file: &'a [u8]) -> Result<(), Problem> {
        check_magic(file)?;
        let mut offset = 0;
        let header = FileHeader32::parse(file, &mut offset)?;
        if header.f_flags().contains(xcoff::F_EXEC) {
            return Err("is already linked; the linker takes object files".into());
        }
        offset += u64::from(header.f_opthdr());
        self.object.sections =
            read_sections(header.sections(file, &mut offset)?.iter().as_slice(), file)?;

        let table = header.symbols(file)?;
        self.object.symbols = vec![Symbol::default(); table.len()];
        // Each symbol has an auxiliary entry, and about half are local or the second of a pair.
        self.globals.reserve(table.len() / 4);
        let mut name_budget = file.len() * MAX_NAME_SHARING;
        for (index, symbol) in table.iter() {
            if !symbol.has_aux_csect() {
                let section = symbol
                    .n_scnum()
                    .index()
                    .map(|number| usize::from(number) - 1);
                let section = section.and_then(|index| self.object.sections.get(index));
                self.object.symbols[index.0].dwarf = section.and_then(|section| section.dwarf);
                continue;
            }
            let name = symbol.name(table.strings())?;
            name_budget = name_budget
                .checked_sub(name.len())
                .ok_or("its symbols' names overlap")?;
            let aux = table.get(index, symbol.n_numaux().into())?;
            let read = self.symbol(name, symbol, aux);
            self.object.symbols[index.0] =
                read.map_err(|problem| format!("symbol {}: {problem}", text(name)))?;
        }
        Ok(())
    }

    fn symbol(
        &mut self,
        name: &'a [u8],
        symbol: &Symbol32,
        aux: &CsectAux32,
    ) -> Result<Symbol, Problem> {
        let address = symbol.n_value();
        let local = symbol.n_sclass() == xcoff::C_HIDEXT;
        let placeless = |meaning| {
            Ok(Symbol {
                address,
                meaning,
                ..Symbol::default()
            })
        };
        if symbol.n_scnum() == xcoff::N_ABS {
            if !local {
                let id = self.globals.intern(name);
                self.globals[id].external = External::Absolute(address);
            }
            return placeless(Meaning::Absolute);
        }
        if aux.x_smclas == xcoff::XMC_TC0 {
            self.object.toc = address;
            return placeless(Meaning::TocAnchor);
        }
        let at = match aux.x_smtyp.typ() {
            xcoff::XTY_ER => return placeless(self.reference(name, symbol, aux)),
            xcoff::XTY_SD | xcoff::XTY_CM => self.csect(name, symbol, aux)?,
            xcoff::XTY_LD => self.label(name, address, aux)?,
            other => return Err(format!("unknown type {}", other.0).into()),
        };
        let meaning = if local {
            Meaning::Local(at)
        } else {
            self.define(name, symbol, aux, at)?
        };
        Ok(Symbol {
            address,
            meaning,
            own: Some(at),
            dwarf: None,
        })
    }

    fn reference(&mut self, name: &'a [u8], symbol: &Symbol32, aux: &CsectAux32) -> Meaning {
        let (name, part) = name
            .strip_prefix(b".")
            .map_or((name, Part::Value), |name| (name, Part::Code));
        let weak = symbol.n_sclass() == xcoff::C_WEAKEXT;
        let id = self.globals.intern(name);
        let global = &mut self.globals[id];
        global.function |=
            part == Part::Code || matches!(aux.x_smclas, xcoff::XMC_DS | xcoff::XMC_PR);
        global.required |= !weak;
        Meaning::Global { id, part, weak }
    }

    fn csect(
        &mut self,
        name: &'a [u8],
        symbol: &Symbol32,
        aux: &CsectAux32,
    ) -> Result<Definition, Problem> {
        let (address, size) = (symbol.n_value(), aux.x_scnlen.get(BE));
        let index = symbol.n_scnum().index().ok_or("has no section")? - 1;
        let section = self
            .object
            .sections
            .get_mut(usize::from(index))
            .ok_or("has no section")?;
        let start = address.checked_sub(section.address);
        let start = start.filter(|start| {
            start
                .checked_add(size)
                .is_some_and(|end| end <= section.size)
        });
        let start = start.ok_or("lies outside its section")?;
        section.unclaimed = section
            .unclaimed
            .checked_sub(size)
            .ok_or("overlaps another")?;
        let class = match (aux.x_smclas, section.class) {
            (xcoff::XMC_TD, _) => Class::TocData,
            (_, Some(class)) => class,
            (xcoff::XMC_PR | xcoff::XMC_GL | xcoff::XMC_XO, _) => Class::Code,
            (xcoff::XMC_RO, _) => Class::Constant,
            (xcoff::XMC_TC, _) => Class::NearToc,
            (xcoff::XMC_TE, _) => Class::FarToc,
            (xcoff::XMC_DS, _) => Class::TransitionVector,
            _ => Class::Data,
        };
        let alignment = aux
            .x_smtyp
            .alignment()
            .max(if class == Class::Code { 2 } else { 0 });
        if alignment > MAX_ALIGNMENT {
            return Err(format!(
                "is aligned to 2^{alignment} bytes, and the limit is 2^{MAX_ALIGNMENT}"
            )
            .into());
        }
        let atom = self.atoms.push(Atom {
            name: plain_name(name, class),
            bytes: section
                .bytes
                .get(start as usize..(start + size) as usize)
                .unwrap_or_default(),
            size,
            alignment,
            class,
            role: self.object.role,
            source: Source::Csect {
                object: self.index,
                section: index,
                address,
            },
        });
        Ok(Definition { atom, offset: 0 })
    }

    fn label(
        &mut self,
        name: &'a [u8],
        address: u32,
        aux: &CsectAux32,
    ) -> Result<Definition, Problem> {
        let csect = self.object.symbols.get(aux.x_scnlen.get(BE) as usize);
        let Some(&Symbol {
            address: start,
            own: Some(Definition { atom, offset: 0 }),
            meaning,
            ..
        }) = csect
        else {
            return Err("is in no csect".into());
        };
        let Atom { size, class, .. } = self.atoms[atom];
        let offset = address.checked_sub(start).filter(|&offset| offset <= size);
        let at = Definition {
            atom,
            offset: offset.ok_or("lies outside its csect")?,
        };
        // A global csect keeps its name, and a label at its start is an alias.
        if at.offset > 0 || matches!(meaning, Meaning::Local(_)) {
            self.labels.push(Label {
                at,
                name: plain_name(name, class),
            });
        }
        Ok(at)
    }

    fn define(
        &mut self,
        name: &'a [u8],
        symbol: &Symbol32,
        aux: &CsectAux32,
        at: Definition,
    ) -> Result<Meaning, Problem> {
        let Atom {
            class,
            size,
            alignment,
            role,
            ..
        } = self.atoms[at.atom];
        if class == Class::TransitionVector && is_static_initializer(name) {
            return Err("static constructors and destructors are not supported".into());
        }
        let strength = if symbol.n_sclass() == xcoff::C_WEAKEXT {
            Strength::Weak
        } else if aux.x_smtyp.typ() == xcoff::XTY_CM {
            Strength::Common { size, alignment }
        } else if self.object.in_archive {
            Strength::Member
        } else {
            Strength::Strong
        };
        let (name, part) = match class {
            Class::Code => (name.strip_prefix(b".").unwrap_or(name), Part::Code),
            _ => (name, Part::Value),
        };
        let hidden = matches!(
            symbol.n_type().visibility(),
            xcoff::SYM_V_HIDDEN | xcoff::SYM_V_INTERNAL
        );
        let id = self.globals.intern(name);
        self.globals.define(
            id,
            part,
            Candidate {
                at,
                role,
                strength,
                hidden,
            },
        );
        Ok(Meaning::Global {
            id,
            part,
            weak: false,
        })
    }
}

/// AIX marks these by name alone: a prefix, then a priority in eight hex digits.
fn is_static_initializer(name: &[u8]) -> bool {
    let rest = name
        .strip_prefix(b"__sinit")
        .or_else(|| name.strip_prefix(b"__sterm"));
    rest.and_then(|rest| rest.get(..8))
        .is_some_and(|priority| priority.iter().all(u8::is_ascii_hexdigit))
}
