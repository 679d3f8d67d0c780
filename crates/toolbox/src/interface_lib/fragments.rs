//! The Code Fragment Manager's calls.

use swift9_formats::{OsType, mac_roman};
use swift9_machine::{Address, Ptr};

use crate::callback::Reentry;
use crate::errors::*;
use crate::library::{Export, functions};
use crate::loader::{ConnectionId, NotFound, Question};
use crate::pascal::{Str255, StringPtr};
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![FindSymbol, CloseConnection];
pub const CALLING_BACK: &[Export] = functions![async: GetSharedLibrary];

const kFindCFrag: u32 = 2;
const kPrivateCFragCopy: u32 = 5;
/// PowerPC, and whichever is running.
const ARCHITECTURES: [[u8; 4]; 2] = [*b"pwpc", *b"????"];

/// Opens the library, and then runs the init routines of what that has loaded.
async fn GetSharedLibrary(
    guest: Reentry,
    name: Str255,
    architecture: OsType,
    options: u32,
    connection: Ptr<u32>,
    main: Ptr<Address>,
    culprit: StringPtr,
) -> Outcome {
    if options == kPrivateCFragCopy {
        return Err(Halt::Unimplemented("a private copy of a shared library".into()).into());
    }
    if !ARCHITECTURES.contains(&architecture.0) {
        return Err(cfragArchitectureErr.into());
    }
    let (name, load) = (mac_roman::decode(&name), options != kFindCFrag);
    let found = (guest
        .ask(Question::Library {
            name: name.clone(),
            load,
        })
        .await)
        .map_err(|why| match why {
            NotFound::Unloadable(cause) => (cfragUnresolvedErr, cause),
            NotFound::NoConnection => (cfragLibConnErr, name),
            NotFound::Absent => (cfragNoLibraryErr, name),
        });
    let text = found.as_ref().err().map_or("", |(_, text)| text);
    guest.with(|env| culprit.write(env, &mac_roman::pascal_string(text, u8::MAX)[1..]))?;
    let library = found.map_err(|(error, _)| error)?;
    guest.with(|env| env.write_optional(connection, library.number))?;
    guest.with(|env| env.write_optional(main, library.address))?;
    for library in guest.with(|env| std::mem::take(&mut env.state.loader.starting)) {
        if let Some((routine, block)) = library.init
            && guest.call::<OSErr>(routine, block).await? != noErr
        {
            return Err(cfragInitFunctionErr.into());
        }
        guest.with(|env| env.state.loader.term_routines.extend(library.term));
    }
    Ok(())
}

fn FindSymbol(
    env: &mut Env,
    connection: u32,
    name: Str255,
    address: Ptr<Address>,
    class: Ptr<u8>,
) -> Result<OSErr, Halt> {
    let name = mac_roman::decode(&name);
    match env.ask(Question::Symbol(ConnectionId(connection), name))? {
        Ok(symbol) => {
            env.write_optional(address, symbol.address)?;
            env.write_optional(class, symbol.number as u8)?;
            Ok(noErr)
        }
        Err(NotFound::NoConnection) => Ok(cfragConnectionIDErr),
        Err(_) => Ok(cfragNoSymbolErr),
    }
}

/// The library stays loaded, and its term routine runs when the program ends.
fn CloseConnection(env: &mut Env, connection: Ptr<u32>) -> Result<OSErr, Halt> {
    if env
        .ask(Question::Connection(ConnectionId(
            env.memory.read(connection)?,
        )))?
        .is_err()
    {
        return Ok(cfragConnectionIDErr);
    }
    env.memory.write(connection, 0)?;
    Ok(noErr)
}
