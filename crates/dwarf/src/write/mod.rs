//! From [`Sources`] to DWARF.

mod sections;
mod types;

use gimli::write::{self, Address, AttributeValue as Value, Expression, FileId, UnitEntryId};
use gimli::{DwAt, DwTag, LineEncoding};
use rustc_hash::FxHashMap;
use swift9_formats::dwarf::Dwarf;

use crate::{ENCODING, Error, Function, Language, Location, Place, Scope, Sources, Span};
use crate::{TypeId, Types, Unit, Variable};

impl Sources {
    /// Its DWARF, with only the types that are used, and addresses of code as offsets from `code`.
    pub fn write(&self, code: u32) -> Result<Dwarf, Error> {
        let mut dwarf = write::Dwarf::new();
        for unit in &self.units {
            let writer = Writer::new(unit, &self.types, code, &mut dwarf.strings);
            dwarf.units.add(writer.write(unit));
        }
        sections::of(&mut dwarf)
    }
}

struct Writer<'a> {
    out: write::Unit,
    strings: &'a mut write::StringTable,
    types: &'a Types,
    code: u32,
    names: &'a [String],
    files: FxHashMap<usize, FileId>,
    known: FxHashMap<TypeId, UnitEntryId>,
    /// The types that have an entry with nothing in it yet.
    pending: Vec<(TypeId, UnitEntryId)>,
    /// The entry that stands for each function that is inlined.
    callees: FxHashMap<(String, Option<Place>), UnitEntryId>,
}

/// DWARF can hold neither an empty name nor a zero in one.
fn line_string(text: &str) -> write::LineString {
    let text = text.split('\0').next().filter(|it| !it.is_empty());
    write::LineString::String(text.unwrap_or(".").into())
}

impl<'a> Writer<'a> {
    fn new(
        unit: &'a Unit,
        types: &'a Types,
        code: u32,
        strings: &'a mut write::StringTable,
    ) -> Self {
        let steps = LineEncoding {
            minimum_instruction_length: 4,
            ..LineEncoding::default()
        };
        let (folder, name) = (line_string(&unit.folder), line_string(&unit.name));
        let lines = write::LineProgram::new(ENCODING, steps, folder, None, name, None);
        Self {
            out: write::Unit::new(ENCODING, lines),
            strings,
            types,
            code,
            names: &unit.files,
            files: FxHashMap::default(),
            known: FxHashMap::default(),
            pending: Vec::new(),
            callees: FxHashMap::default(),
        }
    }

    fn write(mut self, unit: &Unit) -> write::Unit {
        let root = self.out.root();
        self.text(root, gimli::DW_AT_name, &unit.name);
        self.text(root, gimli::DW_AT_comp_dir, &unit.folder);
        let language = match unit.language {
            Language::C => gimli::DW_LANG_C99,
            Language::Rust => gimli::DW_LANG_Rust,
            Language::Swift => gimli::DW_LANG_Swift,
        };
        self.set(root, gimli::DW_AT_language, Value::Language(language));
        let spans = unit.functions.iter().flat_map(|it| it.body.spans.clone());
        let zero = Value::Address(Address::Constant(0));
        self.set(root, gimli::DW_AT_low_pc, zero);
        self.ranges(root, &Vec::from_iter(spans));
        (unit.globals.iter()).for_each(|global| self.variable(root, global));
        (unit.functions.iter()).for_each(|function| self.function(function));
        self.finish_types();
        self.out
    }

    fn set(&mut self, entry: UnitEntryId, name: DwAt, value: Value) {
        self.out.get_mut(entry).set(name, value);
    }

    fn text(&mut self, entry: UnitEntryId, name: DwAt, text: &str) {
        if !text.is_empty() {
            let text = self.strings.add(text.replace('\0', ""));
            self.set(entry, name, Value::StringRef(text));
        }
    }

    fn number(&mut self, entry: UnitEntryId, name: DwAt, number: impl Into<u64>) {
        self.set(entry, name, Value::Udata(number.into()));
    }

    fn named(&mut self, parent: UnitEntryId, tag: DwTag, name: &str) -> UnitEntryId {
        let entry = self.out.add(parent, tag);
        self.text(entry, gimli::DW_AT_name, name);
        entry
    }

    fn address(&self, address: u32) -> Address {
        Address::Symbol {
            symbol: 0,
            addend: address.wrapping_sub(self.code).into(),
        }
    }

    fn file(&mut self, index: usize) -> FileId {
        let lines = &mut self.out.line_program;
        *self.files.entry(index).or_insert_with(|| {
            let name = self.names.get(index).map_or("", String::as_str);
            lines.add_file(line_string(name), lines.default_directory(), None)
        })
    }

    fn place(&mut self, entry: UnitEntryId, [file, line]: [DwAt; 2], place: Option<Place>) {
        if let Some(place) = place {
            let id = self.file(place.file);
            self.set(entry, file, Value::FileIndex(Some(id)));
            self.number(entry, line, place.line);
        }
    }

