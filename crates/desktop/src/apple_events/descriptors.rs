//! The calls that build and read descriptors.

use super::value::*;
use crate::call::*;

pub const EXPORTS: &[Export] = functions![
    AECreateDesc =
        |env: &mut Env, Given(value): Given, result: AEDesc| result.create(env, Ok(value)),
    AECreateList =
        |env: &mut Env, _factor: Address, _size: u32, is_record: bool, result: AEDesc| {
            result.create(
                env,
                Ok(Value::holding(if is_record { RECORD } else { LIST }, &[])),
            )
        },
    AEDisposeDesc = |env: &mut Env, descriptor: AEDesc| descriptor.dispose(env),
    AEDuplicateDesc =
        |env: &mut Env, from: AEDesc, result: AEDesc| AECoerceDesc(env, from, ANY, result),
    AECoerceDesc,
    AECoercePtr = |env: &mut Env, Given(value): Given, kind: OsType, result: AEDesc| as_descriptor(
        env,
        Ok(value),
        kind,
        result
    ),
    AECountItems = |env: &mut Env, list: AEDesc, result: Ptr<u32>| -> Outcome {
        let count = list
            .read(env)?
            .members()?
            .iter()
            .filter(|it| !it.is_attribute)
            .count();
        Ok(env.set(result, count as u32)?)
    },
    AEPutPtr = |env: &mut Env, list: AEDesc, index: u32, Given(value): Given| put_nth(
        env, list, index, value
    ),
    AEPutDesc = |env: &mut Env, list: AEDesc, index: u32, value: AEDesc| put_nth(
        env,
        list,
        index,
        value.read(env)?
    ),
    AEGetNthPtr =
        |env: &mut Env, list: AEDesc, index: u32, kind: OsType, key: Ptr<u32>, buffer: Buffer| {
            let value = nth(env, list, index, key);
            buffer.fill(env, value, kind)
        },
    AEGetNthDesc =
        |env: &mut Env, list: AEDesc, index: u32, kind: OsType, key: Ptr<u32>, result: AEDesc| {
            let value = nth(env, list, index, key);
            as_descriptor(env, value, kind, result)
        },
    AESizeOfNthItem = |env: &mut Env, list: AEDesc, index: u32, kind: Ptr<u32>, size: Ptr<u32>| {
        let value = nth(env, list, index, Address::NULL.cast())?;
        describe(env, &value, kind, size)
    },
    AEDeleteItem = |env: &mut Env, list: AEDesc, index: u32| list
        .change(env, |all| place(all, index).map(|at| drop(all.remove(at)))),
    AEPutParamPtr = put_given::<false>,
    AEPutParamDesc = put_descriptor::<false>,
    AEGetParamPtr = get_into_buffer::<false>,
    AEGetParamDesc = get_descriptor::<false>,
    AESizeOfParam = size_of::<false>,
    AEPutAttributePtr = put_given::<true>,
    AEPutAttributeDesc = put_descriptor::<true>,
    AEGetAttributePtr = get_into_buffer::<true>,
    AEGetAttributeDesc = get_descriptor::<true>,
    AESizeOfAttribute = size_of::<true>,
    AEDeleteParam = |env: &mut Env, record: AEDesc, key: OsType| record.change(env, |all| {
        let at = all
            .iter()
            .position(|it| it.key == key && !it.is_attribute)
            .ok_or(errAEDescNotFound)?;
        all.remove(at);
        Ok(())
    }),
];

pub const CARBON: &[Export] = functions![
    AEGetDescDataSize =
        |env: &mut Env, descriptor: AEDesc| descriptor.read(env).map(|it| it.data.len() as u32),
    AEGetDescData = |env: &mut Env, descriptor: AEDesc, start: Address, room: u32| {
        let (value, nowhere) = (descriptor.read(env)?, Address::NULL.cast());
        Buffer {
            kind: nowhere,
            start,
            room,
            size: nowhere,
        }
        .fill(env, Ok(value), ANY)
    },
];

const errAEIllegalIndex: OSErr = -1719;

/// A value that is passed as a type, a pointer and a size.
#[derive(Debug)]
struct Given(Value);

impl Argument for Given {
    fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess> {
        Ok(Self(
            match (
                arguments.next(env)?,
                arguments.next(env)?,
                arguments.next::<i32>(env)?,
            ) {
                (kind, Address::NULL, _) | (kind, _, ..=0) => Value::new(kind, &[]),
                (kind, start, size) => Value::new(kind, env.memory.bytes(start, size as u32)?),
            },
        ))
    }
}

