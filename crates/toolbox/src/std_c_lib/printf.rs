//! The `printf` family.

use swift9_machine::Address;

use super::descriptors::Source;
use super::format::format;
use super::stdio::EOF;
use super::stream::File;
use crate::abi::VarArgs;
use crate::library::{Export, functions};
use crate::{Env, Halt, Stream};

pub const EXPORTS: &[Export] = functions![printf, fprintf, vprintf, vfprintf];
pub const TO_MEMORY: &[Export] = functions![sprintf, vsprintf];

/// The number of bytes made.
type Count = Result<i32, Halt>;

fn print(env: &mut Env, file: File, template: Address, arguments: VarArgs) -> Count {
    let text = format(env, template, arguments)?;
    let written = file.write(env, Source::Host(&text))?;
    Ok(if written { text.len() as i32 } else { EOF })
}

fn printf(env: &mut Env, template: Address, arguments: VarArgs) -> Count {
    print(
        env,
        File::standard(env, Stream::Output),
        template,
        arguments,
    )
}

fn fprintf(env: &mut Env, file: Address, template: Address, arguments: VarArgs) -> Count {
    let file = File::at(env, file)?;
    print(env, file, template, arguments)
}

fn sprintf(env: &mut Env, to: Address, template: Address, arguments: VarArgs) -> Count {
    snprintf(env, to, u32::MAX, template, arguments)
}

pub fn snprintf(
    env: &mut Env,
    to: Address,
    size: u32,
    template: Address,
    arguments: VarArgs,
) -> Count {
    let text = format(env, template, arguments)?;
    env.write_truncated(to, size, &text)?;
    Ok(text.len() as i32)
}

fn vprintf(env: &mut Env, template: Address, list: Address) -> Count {
    printf(env, template, VarArgs::list(list))
}

fn vfprintf(env: &mut Env, file: Address, template: Address, list: Address) -> Count {
    fprintf(env, file, template, VarArgs::list(list))
}

fn vsprintf(env: &mut Env, to: Address, template: Address, list: Address) -> Count {
    sprintf(env, to, template, VarArgs::list(list))
}

pub fn vsnprintf(env: &mut Env, to: Address, size: u32, template: Address, list: Address) -> Count {
    snprintf(env, to, size, template, VarArgs::list(list))
}
