//! From a type to its [`Shape`].

use std::rc::Rc;

use swift9_abi::layout::{Layout, VALUE_BUFFER, flags};
use swift9_abi::records::{self, Container, Context, ContextKind, Fields, Kind, Metadata};
use swift9_abi::records::{Field, function_flags};
use swift9_abi::types::{Builtin, Element, Type, TypeRef};
use swift9_abi::{Addr, Memory};
use swift9_formats::text::printable;

use super::enums::Case;
use super::substitute::Scope;
use super::{Key, Layouts, Member, Shape, Style, Unknown};

type Shaped = Result<Rc<Shape>, Unknown>;

/// A stored property or a case, before its type is read.
struct Declared {
    field: Field,
    /// Its name, or its number if names were stripped.
    name: String,
    /// See [`Member::hidden`].
    hidden: bool,
}

fn style(standard_name: &str) -> Style {
    match standard_name.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "Int" => Style::Signed,
        "UInt" => Style::Unsigned,
        "Float" | "Double" => Style::Float,
        "Bool" => Style::Bool,
        "String" => Style::String,
        _ => Style::Structure,
    }
}

impl Layouts<'_> {
    /// The type, layout and bytes of what an existential's `container` holds: the value
    /// itself if it is small, or else a reference to its box.
    pub fn open<'v>(
        &mut self,
        container: &'v [u8],
    ) -> Result<(Type, Rc<Shape>, &'v [u8]), Unknown> {
        let metadata = Metadata(container.pointer(Addr(VALUE_BUFFER)));
        let (ty, layout) = (
            Type::Metadata(metadata),
            metadata.layout(self.program.snapshot),
        );
        self.program.renew();
        let shape = match layout.has(flags::NON_INLINE) {
            _ if layout.stride == 0 => return Err("it has no type".into()),
            true => Rc::new(Shape::reference(0, true)?),
            false => self.shape(&Rc::new(ty.clone()))?,
        };
        let bytes = container.get(..shape.layout.size as usize);
        Ok((ty, shape, bytes.ok_or("its value does not fit")?))
    }

    /// The name of `ty`, as reports show it.
    pub fn name(&self, ty: &Type) -> String {
        self.program.renew();
        self.program.name(ty)
    }

    pub fn shape(&mut self, ty: &TypeRef) -> Shaped {
        let key = match &**ty {
            Type::Metadata(metadata) => Key::Metadata(*metadata),
            Type::Nominal(context, arguments) if arguments.is_empty() => Key::Context(*context),
            _ => Key::Tree(Rc::as_ptr(ty)),
        };
        if let Some((_, known)) = self.shapes.get(&key) {
            return known.clone();
        }
        let shape = self.nested(|this| {
            let shape = this.checked(ty)?;
            this.program.spend(shape.layout.size / 4)?;
            Ok(Rc::new(shape))
        });
        self.shapes.insert(key, (ty.clone(), shape.clone()));
        shape
    }

    /// Computes a layout. Where metadata says otherwise, only its size is trusted.
    fn checked(&mut self, ty: &TypeRef) -> Result<Shape, Unknown> {
        let computed = self.compute(&self.opened(ty));
        let metadata = match **ty {
            Type::Metadata(metadata) => Some(metadata),
            Type::Nominal(context, _) => self.program.constant_metadata(context),
            _ => None,
        };
        let known = metadata.map(|metadata| metadata.layout(&*self.program));
        let Some(known) = known.filter(|it| it.stride > 0 && !it.has(flags::INCOMPLETE)) else {
            return computed;
        };
        let essence = |layout: Layout| (layout.size, layout.extra_inhabitants);
        match computed {
            Ok(mut shape) if essence(shape.layout) == essence(known) => {
                // No field says that a type has `@_alignment`.
                let flags = shape.layout.flags | known.align_mask();
                shape.layout = Layout::new(known.size, flags, known.extra_inhabitants);
                Ok(shape)
            }
            Ok(_) => {
                let why = format!(
                    "the fields of {} do not add up to it",
                    self.program.name(ty)
                );
                Shape::opaque(known, why.into())
            }
            Err(why) => Shape::opaque(known, why),
        }
    }

    fn compute(&mut self, ty: &TypeRef) -> Result<Shape, Unknown> {
        let m = &*self.program.clone();
        match &**ty {
            Type::Nominal(context, arguments) => match context.kind(m) {
                ContextKind::Class => Shape::reference(0, false),
                ContextKind::Struct | ContextKind::Enum => self.nominal(ty, *context, arguments),
                _ => Err("a field's type is no class, struct or enum".into()),
            },
            Type::Tuple(elements) => {
                self.tuple(elements, |this, ty| Ok((ty.clone(), this.shape(ty)?)))
            }
            Type::Function(signature) => {
                Shape::function(signature.flags & function_flags::CONVENTION != 0)
            }
            Type::Metatype(_) => Shape::existential(Container::Metatype, 0),
            Type::Builtin(builtin) => Shape::builtin(*builtin),
            Type::Reference(ownership, inner) => {
                Shape::not_owning(&*self.shape(inner)?, *ownership)
            }
            Type::Accessor(_) => Err("only guest code can name a field's type".into()),
            _ => match self.container(ty) {
                Some((container, tables)) => Shape::existential(container, tables),
                None => Err(format!("the type {} is not known", m.name(ty)).into()),
            },
        }
    }

    /// How an existential holds its value, and the number of its witness tables.
    pub fn container(&self, ty: &TypeRef) -> Option<(Container, u32)> {
        let m = &*self.program;
        let (mut ty, mut is_metatype) = (ty.clone(), false);
        while let Type::ExistentialMetatype(inner) = &*ty {
            (ty, is_metatype) = (self.opened(inner), true);
        }
        let extended = |shape: records::Shape| (shape.container(m), shape.table_count(m));
        let (container, tables) = match &*ty {
            Type::Existential {
                protocols,
                superclass,
                any_object,
            } => {
                let is_object = *any_object
                    || superclass.is_some()
                    || protocols.iter().any(|each| each.is_class_bound(m));
                let container = match protocols[..] {
                    _ if is_object => Container::Class,
                    [only] if only.is_error(m) => Container::Error,
                    _ => Container::Opaque,
                };
                (container, protocols.len() as u32)
            }
            Type::Extended(shape, _) => extended(*shape),
            Type::Metadata(ty) if ty.kind(m) == Kind::EXTENDED_EXISTENTIAL => {
                extended(records::Shape::of(m, *ty))
            }
            _ => return None,
        };
        Some((
            if is_metatype {
                Container::Metatype
            } else {
                container
            },
            tables,
        ))
    }

    fn tuple(
        &mut self,
        elements: &[Element],
        lay_out: impl Fn(&mut Self, &TypeRef) -> Result<(TypeRef, Rc<Shape>), Unknown>,
    ) -> Result<Shape, Unknown> {
        let members = elements.iter().enumerate().map(|(index, element)| {
            let (ty, shape) = lay_out(self, &element.ty)?;
            let name = match element.label.as_str() {
                "" => index.to_string(),
                label => printable(label),
            };
            Ok(Member::unplaced(name, ty, shape, false))
        });
        Shape::record(members.collect::<Result<_, Unknown>>()?)
    }

    /// The type and layout of a field that is declared as `declared`. A metatype that is
    /// written out and has only one value takes no room, though it would as an argument.
    pub fn lowered(
        &mut self,
        declared: &TypeRef,
        scope: &Scope,
    ) -> Result<(TypeRef, Rc<Shape>), Unknown> {
        let ty = self.substitute(declared, scope)?;
        let repeats = |each: &Element| matches!(*each.ty, Type::Expansion { .. });
        let shape = match &**declared {
            Type::Metatype(instance) if self.has_no_subtypes(instance) => {
                Shape::record(Vec::new())?
            }
            Type::Tuple(elements) if !elements.iter().any(repeats) => self.nested(|this| {
                this.tuple(elements, |this, element| this.lowered(element, scope))
            })?,
            _ => return Ok((ty.clone(), self.shape(&ty)?)),
        };
        self.program.spend(shape.layout.size / 4)?;
        Ok((ty, Rc::new(shape)))
    }

    fn has_no_subtypes(&self, mut ty: &Type) -> bool {
        while let Type::Metatype(instance) = ty {
            ty = instance;
        }
        match ty {
            Type::Nominal(context, _) => context.kind(&*self.program) != ContextKind::Class,
            Type::Parameter { .. } | Type::Member(..) | Type::Opaque(..) => false,
            _ => true,
        }
    }

    /// The reflection record of `context`, and its fields.
    fn declared(&self, ty: &Type, context: Context) -> Result<(Fields, Vec<Declared>), Unknown> {
        let m = &*self.program;
        let missing = || format!("{} has no reflection record", m.name(ty));
        let fields = context.fields(m).ok_or_else(missing)?;
        let standard = m.standard_name(context);
        let is_private = |name: &str| name.starts_with('_');
        let is_plumbing = standard.is_some()
            && (context.ancestors(m))
                .filter(|each| each.is_type(m))
                .any(|each| is_private(&m.text(each.name(m))));
        let is_optional = standard.as_deref() == Some("Optional");
        let all = (0..).map_while(|index| {
            let field = fields.get(m, index)?;
            let name =
                (field.name(m).non_null()).map_or_else(|| format!("#{index}"), |at| m.text(at));
            let hidden = is_plumbing || is_optional || standard.is_some() && is_private(&name);
            Some(Declared {
                field,
                name,
                hidden,
            })
        });
        Ok((fields, all.collect()))
    }

    /// The stored properties that `context` declares, not yet placed.
    pub(super) fn members(
        &mut self,
        ty: &Type,
        context: Context,
        arguments: &[TypeRef],
    ) -> Result<Vec<Member>, Unknown> {
        let scope = self.scope(context, arguments);
        let (_, fields) = self.declared(ty, context)?;
        let members = fields.into_iter().map(
            |Declared {
                 field,
                 name,
                 hidden,
             }| {
                let declared = self.parse(field.type_name(&*self.program))?;
                let (ty, shape) = self.lowered(&declared, &scope)?;
                Ok(Member::unplaced(name, ty, shape, hidden))
            },
        );
        members.collect()
    }

    /// The stored properties of the class `ty`, inherited ones first and not yet placed.
    pub fn class_members(&mut self, ty: &TypeRef) -> Vec<Member> {
        let (mut all, mut ty) = (Vec::new(), self.opened(ty));
        for _ in 0..super::MAX_DEPTH {
            let Type::Nominal(context, arguments) = &*ty else {
                break;
            };
            all.splice(
                ..0,
                self.members(&ty, *context, arguments).unwrap_or_default(),
            );
            let Some(parent) = self.superclass(*context, arguments) else {
                break;
            };
            ty = self.opened(&parent);
        }
        all
    }

    fn nominal(
        &mut self,
        ty: &Type,
        context: Context,
        arguments: &[TypeRef],
    ) -> Result<Shape, Unknown> {
        let m = &*self.program.clone();
        if context.kind(m) == ContextKind::Enum {
            return self.cases(ty, context, arguments);
        }
        let mut shape = Shape::record(self.members(ty, context, arguments)?)?;
        shape.style = m
            .standard_name(context)
            .map_or(Style::Structure, |name| style(&name));
        if context.module_name(m) == "__C" {
            // C promises nothing of its padding, or of what a `bool` or a pointer holds.
            shape.spare.fill(0);
            shape.layout.extra_inhabitants = 0;
        }
        Ok(shape)
    }

    fn cases(
        &mut self,
        ty: &Type,
        context: Context,
        arguments: &[TypeRef],
    ) -> Result<Shape, Unknown> {
        let m = &*self.program.clone();
        let (record, fields) = self.declared(ty, context)?;
        let with_payload = &fields[..fields.len().min(context.case_counts(m).0 as usize)];
        let mut payloads_for = |arguments: &[TypeRef]| {
            let scope = self.scope(context, arguments);
            let payloads =
                with_payload
                    .iter()
                    .map(|Declared { field, .. }| match field.is_indirect(m) {
                        true => Ok(Rc::new(Shape::reference(0, true)?)),
                        false => Ok(self.lowered(&self.parse(field.type_name(m))?, &scope)?.1),
                    });
            payloads.collect::<Result<Vec<_>, Unknown>>()
        };
        let payloads = payloads_for(arguments)?;
        let spare_from = match (record.is_fixed_multi_payload(m), arguments) {
            (false, _) => Vec::new(),
            (true, []) => payloads.clone(),
            // One layout serves all arguments. So a parameter that is stored is bound to
            // classes, and the compiler takes no spare bits from such a one.
            (true, _) => {
                let reference = Rc::new(Type::Builtin(Builtin::BridgeObject));
                payloads_for(&vec![reference; arguments.len()])?
            }
        };
        let mut payloads = payloads.into_iter();
        let scope = self.scope(context, arguments);
        let cases = fields.into_iter().map(
            |Declared {
                 field,
                 name,
                 hidden,
             }| {
                let payload = payloads.next();
                let declared = payload.as_ref().and(self.parse(field.type_name(m)).ok());
                let ty = declared.and_then(|ty| self.substitute(&ty, &scope).ok());
                Case {
                    name,
                    payload,
                    carries: ty.map(|ty| (ty, field.is_indirect(m))),
                    hidden,
                }
            },
        );
        Shape::enumeration(cases.collect(), &spare_from)
    }
}
