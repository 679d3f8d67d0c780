//! Gives each function its rows of the line table.

use std::collections::BTreeMap;

use gimli::UnitRef;

use super::Bytes;
use crate::{Error, Row, Unit};

pub fn read(source: UnitRef<Bytes>, unit: &mut Unit) -> Result<(), Error> {
    let Some(program) = source.line_program.clone() else {
        return Ok(());
    };
    let header = program.header();
    for file in header.file_names() {
        let text = |value| Ok::<_, Error>(source.attr_string(value)?.to_string_lossy());
        let name = text(file.path_name())?;
        let is_elsewhere = file.directory_index() != 0 && !name.starts_with('/');
        unit.files
            .push(match file.directory(header).filter(|_| is_elsewhere) {
                Some(folder) => format!("{}/{name}", text(folder)?.trim_end_matches('/')),
                None => name.into(),
            });
    }
    // A sequence may run on over the next function, so its start says whose it is.
    let mut starts = BTreeMap::new();
    for (index, function) in unit.functions.iter().enumerate() {
        starts.extend(function.body.spans.iter().map(|span| (span.start, index)));
    }
    let (mut rows, mut owner) = (program.rows(), None);
    while let Some((_, row)) = rows.next_row()? {
        let address = row.address() as u32;
        let index = *owner.get_or_insert_with(|| starts.get(&address).copied());
        if row.end_sequence() {
            owner = None;
        } else if let Some(function) = index.map(|index| &mut unit.functions[index])
            && function.body.contains(address)
        {
            function.rows.push(Row {
                address,
                place: super::place(row.file_index(), row.line().map_or(0, Into::into)),
                is_statement: row.is_stmt(),
                ends_prologue: row.prologue_end(),
            });
        }
    }
    (unit.functions.iter_mut()).for_each(|it| it.rows.sort_by_key(|row| row.address));
    Ok(())
}
