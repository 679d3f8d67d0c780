//! Puts arguments in the place of generic parameters, and looks up associated types.

use std::rc::Rc;

use swift9_abi::Memory;
use swift9_abi::records::{ClassDescriptor, Conformance, Context, ContextKind};
use swift9_abi::records::{MangledName, Metadata, Protocol};
use swift9_abi::types::{Element, Type, TypeRef};
use swift9_formats::text::printable;

use super::{Layouts, Unknown};

/// Marks a witness that is still a mangled name.
const UNRESOLVED: u32 = 1;
/// Starts a name that is in terms of the protocol's `Self`.
const IN_PROTOCOL: u8 = 0xFF;

/// The arguments of the generic parameters in scope, by depth and index.
#[derive(Clone, Default)]
pub struct Scope {
    arguments: Vec<((u32, u32), TypeRef)>,
    /// Inside `repeat`, which element of each pack is meant.
    element: Option<usize>,
}

impl Scope {
    /// Gives `parameter` an argument. Any other type is ignored.
    pub fn bind(&mut self, parameter: &Type, argument: TypeRef) {
        if let &Type::Parameter { depth, index } = parameter {
            self.arguments.push(((depth, index), argument));
        }
    }

    fn get(&self, depth: u32, index: u32) -> Option<&TypeRef> {
        let (_, argument) = self
            .arguments
            .iter()
            .find(|(at, _)| *at == (depth, index))?;
        match (&**argument, self.element) {
            (Type::Pack(types), Some(element)) => types.get(element),
            _ => Some(argument),
        }
    }
}

