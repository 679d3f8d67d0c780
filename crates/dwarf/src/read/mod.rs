//! From DWARF to [`Sources`].

mod entries;
mod lines;
mod types;

use gimli::{AttributeValue, BigEndian, EndianSlice};
use rustc_hash::FxHashMap;
use swift9_formats::dwarf::{Dwarf, Part};

use crate::{Call, Error, Function, Language, Location, Place, Scope, Sources, Span};
use crate::{TypeId, Types, Unit, Variable};
use entries::{Entries, Entry, Id};

/// How deep entries may nest.
pub const MAX_DEPTH: usize = 256;
/// The linker gives stripped code and data an address below this.
const LOWEST_ADDRESS: u32 = 0x1000;

type Bytes<'a> = EndianSlice<'a, BigEndian>;

impl Sources {
    /// Adds the units of `dwarf`, whose addresses must be those at which it is loaded.
    pub fn read(&mut self, dwarf: &Dwarf) -> Result<(), Error> {
        let sections = gimli::Dwarf::load(|id| {
            let bytes = Part::named(id.name()).map(|part| &dwarf.parts[part as usize].bytes[..]);
            Ok::<_, Error>(EndianSlice::new(bytes.unwrap_or_default(), BigEndian))
        })?;
        let mut headers = sections.units();
        while let Some(header) = headers.next()? {
            let start = header.offset().0;
            let origin = start..start + header.length_including_self();
            let unit = sections.unit(header)?;
            let entries = Entries::read(unit.unit_ref(&sections))?;
            let reader = Reader {
                entries: &entries,
                unit: Unit {
                    origin,
                    ..Unit::default()
                },
                types: &mut self.types,
                known: FxHashMap::default(),
                pending: Vec::new(),
            };
            self.units.push(reader.read()?);
        }
        Ok(())
    }
}

struct Reader<'r, 'a> {
    entries: &'r Entries<'r, 'a>,
    unit: Unit,
    types: &'r mut Types,
    known: FxHashMap<Id, TypeId>,
    /// The types that have been referred to, and not yet read.
    pending: Vec<(Id, TypeId)>,
}

impl Reader<'_, '_> {
    fn read(mut self) -> Result<Unit, Error> {
        let Some(root) = self.entries.root() else {
            return Ok(self.unit);
        };
        self.unit.name = root.text(gimli::DW_AT_name).unwrap_or_default();
        self.unit.folder = root.text(gimli::DW_AT_comp_dir).unwrap_or_default();
        self.unit.language = match root.own(gimli::DW_AT_language) {
            Some(AttributeValue::Language(gimli::DW_LANG_Swift)) => Language::Swift,
            Some(AttributeValue::Language(gimli::DW_LANG_Rust)) => Language::Rust,
            _ => Language::C,
        };
        self.declarations(root, false)?;
        self.finish_types();
        lines::read(self.entries.unit, &mut self.unit)?;
        Ok(self.unit)
    }

    fn declarations(&mut self, parent: Entry, in_function: bool) -> Result<(), Error> {
        for entry in parent.children() {
            match entry.tag() {
                gimli::DW_TAG_subprogram => self.function(entry)?,
                gimli::DW_TAG_variable if !in_function => {
                    let variable = self.variable(entry)?;
                    (self.unit.globals).extend(variable.filter(|it| is_kept(&it.location)));
                }
                gimli::DW_TAG_typedef if self.unit.language == Language::Swift => {
                    self.unit.aliases.extend(types::swift_alias(entry));
                }
                _ => {}
            }
            let is_function = entry.tag() == gimli::DW_TAG_subprogram;
            self.declarations(entry, in_function || is_function)?;
        }
        Ok(())
    }

