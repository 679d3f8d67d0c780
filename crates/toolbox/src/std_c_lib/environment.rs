//! The program's environment, which owes nothing to the host's.

use std::collections::BTreeMap;

use swift9_machine::{Address, BadAccess, Memory, Protection};

use crate::files::VOLUME_NAME;
use crate::globals::Global;
use crate::{Env, State, ToolboxError};

/// Where `_IntEnv` points to the list.
const ENVP: u32 = 10;

/// What MPW's shell exports, and its tools count on. Its folders are all the shared one.
pub fn shell_variables(command: &str) -> BTreeMap<Vec<u8>, Vec<u8>> {
    let root = format!("{VOLUME_NAME}:");
    let folders = [
        "Boot",
        "MPW",
        "ShellDirectory",
        "SystemFolder",
        "TempFolder",
    ]
    .map(|name| (name, &*root));
    let others = [
        ("Command", command),
        ("Active", ""),
        ("Target", ""),
        ("Windows", ""),
        ("CaseSensitive", "0"),
        ("SearchType", "0"),
        ("Tab", "4"),
        ("WordSet", "a-zA-Z_0-9"),
    ];
    (folders.into_iter().chain(others))
        .map(|(name, value)| (name.into(), value.into()))
        .collect()
}

/// Lays the variables out as MPW does: a list of pointers, each to a name that its value follows.
pub fn set_environment(
    state: &mut State,
    memory: &mut Memory,
    variables: &BTreeMap<Vec<u8>, Vec<u8>>,
) -> Result<(), ToolboxError> {
    let table = 4 * (variables.len() + 1);
    let text: usize = variables
        .iter()
        .map(|(name, value)| name.len() + value.len() + 2)
        .sum();
    let list = memory
        .map(
            u32::try_from(table + text).unwrap_or(u32::MAX),
            Protection::Data,
        )?
        .start;
    state.c.variables.clear();
    let mut fill = || -> Result<(), BadAccess> {
        let mut next = list + table as u32;
        for (index, (name, value)) in (0..).zip(variables) {
            let start = next + name.len() as u32 + 1;
            memory.write(list.cast().element(index), next)?;
            memory.write_bytes(next, name)?;
            memory.write_bytes(start, value)?;
            state.c.variables.insert(name.clone(), start);
            next = start + value.len() as u32 + 1;
        }
        memory.write((state.global(Global::IntEnv) + ENVP).cast(), list)
    };
    fill().expect("it was just mapped");
    Ok(())
}

/// To MPW, the case of a name does not matter.
pub fn getenv(env: &mut Env, name: Address) -> Result<Address, BadAccess> {
    let (name, c) = (env.memory.c_string(name)?, &env.state.c);
    let mut others = c
        .variables
        .iter()
        .filter(|_| c.flavor == super::Flavor::Mpw);
    let other = || {
        Some(
            others
                .find(|(other, _)| other.eq_ignore_ascii_case(name))?
                .1,
        )
    };
    Ok(c.variables
        .get(name)
        .or_else(other)
        .copied()
        .unwrap_or_default())
}
