//! What a descriptor holds, and how one kind becomes another.

use crate::call::*;

pub const NULL: OsType = OsType(*b"null");
pub const ANY: OsType = OsType(*b"****");
pub const LIST: OsType = OsType(*b"list");
pub const RECORD: OsType = OsType(*b"reco");
pub const EVENT: OsType = OsType(*b"aevt");
pub const TYPE: OsType = OsType(*b"type");

pub const errAECoercionFail: OSErr = -1700;
pub const errAEDescNotFound: OSErr = -1701;
const errAECorruptData: OSErr = -1702;
pub const errAEWrongDataType: OSErr = -1703;

records! {
    AEDesc { descriptorType: u32 = 0, dataHandle: Address = 4 }
}

#[derive(Clone, Debug)]
pub struct Value {
    pub kind: OsType,
    pub data: Vec<u8>,
}

/// An element of a list, a field of a record, or a parameter or attribute of an event.
#[derive(Clone)]
pub struct Member {
    pub key: OsType,
    pub is_attribute: bool,
    pub value: Value,
}

impl AEDesc {
    pub const SIZE: u32 = 8;

    pub fn read(self, env: &Env) -> Result<Value> {
        let data = match env.get(self.dataHandle())? {
            Address::NULL => Vec::new(),
            handle => env.contents(handle.cast())?.into(),
        };
        Ok(Value {
            kind: OsType::from_word(env.get(self.descriptorType())?),
            data,
        })
    }

    /// Makes it a new descriptor, or a null one if there is no value.
    pub fn create(self, env: &mut Env, value: Outcome<Value>) -> Outcome {
        env.set(self.descriptorType(), NULL.to_word())?;
        env.set(self.dataHandle(), Address::NULL)?;
        let value = value?;
        if value.kind != NULL {
            let handle = handles::with_contents(env, &value.data)?;
            env.set(
                self.dataHandle(),
                (!handle.is_null())
                    .then_some(handle.address())
                    .ok_or(memFullErr)?,
            )?;
        }
        Ok(env.set(self.descriptorType(), value.kind.to_word())?)
    }

    pub fn dispose(self, env: &mut Env) -> Outcome {
        env.dispose(env.get(self.dataHandle())?)?;
        self.create(env, Ok(Value::new(NULL, &[])))
    }

    /// Changes the members of a list, a record or an event.
    pub fn change(
        self,
        env: &mut Env,
        change: impl FnOnce(&mut Vec<Member>) -> Outcome,
    ) -> Outcome {
        let value = self.read(env)?;
        let mut members = value.members()?;
        change(&mut members)?;
        succeed(env.refill(
            env.get(self.dataHandle())?.cast(),
            &Value::holding(value.kind, &members).data,
        ))
    }
}

impl Member {
    pub fn parameter(key: &[u8; 4], value: Value) -> Self {
        Self {
            key: OsType(*key),
            is_attribute: false,
            value,
        }
    }

    pub fn attribute(key: &[u8; 4], value: Value) -> Self {
        Self {
            is_attribute: true,
            ..Self::parameter(key, value)
        }
    }
}

impl Value {
    pub fn new(kind: OsType, data: &[u8]) -> Self {
        Self {
            kind,
            data: data.into(),
        }
    }

    pub fn holding(kind: OsType, members: &[Member]) -> Self {
        let mut data = Vec::new();
        for Member {
            key,
            is_attribute,
            value,
        } in members
        {
            data.put(key.to_word())
                .put(u8::from(*is_attribute))
                .put(value.kind.to_word());
            data.put(value.data.len() as u32).extend(&value.data);
        }
        Self { kind, data }
    }

    pub fn members(&self) -> Outcome<Vec<Member>> {
        if ![LIST, RECORD, EVENT].contains(&self.kind) {
            return Err(errAEWrongDataType.into());
        }
        let (mut cursor, mut members) = (Cursor::new(&self.data, "descriptor"), Vec::new());
        while !cursor.rest().is_empty() {
            let mut read = || {
                let (key, is_attribute, kind, len) = (
                    cursor.array()?,
                    cursor.u8()? != 0,
                    cursor.array()?,
                    cursor.u32()?,
                );
                cursor.take(len.into()).map(|data| Member {
                    key: OsType(key),
                    is_attribute,
                    value: Self::new(OsType(kind), data),
                })
            };
            members.push(read().map_err(|_| errAECorruptData)?);
        }
        Ok(members)
    }

    pub fn member(&self, key: OsType, is_attribute: bool) -> Outcome<Self> {
        let found = self
            .members()?
            .into_iter()
            .find(|it| (it.key, it.is_attribute) == (key, is_attribute));
        Ok(found.ok_or(errAEDescNotFound)?.value)
    }

    fn number(&self) -> Option<i64> {
        match (&self.kind.0, &self.data[..]) {
            (b"shor", &[a, b]) => Some(i16::from_be_bytes([a, b]).into()),
            (b"long", &[a, b, c, d]) => Some(i32::from_be_bytes([a, b, c, d]).into()),
            (b"magn", &[a, b, c, d]) => Some(u32::from_be_bytes([a, b, c, d]).into()),
            (b"bool", &[flag]) => Some((flag != 0).into()),
            (b"true", _) => Some(1),
            (b"fals", _) => Some(0),
            (b"TEXT", text) => str::from_utf8(text).ok()?.trim().parse().ok(),
            _ => None,
        }
    }

    pub fn coerced(self, env: &mut Env, kind: OsType) -> Outcome<Self> {
        let number = || self.number().ok_or(errAECoercionFail);
        let data = match (&self.kind.0, &kind.0) {
            _ if kind == ANY || kind == self.kind => return Ok(self),
            (_, b"list") => return Ok(Self::holding(LIST, &[Member::parameter(&ANY.0, self)])),
            (b"aevt", b"reco") | (b"type" | b"enum" | b"keyw", b"type" | b"enum" | b"keyw") => {
                self.data
            }
            (b"alis", b"fss ") => spec_for_alias(env, &self.data)?,
            (b"fss ", b"alis") => alias_for_spec(env, &self.data)?,
            (_, b"shor") => i16::try_from(number()?)
                .map_err(|_| errAECoercionFail)?
                .to_be_bytes()
                .into(),
            (_, b"long") => i32::try_from(number()?)
                .map_err(|_| errAECoercionFail)?
                .to_be_bytes()
                .into(),
            (_, b"magn") => u32::try_from(number()?)
                .map_err(|_| errAECoercionFail)?
                .to_be_bytes()
                .into(),
            (_, b"doub") => (number()? as f64).to_be_bytes().into(),
            (_, b"bool") => vec![(number()? != 0).into()],
            (_, b"TEXT") => number()?.to_string().into(),
            _ => return Err(errAECoercionFail.into()),
        };
        Ok(Self { kind, data })
    }
}