    fn function(&mut self, entry: Entry) -> Result<(), Error> {
        let spans = entry.spans()?;
        if spans.is_empty() {
            return Ok(());
        }
        let short_name = entry.text(gimli::DW_AT_name);
        let name = entry.whole_name().or(short_name.clone());
        let frame_base = entry.own(gimli::DW_AT_frame_base);
        let mut function = Function {
            short_name: short_name.filter(|short| Some(short) != name.as_ref()),
            name: name.unwrap_or_default(),
            declared: entry.place(gimli::DW_AT_decl_file, gimli::DW_AT_decl_line),
            result: self.type_of(entry),
            frame_base: (frame_base.and_then(|it| it.exprloc_value()))
                .map_or_else(Vec::new, |it| it.0.to_vec()),
            body: self.scope(entry, spans.clone())?,
            rows: Vec::new(),
        };
        function.body.clip(&spans);
        self.unit.functions.push(function);
        Ok(())
    }

    fn scope(&mut self, entry: Entry, spans: Vec<Span>) -> Result<Scope, Error> {
        let call = (entry.tag() == gimli::DW_TAG_inlined_subroutine).then(|| Call {
            name: (entry.text(gimli::DW_AT_name).or_else(|| entry.whole_name()))
                .unwrap_or_default(),
            declared: entry.place(gimli::DW_AT_decl_file, gimli::DW_AT_decl_line),
            from: (entry.place(gimli::DW_AT_call_file, gimli::DW_AT_call_line)).unwrap_or_default(),
        });
        let mut scope = Scope {
            spans,
            call,
            ..Scope::default()
        };
        for child in entry.children() {
            match child.tag() {
                gimli::DW_TAG_variable | gimli::DW_TAG_formal_parameter => {
                    scope.variables.extend(self.variable(child)?);
                }
                gimli::DW_TAG_lexical_block | gimli::DW_TAG_inlined_subroutine => {
                    scope.children.push(self.scope(child, child.spans()?)?);
                }
                _ => {}
            }
        }
        Ok(scope)
    }

    fn variable(&mut self, entry: Entry) -> Result<Option<Variable>, Error> {
        let Some(name) = entry.text(gimli::DW_AT_name) else {
            return Ok(None);
        };
        Ok(Some(Variable {
            name,
            whole_name: entry.whole_name(),
            ty: self.type_of(entry),
            line: entry.number(gimli::DW_AT_decl_line).unwrap_or(0) as u32,
            is_parameter: entry.tag() == gimli::DW_TAG_formal_parameter,
            location: self.location(entry)?,
        }))
    }

    fn location(&self, entry: Entry) -> Result<Location, Error> {
        if let Some(value) = entry.own(gimli::DW_AT_const_value) {
            let number = (value.udata_value()).or(value.sdata_value().map(i64::cast_unsigned));
            return Ok(match (value, number) {
                (AttributeValue::Block(bytes), _) => Location::Constant(bytes.to_vec()),
                (_, Some(number)) => Location::Constant(number.to_be_bytes().into()),
                _ => Location::Nowhere,
            });
        }
        let Some(value) = entry.own(gimli::DW_AT_location) else {
            return Ok(Location::Nowhere);
        };
        if let Some(expression) = value.exprloc_value() {
            return Ok(Location::Always(expression.0.to_vec()));
        }
        let mut places = Vec::new();
        if let Some(mut list) = entry.unit().attr_locations(value)? {
            while let Some(gimli::LocationListEntry { range, data }) = list.next()? {
                places.push((range.begin as u32..range.end as u32, data.0.to_vec()));
            }
        }
        Ok(Location::Moving(places))
    }
}

/// Whether a global has a value, and has not been stripped.
fn is_kept(location: &Location) -> bool {
    let steps = location.at(0).and_then(crate::operations);
    match steps.as_deref() {
        Some(&[gimli::Operation::Address { address }, ..]) => address >= LOWEST_ADDRESS.into(),
        _ => *location != Location::Nowhere,
    }
}

/// DWARF numbers files from 1.
fn place(file: u64, line: u64) -> Place {
    Place {
        file: file.saturating_sub(1) as usize,
        line: line as u32,
    }
}