/// Where a value is to go.
#[derive(Debug)]
struct Buffer {
    kind: Ptr<u32>,
    start: Address,
    room: u32,
    size: Ptr<u32>,
}

impl Argument for Buffer {
    fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess> {
        Ok(Self {
            kind: arguments.next(env)?,
            start: arguments.next(env)?,
            room: arguments.next(env)?,
            size: arguments.next(env)?,
        })
    }
}

impl Buffer {
    fn fill(self, env: &mut Env, value: Outcome<Value>, kind: OsType) -> Outcome {
        let value = value?.coerced(env, kind)?;
        if let data @ [_, ..] = &value.data[..value.data.len().min(self.room as usize)] {
            env.memory.write_bytes(self.start, data)?;
        }
        describe(env, &value, self.kind, self.size)
    }
}

fn describe(env: &mut Env, value: &Value, kind: Ptr<u32>, size: Ptr<u32>) -> Outcome {
    env.write_optional(kind, value.kind.to_word())?;
    Ok(env.write_optional(size, value.data.len() as u32)?)
}

fn as_descriptor(env: &mut Env, value: Outcome<Value>, kind: OsType, result: AEDesc) -> Outcome {
    let value = value.and_then(|it| it.coerced(env, kind));
    result.create(env, value)
}

fn AECoerceDesc(env: &mut Env, from: AEDesc, kind: OsType, result: AEDesc) -> Outcome {
    as_descriptor(env, Ok(from.read(env)?), kind, result)
}

/// Where item `index` is, counting from 1.
fn place(all: &[Member], index: u32) -> Outcome<usize> {
    let mut items = all.iter().enumerate().filter(|it| !it.1.is_attribute);
    Ok(items
        .nth((index as usize).wrapping_sub(1))
        .ok_or(errAEIllegalIndex)?
        .0)
}

fn nth(env: &mut Env, list: AEDesc, index: u32, key: Ptr<u32>) -> Outcome<Value> {
    let mut all = list.read(env)?.members()?;
    let member = all.swap_remove(place(&all, index).map_err(|_| errAEDescNotFound)?);
    env.write_optional(key, member.key.to_word())?;
    Ok(member.value)
}

fn put_nth(env: &mut Env, list: AEDesc, index: u32, value: Value) -> Outcome {
    list.change(env, |all| match index as usize {
        it if it == 0 || it == all.len() + 1 => {
            all.push(Member::parameter(&ANY.0, value));
            Ok(())
        }
        _ => place(all, index).map(|at| all[at].value = value),
    })
}

fn put(env: &mut Env, record: AEDesc, member: Member) -> Outcome {
    record.change(env, |all| {
        match all
            .iter_mut()
            .find(|it| (it.key, it.is_attribute) == (member.key, member.is_attribute))
        {
            Some(old) => *old = member,
            None => all.push(member),
        }
        Ok(())
    })
}

fn put_given<const ATTRIBUTE: bool>(
    env: &mut Env,
    record: AEDesc,
    key: OsType,
    Given(value): Given,
) -> Outcome {
    put(
        env,
        record,
        Member {
            key,
            is_attribute: ATTRIBUTE,
            value,
        },
    )
}

fn put_descriptor<const ATTRIBUTE: bool>(
    env: &mut Env,
    record: AEDesc,
    key: OsType,
    value: AEDesc,
) -> Outcome {
    put_given::<ATTRIBUTE>(env, record, key, Given(value.read(env)?))
}

fn get_into_buffer<const ATTRIBUTE: bool>(
    env: &mut Env,
    record: AEDesc,
    key: OsType,
    kind: OsType,
    buffer: Buffer,
) -> Outcome {
    buffer.fill(env, record.read(env)?.member(key, ATTRIBUTE), kind)
}

fn get_descriptor<const ATTRIBUTE: bool>(
    env: &mut Env,
    record: AEDesc,
    key: OsType,
    kind: OsType,
    result: AEDesc,
) -> Outcome {
    as_descriptor(env, record.read(env)?.member(key, ATTRIBUTE), kind, result)
}

fn size_of<const ATTRIBUTE: bool>(
    env: &mut Env,
    record: AEDesc,
    key: OsType,
    kind: Ptr<u32>,
    size: Ptr<u32>,
) -> Outcome {
    describe(env, &record.read(env)?.member(key, ATTRIBUTE)?, kind, size)
}