    fn declared(&mut self, entry: UnitEntryId, place: Option<Place>) {
        let names = [gimli::DW_AT_decl_file, gimli::DW_AT_decl_line];
        self.place(entry, names, place);
    }

    fn ranges(&mut self, entry: UnitEntryId, spans: &[Span]) {
        let ranges = spans.iter().map(|span| write::Range::StartEnd {
            begin: self.address(span.start),
            end: self.address(span.end),
        });
        let list = write::RangeList(ranges.collect());
        let list = self.out.ranges.add(list);
        self.set(entry, gimli::DW_AT_ranges, Value::RangeListRef(list));
    }

    /// It is not marked external, since GDB looks for no such name in a unit of Rust.
    fn function(&mut self, function: &Function) {
        let short_name = function.short_name.as_ref();
        let name = short_name.unwrap_or(&function.name);
        let entry = self.named(self.out.root(), gimli::DW_TAG_subprogram, name);
        if short_name.is_some() {
            self.text(entry, gimli::DW_AT_linkage_name, &function.name);
        }
        self.declared(entry, function.declared);
        self.typed(entry, function.result);
        if !function.frame_base.is_empty() {
            let base = Expression::raw(function.frame_base.clone());
            self.set(entry, gimli::DW_AT_frame_base, Value::Exprloc(base));
        }
        self.scope(entry, &function.body);
        (function.body.spans.iter()).for_each(|span| self.sequence(function, span));
    }

    fn sequence(&mut self, function: &Function, span: &Span) {
        let start = self.address(span.start);
        self.out.line_program.begin_sequence(Some(start));
        // Damaged addresses must not reach the writer, which takes them to be aligned.
        let offset = |address: u32| u64::from((address - span.start) & !3);
        for row in function.rows.iter().filter(|it| span.contains(&it.address)) {
            let file = self.file(row.place.file);
            let out = self.out.line_program.row();
            (out.address_offset, out.file) = (offset(row.address), file);
            (out.line, out.is_statement) = (row.place.line.into(), row.is_statement);
            out.prologue_end = row.ends_prologue;
            self.out.line_program.generate_row();
        }
        self.out.line_program.end_sequence(offset(span.end));
    }

    fn scope(&mut self, entry: UnitEntryId, scope: &Scope) {
        if let [span] = &scope.spans[..] {
            let start = Value::Address(self.address(span.start));
            self.set(entry, gimli::DW_AT_low_pc, start);
            self.number(entry, gimli::DW_AT_high_pc, span.end - span.start);
        } else {
            self.ranges(entry, &scope.spans);
        }
        (scope.variables.iter()).for_each(|variable| self.variable(entry, variable));
        for child in &scope.children {
            let inner = match &child.call {
                Some(call) => self.call(entry, call),
                None => self.out.add(entry, gimli::DW_TAG_lexical_block),
            };
            self.scope(inner, child);
        }
    }

    fn call(&mut self, parent: UnitEntryId, call: &crate::Call) -> UnitEntryId {
        let key = (call.name.clone(), call.declared);
        let callee = self.callees.get(&key).copied().unwrap_or_else(|| {
            let callee = self.named(self.out.root(), gimli::DW_TAG_subprogram, &call.name);
            let inlined = Value::Inline(gimli::DW_INL_inlined);
            self.set(callee, gimli::DW_AT_inline, inlined);
            self.declared(callee, call.declared);
            self.callees.insert(key, callee);
            callee
        });
        let entry = self.out.add(parent, gimli::DW_TAG_inlined_subroutine);
        self.set(entry, gimli::DW_AT_abstract_origin, Value::UnitRef(callee));
        let names = [gimli::DW_AT_call_file, gimli::DW_AT_call_line];
        self.place(entry, names, Some(call.from));
        entry
    }

    fn variable(&mut self, parent: UnitEntryId, variable: &Variable) {
        let tag = match variable.is_parameter {
            true => gimli::DW_TAG_formal_parameter,
            false => gimli::DW_TAG_variable,
        };
        let entry = self.named(parent, tag, &variable.name);
        self.typed(entry, variable.ty);
        let location = match &variable.location {
            Location::Nowhere => return,
            Location::Constant(bytes) => {
                let size = variable.ty.map_or(0, |ty| self.types.size(ty)) as usize;
                let own = &bytes[bytes.len().saturating_sub(size)..];
                // GDB leaves a block out of `info locals`.
                let value = match own.len() {
                    ..=8 => Value::Udata(own.iter().fold(0, |sum, &it| sum << 8 | u64::from(it))),
                    _ => Value::Block(own.into()),
                };
                return self.set(entry, gimli::DW_AT_const_value, value);
            }
            Location::Always(expression) => Value::Exprloc(Expression::raw(expression.clone())),
            Location::Moving(places) => {
                let places = places.iter().map(|(span, data)| write::Location::StartEnd {
                    begin: self.address(span.start),
                    end: self.address(span.end),
                    data: Expression::raw(data.clone()),
                });
                let list = write::LocationList(places.collect());
                Value::LocationListRef(self.out.locations.add(list))
            }
        };
        self.set(entry, gimli::DW_AT_location, location);
    }
}