impl Layouts<'_> {
    /// The scope inside `context`, given its arguments from the outermost on.
    pub(super) fn scope(&self, context: Context, arguments: &[TypeRef]) -> Scope {
        let mut start = 0;
        let depths = (0..).zip(self.program.types().depth_counts(context));
        let places = depths.flat_map(|(depth, end)| {
            (0..end - std::mem::replace(&mut start, end)).map(move |index| (depth, index))
        });
        Scope {
            arguments: places.zip(arguments.iter().cloned()).collect(),
            element: None,
        }
    }

    pub(super) fn parse(&self, name: Option<MangledName>) -> Result<TypeRef, Unknown> {
        let name = name.ok_or("a field's type is not recorded")?;
        (self.program.types().parse(name))
            .map_err(|error| printable(&format!("a field's type is unreadable: {error}")).into())
    }

    /// The outermost structure of `ty`, if it is metadata that has any.
    pub fn opened(&self, ty: &TypeRef) -> TypeRef {
        match **ty {
            Type::Metadata(metadata) => self.program.types().describe(metadata),
            _ => None,
        }
        .map_or_else(|| ty.clone(), Rc::new)
    }

    /// What is not known stays as it is: a layout may not depend on it, as `[T]`'s does not.
    pub(super) fn substitute(&mut self, ty: &TypeRef, scope: &Scope) -> Result<TypeRef, Unknown> {
        self.nested(|this| {
            Ok(Rc::new(match &**ty {
                &Type::Parameter { depth, index } => {
                    this.program.spend(scope.arguments.len() as u32)?;
                    return Ok(scope.get(depth, index).unwrap_or(ty).clone());
                }
                Type::Nominal(context, arguments) if !arguments.is_empty() => {
                    Type::Nominal(*context, this.substitute_all(arguments, scope)?)
                }
                Type::Pack(types) => Type::Pack(this.substitute_all(types, scope)?),
                Type::Tuple(elements) => return this.substitute_tuple(elements, scope),
                Type::Function(signature) => {
                    let mut signature = signature.clone();
                    let parameters = signature.parameters.iter_mut().map(|(ty, _)| ty);
                    for part in parameters.chain([&mut signature.result]) {
                        *part = this.substitute(part, scope)?;
                    }
                    Type::Function(signature)
                }
                Type::Metatype(inner) => Type::Metatype(this.substitute(inner, scope)?),
                Type::Reference(ownership, inner) => {
                    Type::Reference(*ownership, this.substitute(inner, scope)?)
                }
                Type::Flagged(_, inner) => return this.substitute(inner, scope),
                Type::Member(base, protocol, name) => {
                    let base = this.substitute(base, scope)?;
                    match this.associated_type(&base, *protocol, name) {
                        Some(witness) => return Ok(witness),
                        None => Type::Member(base, *protocol, name.clone()),
                    }
                }
                Type::Opaque(descriptor, arguments, ordinal) => {
                    let arguments = this.substitute_all(arguments, scope)?;
                    let underlying = this.parse(descriptor.underlying(&*this.program, *ordinal))?;
                    return this.substitute(&underlying, &this.scope(*descriptor, &arguments));
                }
                _ => return Ok(ty.clone()),
            }))
        })
    }

    /// Substitutes a list, in which `repeat` stands for any number of types.
    fn substitute_all(
        &mut self,
        types: &[TypeRef],
        scope: &Scope,
    ) -> Result<Vec<TypeRef>, Unknown> {
        let mut all = Vec::new();
        for ty in types {
            if let Type::Expansion { pattern, count } = &**ty
                && let Type::Pack(pack) = &*self.substitute(count, scope)?
            {
                let mut scope = scope.clone();
                for element in 0..pack.len() {
                    scope.element = Some(element);
                    all.push(self.substitute(pattern, &scope)?);
                }
            } else {
                all.push(self.substitute(ty, scope)?);
            }
        }
        Ok(all)
    }

    fn substitute_tuple(
        &mut self,
        elements: &[Element],
        scope: &Scope,
    ) -> Result<TypeRef, Unknown> {
        let mut all = Vec::new();
        for Element { label, ty } in elements {
            let types = self.substitute_all(std::slice::from_ref(ty), scope)?;
            all.extend(types.into_iter().map(|ty| Element {
                label: label.clone(),
                ty,
            }));
        }
        Ok(match &all[..] {
            [only] if only.label.is_empty() => only.ty.clone(),
            _ => Rc::new(Type::Tuple(all)),
        })
    }

    /// What `context` inherits from, if it is a class that does.
    pub(super) fn superclass(
        &mut self,
        context: Context,
        arguments: &[TypeRef],
    ) -> Option<TypeRef> {
        let m = &*self.program.clone();
        let class = (context.kind(m) == ContextKind::Class).then_some(ClassDescriptor(context.0));
        let superclass = self.parse(class?.superclass_name(m)).ok()?;
        (self.substitute(&superclass, &self.scope(context, arguments))).ok()
    }

    /// The witness of `name` in the conformance of `base`, or of a class that it inherits from.
    fn associated_type(
        &mut self,
        base: &TypeRef,
        protocol: Protocol,
        name: &str,
    ) -> Option<TypeRef> {
        let m = &*self.program.clone();
        let word = protocol.associated_type(m, name)?;
        let mut ty = self.opened(base);
        let (conformance, scope) = loop {
            let Type::Nominal(context, arguments) = &*ty else {
                return None;
            };
            let scope = self.scope(*context, arguments);
            let is_it =
                |each: &Conformance| each.subject(m) == *context && each.protocol(m) == protocol;
            if let Some(conformance) = m.conformances().find(is_it) {
                break (conformance, scope);
            }
            ty = self.superclass(*context, arguments)?;
        };
        let requirement = protocol.requirement(m, word);
        let in_pattern = (conformance.generic_table(m)).is_none_or(|how| word < how.pattern_words);
        let witness = (conformance.resilient_witnesses(m))
            .take(usize::from(u16::MAX))
            .find_map(|(each, witness)| (each == requirement).then_some(witness))
            .or_else(|| in_pattern.then(|| m.pointer(conformance.pattern(m).0.word(word))))
            .or_else(|| requirement.default_witness(m).non_null())?;
        if witness.0 & UNRESOLVED == 0 {
            return Some(Rc::new(Type::Metadata(Metadata(witness).non_null()?)));
        }
        let start = witness.untagged(UNRESOLVED);
        let scope = match m.byte(start) {
            IN_PROTOCOL => Scope {
                arguments: vec![((0, 0), base.clone())],
                element: None,
            },
            _ => scope,
        };
        let witness = self.parse(Some(MangledName::at(m, start))).ok()?;
        self.substitute(&witness, &scope).ok()
    }
}
