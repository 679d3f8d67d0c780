//! Finds the value of a variable in a frame.

use gimli::{BigEndian, EndianSlice, EvaluationResult as Need, Piece};
use swift9_dwarf::{ENCODING, Location, Type, Unit, Variable};
use swift9_heap::Addr;
use swift9_heap::values::{Surroundings, ValueType};
use swift9_machine::Address;

use super::{Datum, Native, unsigned};
use crate::debuggee::{Debuggee, Site};
use crate::replay::Frame;

const OPTIMISED_OUT: &str = "optimised out";
/// The most steps of one expression, which may have a loop.
const MAX_STEPS: u32 = 1000;
/// The most bytes of one variable that are read at once.
const MAX_SIZE: u32 = 1 << 20;
/// How the variable that holds a generic parameter's metadata is named, before its depth and index.
const GENERIC: &str = "$τ_";

type Found<T> = Result<T, String>;
type Bytes<'a> = EndianSlice<'a, BigEndian>;

impl Debuggee {
    /// The value of `variable`, which is a global of `unit` unless it is declared at a `site`.
    pub fn variable(&self, unit: &Unit, variable: &Variable, site: Option<&Site>) -> Datum {
        let (types, frame) = (&self.index.sources.types, site.map(|site| &site.frame));
        let read = || {
            let ty = variable.ty.ok_or("its type is not recorded")?;
            let Type::Swift(name) = &types[ty] else {
                let (bytes, address) = self.bytes(variable, types.size(ty).min(MAX_SIZE), frame)?;
                return Ok(Datum::Native(Native { ty, bytes, address }));
            };
            let ty = self.swift_type(name, &unit.aliases, &self.generics(site))?;
            let (bytes, address) = self.bytes(variable, ty.size(), frame)?;
            Ok(Datum::Swift(ty.value(&bytes, address.map(|it| Addr(it.0)))))
        };
        read().unwrap_or_else(Datum::Missing)
    }

    pub fn swift_type(
        &self,
        name: &str,
        aliases: &[(String, String)],
        generics: &[((u32, u32), Addr)],
    ) -> Found<ValueType> {
        let function_name = |at: Addr| Some(self.loaded.function_at(Address(at.0))?.1.into());
        let mut around = Surroundings::default();
        (around.aliases, around.generics, around.function_name) =
            (aliases, generics, &function_name);
        self.values(|values| values.type_named(name, around))?
    }

    /// The metadata of each generic parameter at `site`, by depth and index.
    fn generics(&self, site: Option<&Site>) -> Vec<((u32, u32), Addr)> {
        let (level, frame) = (site.and_then(|it| self.level(it)), site.map(|it| &it.frame));
        let argument = |variable: &Variable| {
            let (depth, index) = variable.name.strip_prefix(GENERIC)?.split_once('_')?;
            let (bytes, _) = self.bytes(variable, 4, frame).ok()?;
            let metadata = Addr(u32::from_be_bytes(*bytes.first_chunk()?));
            Some(((depth.parse().ok()?, index.parse().ok()?), metadata))
        };
        (level
            .iter()
            .flat_map(|level| level.variables())
            .filter_map(argument))
        .collect()
    }

