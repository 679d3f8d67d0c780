//! Puts an [`Image`] into a PEF container.

use swift9_formats::pef::{
    self, Container, ExportValue, Function, FunctionNames, ImportIndex, ImportedLibrary,
    ImportedSymbol, Location, Relocation, RelocationProgram, RelocationTarget, Section,
    SectionIndex, SectionKind, SymbolClass,
};

use crate::{Error, Image, Job, Place, Segment, Symbol, SymbolKind, Value};

pub fn write(job: &Job, image: Image) -> Result<Vec<u8>, Error> {
    let unwritable = |error: swift9_formats::Error| Error::Output(error.to_string());
    let debug = debug_sections(job, &image)?;
    let relocations = RelocationProgram::encode(&relocations(&image)).map_err(unwritable)?;
    let exports = image.exports.iter().map(|export| pef::Export {
        name: export.name.to_string(),
        class: class(export.function),
        value: match export.value {
            Value::Place(place) => ExportValue::Section(location(place)),
            Value::Import(index) => ExportValue::Reexport(ImportIndex(index as u32)),
            Value::Absolute(address) => ExportValue::Absolute(address),
        },
    });
    let alignment = image.alignment;
    let mut container = Container {
        main: image.main.map(location),
        init: image.init.map(location),
        term: image.term.map(location),
        libraries: libraries(job, &image),
        exports: exports.collect(),
        sections: vec![
            Section {
                alignment,
                ..Section::new(SectionKind::Code, image.code)
            },
            Section {
                alignment,
                total_size: image.data_size,
                relocations,
                ..Section::new(SectionKind::PatternData, image.data)
            },
        ],
        ..Container::default()
    };
    container.sections.extend(debug);
    container.write().map_err(unwritable)
}

fn section(segment: Segment) -> SectionIndex {
    SectionIndex(segment as u16)
}

fn location(place: Place) -> Location {
    Location {
        section: section(place.segment),
        offset: place.offset,
    }
}

fn class(function: bool) -> SymbolClass {
    if function {
        SymbolClass::TransitionVector
    } else {
        SymbolClass::Data
    }
}

fn relocations(image: &Image) -> Vec<Relocation> {
    let relocations = image.pointers.iter().filter_map(|pointer| {
        let target = match pointer.base {
            Value::Place(place) => RelocationTarget::Section(section(place.segment)),
            Value::Import(index) => RelocationTarget::Import(ImportIndex(index as u32)),
            Value::Absolute(_) => return None,
        };
        Some(Relocation {
            offset: pointer.offset,
            target,
        })
    });
    relocations.collect()
}

/// An import loses this from the front of its name, so that a program can both define a function
/// and call the library's function of that name.
pub const SYSTEM_PREFIX: &str = "system$";

pub fn libraries(job: &Job, image: &Image) -> Vec<ImportedLibrary> {
    let libraries = image
        .imports
        .chunk_by(|a, b| a.library == b.library)
        .map(|imports| {
            let library = &job.libraries[imports[0].library];
            let symbols = imports.iter().map(|import| ImportedSymbol {
                name: (import
                    .name
                    .strip_prefix(SYSTEM_PREFIX)
                    .unwrap_or(&import.name))
                .into(),
                class: class(import.function),
                weak: import.weak || library.weak,
            });
            ImportedLibrary {
                name: library.name.clone(),
                weak: library.weak,
                current_version: library.versions.current,
                old_implementation_version: library.versions.old_implementation,
                symbols: symbols.collect(),
                ..ImportedLibrary::default()
            }
        });
    libraries.collect()
}

/// The sections that are not loaded, which a Mach-O file carries too. Its names hold 16 bytes.
pub fn debug_sections(job: &Job, image: &Image) -> Result<Vec<Section>, Error> {
    let mut sections = names(job, image)?;
    sections.extend((!image.dwarf.is_empty()).then(|| image.dwarf.build()));
    Ok(sections)
}

/// Whether source code declares `symbol`: a Swift global or static, or any C one.
fn is_variable(symbol: &Symbol) -> bool {
    let name = &*symbol.name;
    let is_c = |c: char| c.is_ascii_alphanumeric() || c == '_';
    (symbol.kind, symbol.place.segment) == (SymbolKind::Data, Segment::Data)
        && match name.starts_with("$s") {
            true => name.ends_with("vp") || name.ends_with("vpZ"),
            false => !name.is_empty() && name.chars().all(is_c),
        }
}

/// The table of functions, and then that of variables if there are any.
fn names(job: &Job, image: &Image) -> Result<Vec<Section>, Error> {
    let is_code = |symbol: &Symbol| matches!(symbol.kind, SymbolKind::Function | SymbolKind::Glue);
    let symbols: Vec<_> = (image.symbols.iter())
        .filter(|symbol| is_code(symbol) || is_variable(symbol))
        .collect();
    let mut names = job.demangle(
        &symbols
            .iter()
            .map(|symbol| &*symbol.name)
            .collect::<Vec<_>>(),
    )?;
    let (mut functions, mut variables) = (Vec::new(), Vec::new());
    for (symbol, name) in symbols.iter().zip(&mut names) {
        if symbol.kind == SymbolKind::Glue {
            name.insert_str(0, "glue for ");
        }
        let table = if is_code(symbol) {
            &mut functions
        } else {
            &mut variables
        };
        table.push(Function {
            offset: symbol.place.offset,
            size: symbol.size,
            name,
        });
    }
    let mut tables = vec![FunctionNames::build(section(Segment::Code), &functions)];
    tables.extend((!variables.is_empty()).then(|| Section {
        name: Some("swift9.variables".into()),
        ..FunctionNames::build(section(Segment::Data), &variables)
    }));
    Ok(tables)
}
