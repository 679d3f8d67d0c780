//! What Apple's `crt1` asks of dyld and of the key manager. The executable is the only image.

use swift9_machine::{Address, BadAccess, Ptr};

use crate::callback::Reentry;
use crate::library::{Export, functions};
use crate::loader::Question;
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    _dyld_func_lookup,
    _dyld_image_count = |_: &mut Env| 1u32,
    _dyld_get_image_header,
    _dyld_get_image_name,
    _dyld_get_image_vmaddr_slide = |_: &mut Env| 0u32,
    // No image is ever removed.
    _dyld_register_func_for_remove_image = |_: &mut Env| (),
    NSIsSymbolNameDefined,
    NSIsSymbolNameDefinedWithHint = NSIsSymbolNameDefined,
    NSLookupAndBindSymbol,
    NSLookupAndBindSymbolWithHint = NSLookupAndBindSymbol,
    NSAddressOfSymbol = |_: &mut Env, symbol: Address| symbol,
    // The table of keys starts empty, and no unwinder here would read the sections.
    _init_keymgr = |_: &mut Env| (),
    __keymgr_dwarf2_register_sections = |_: &mut Env| (),
    _keymgr_get_and_lock_processwide_ptr,
    _keymgr_set_and_unlock_processwide_ptr,
];

pub const CALLING_BACK: &[Export] = functions![async: _dyld_register_func_for_add_image];

const HEADER: &str = "_mh_execute_header";

/// The address of a symbol of the executable or of its libraries, or null.
fn find(env: &mut Env, name: &[u8]) -> Result<Address, Halt> {
    let answer = env.ask(Question::DarwinSymbol(String::from_utf8_lossy(name).into()))?;
    Ok(answer.map_or(Address::NULL, |found| found.address))
}

/// `__dyld_NSFoo` is the function `NSFoo`, and `__dyld_foo` is `_dyld_foo`.
fn _dyld_func_lookup(env: &mut Env, name: Address, result: Ptr<Address>) -> Result<bool, Halt> {
    let name = env.memory.c_string(name)?;
    let prefix = if name.starts_with(b"__dyld_NS") {
        "__dyld_"
    } else {
        "_"
    };
    let name = name
        .strip_prefix(prefix.as_bytes())
        .unwrap_or(name)
        .to_vec();
    let function = find(env, &name)?;
    env.memory.write(result, function)?;
    Ok(!function.is_null())
}

fn _dyld_get_image_header(env: &mut Env, index: u32) -> Result<Address, Halt> {
    if index > 0 {
        Ok(Address::NULL)
    } else {
        find(env, HEADER.as_bytes())
    }
}

fn _dyld_get_image_name(env: &mut Env, index: u32) -> Result<Address, BadAccess> {
    if index > 0 {
        Ok(Address::NULL)
    } else {
        crate::std_c_lib::process::program_name(env)
    }
}

async fn _dyld_register_func_for_add_image(guest: Reentry, function: Address) -> Result<(), Halt> {
    let header = guest
        .ask(Question::DarwinSymbol(HEADER.into()))
        .await
        .unwrap_or_default();
    guest.call(function, (header.address, 0u32)).await
}

/// An `NSSymbol` is the symbol's address.
fn NSLookupAndBindSymbol(env: &mut Env, name: Address) -> Result<Address, Halt> {
    match env.memory.c_string(name)?.to_vec().strip_prefix(b"_") {
        Some(name) => find(env, name),
        None => Ok(Address::NULL),
    }
}

fn NSIsSymbolNameDefined(env: &mut Env, name: Address) -> Result<bool, Halt> {
    Ok(!NSLookupAndBindSymbol(env, name)?.is_null())
}

fn _keymgr_get_and_lock_processwide_ptr(env: &mut Env, key: u16) -> Address {
    env.state.loader.keys.get(&key).copied().unwrap_or_default()
}

fn _keymgr_set_and_unlock_processwide_ptr(env: &mut Env, key: u16, value: Address) -> i32 {
    env.state.loader.keys.insert(key, value);
    0
}