    /// The `size` bytes of `variable`, and their address if they are in one piece in memory.
    fn bytes(
        &self,
        variable: &Variable,
        size: u32,
        frame: Option<&Frame>,
    ) -> Found<(Vec<u8>, Option<Address>)> {
        match &variable.location {
            _ if size == 0 => return Ok((Vec::new(), None)),
            Location::Constant(bytes) => return Ok((last(bytes, size), None)),
            _ => {}
        }
        let expression = variable.location.at(frame.map_or(0, |frame| frame.pc.0));
        let pieces = self.pieces(expression.ok_or(OPTIMISED_OUT)?, frame, true)?;
        let (mut bytes, mut address) = (Vec::new(), None);
        for piece in &pieces {
            let left = size.saturating_sub(bytes.len() as u32);
            let own = piece
                .size_in_bits
                .map_or(left, |bits| (bits / 8).min(left.into()) as u32);
            bytes.extend(match piece.location {
                gimli::Location::Address { address: at } => {
                    let at = Address(at as u32);
                    address = (pieces.len() == 1).then_some(at);
                    self.read_all(at, own)?
                }
                gimli::Location::Register { register } => {
                    let held = frame
                        .and_then(|it| it.register(register))
                        .ok_or(OPTIMISED_OUT)?;
                    match (held[..].try_into(), own) {
                        // A floating-point register holds every number as a double.
                        (Ok(double), 4) => (f64::from_be_bytes(double) as f32).to_be_bytes().into(),
                        _ => last(&held, own),
                    }
                }
                gimli::Location::Value { value } => {
                    last(&value.to_u64(u64::MAX).map_err(damaged)?.to_be_bytes(), own)
                }
                gimli::Location::Bytes { value } => last(&value, own),
                // Padding has no place either, and is never as large as a word.
                gimli::Location::Empty if own < 4 && pieces.len() > 1 => vec![0; own as usize],
                _ => return Err(OPTIMISED_OUT.into()),
            });
        }
        match bytes.len() < size as usize {
            true => Err(OPTIMISED_OUT.into()),
            false => Ok((bytes, address)),
        }
    }

    pub(super) fn read_all(&self, start: Address, size: u32) -> Found<Vec<u8>> {
        let bytes = self.read(start, size).map_err(|error| error.to_string())?;
        match bytes.len() == size as usize {
            true => Ok(bytes),
            false if start.is_null() => Err("not initialised".into()),
            false => Err(format!("the memory at {start} cannot be read")),
        }
    }

    /// A frame base may not itself use one, which `has_base` sees to.
    fn pieces<'a>(
        &self,
        expression: &'a [u8],
        frame: Option<&Frame>,
        has_base: bool,
    ) -> Found<Vec<Piece<Bytes<'a>>>> {
        let mut evaluation = gimli::Evaluation::new(Bytes::new(expression, BigEndian), ENCODING);
        evaluation.set_max_iterations(MAX_STEPS);
        let register = |it| {
            frame
                .and_then(|frame| frame.register(it))
                .map(|bytes| unsigned(&bytes))
                .ok_or(OPTIMISED_OUT)
        };
        let mut need = evaluation.evaluate();
        loop {
            need = match need.map_err(damaged)? {
                Need::Complete => return Ok(evaluation.result()),
                Need::RequiresRelocatedAddress(at) => evaluation.resume_with_relocated_address(at),
                Need::RequiresMemory { address, size, .. } => {
                    let bytes = self.read_all(Address(address as u32), size.into())?;
                    evaluation.resume_with_memory(gimli::Value::Generic(unsigned(&bytes)))
                }
                Need::RequiresRegister { register: it, .. } => {
                    evaluation.resume_with_register(gimli::Value::Generic(register(it)?))
                }
                Need::RequiresFrameBase if has_base => {
                    let function = frame.and_then(|frame| self.index.function_at(frame.pc));
                    let base =
                        self.pieces(&function.ok_or(OPTIMISED_OUT)?.frame_base, frame, false)?;
                    evaluation.resume_with_frame_base(match base.first().map(|it| it.location) {
                        Some(gimli::Location::Register { register: it }) => register(it)?,
                        Some(gimli::Location::Address { address }) => address,
                        _ => return Err(OPTIMISED_OUT.into()),
                    })
                }
                _ => return Err(OPTIMISED_OUT.into()),
            };
        }
    }
}

fn damaged(error: gimli::Error) -> String {
    format!("its location is damaged: {error}")
}

/// The low `size` bytes of a big-endian number.
fn last(bytes: &[u8], size: u32) -> Vec<u8> {
    let mut all = vec![0; (size as usize).saturating_sub(bytes.len())];
    all.extend(&bytes[bytes.len().saturating_sub(size as usize)..]);
    all
}
