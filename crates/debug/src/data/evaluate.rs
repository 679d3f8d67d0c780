//! Works out the value of an expression, without running any of the program.

use std::cmp::Ordering;

use swift9_heap::values::{Content, Number, NumberKind, Outline};

use super::{Datum, Expression, Parts};
use crate::debuggee::{Debuggee, Site};
use crate::source::{global_name, is_hidden};

type Evaluated<T = Datum> = Result<T, String>;

fn integer(number: impl Into<i128>) -> Datum {
    Datum::Number(Number::Integer(number.into()))
}

fn boolean(truth: bool) -> Datum {
    Datum::Number(Number::Bool(truth))
}

impl Debuggee {
    pub fn evaluate(&self, expression: &Expression, site: Option<&Site>) -> Evaluated {
        let operand = |inner: &Expression| match self.evaluate(inner, site)? {
            Datum::Missing(why) => Err(why),
            datum => Ok(datum),
        };
        match expression {
            Expression::Literal(datum) => Ok(datum.clone()),
            Expression::Name(name) => self.look_up(name, site),
            Expression::Member(base, name) => match &**base {
                Expression::Name(ty) => (self.global(&format!("{ty}.{name}")))
                    .map_or_else(|| self.member(operand(base)?, name), Ok),
                _ => self.member(operand(base)?, name),
            },
            Expression::Subscript(base, key) => self.subscript(operand(base)?, operand(key)?),
            Expression::Unwrap(optional) => match self.unwrapped(operand(optional)?) {
                Datum::Nil => Err("it is nil".into()),
                datum => Ok(datum),
            },
            Expression::Prefix('*', pointer) => self.subscript(operand(pointer)?, integer(0)),
            Expression::Prefix('!', inner) => Ok(boolean(!self.is_true(operand(inner)?)?)),
            Expression::Prefix('-', inner) => self.infix("-", integer(0), operand(inner)?),
            Expression::Prefix(_, inner) => self.infix("^", integer(-1), operand(inner)?),
            Expression::Infix(operator @ ("&&" | "||"), left, right) => {
                let first = self.is_true(operand(left)?)?;
                let settles = first == (*operator == "||");
                Ok(boolean(if settles {
                    first
                } else {
                    self.is_true(operand(right)?)?
                }))
            }
            Expression::Infix("??", left, right) => match self.unwrapped(operand(left)?) {
                Datum::Nil => operand(right),
                datum => Ok(datum),
            },
            Expression::Infix(operator, left, right) => {
                self.infix(operator, operand(left)?, operand(right)?)
            }
        }
    }

    /// C takes any number but 0 for true.
    pub fn is_true(&self, datum: Datum) -> Evaluated<bool> {
        match self.simplified(datum) {
            Datum::Number(Number::Bool(truth)) => Ok(truth),
            Datum::Number(Number::Integer(number)) => Ok(number != 0),
            Datum::Missing(why) => Err(why),
            other => Err(format!("{} is neither true nor false", self.text(&other))),
        }
    }

    /// Stores a number in the variable or the field `target`, and gives it as it was stored.
    pub fn assign(&mut self, target: &Datum, new: Datum) -> Evaluated<Number> {
        let kind = match target {
            Datum::Native(native) => native.kind(&self.index.sources.types),
            Datum::Swift(value) => match self.values(|values| values.outline(value.ty()))? {
                Outline::Number(kind) => Some(kind),
                _ => None,
            },
            _ => None,
        };
        let kind = kind.ok_or("only numbers and Booleans can be changed")?;
        let region = target
            .region()
            .ok_or("it is not in memory, so it cannot be changed")?;
        let (size, new) = (region.len as usize, self.simplified(new));
        let bytes = match (kind, &new) {
            (NumberKind::Bool, &Datum::Number(Number::Bool(truth))) => Some(vec![truth.into()]),
            (NumberKind::Float, &Datum::Number(number)) => real(number).map(|it| match size {
                4 => (it as f32).to_be_bytes().into(),
                _ => it.to_be_bytes().into(),
            }),
            (_, &Datum::Number(wanted @ Number::Integer(number))) => {
                let bytes = number.to_be_bytes()[16 - size.min(16)..].to_vec();
                Some(bytes).filter(|bytes| kind.read(bytes) == Some(wanted))
            }
            _ => None,
        };
        let bytes = bytes.ok_or_else(|| format!("it cannot hold {}", self.text(&new)))?;
        let written = self
            .write(region.start, &bytes)
            .map_err(|it| it.to_string())?;
        kind.read(&bytes)
            .filter(|_| written)
            .ok_or("its memory cannot be written".into())
    }

    fn look_up(&self, name: &str, site: Option<&Site>) -> Evaluated {
        let level = site.and_then(|site| self.level(site));
        let local = |name: &str| {
            let level = level.as_ref()?;
            let variable = level
                .variables()
                .find(|it| it.name == name && !is_hidden(it))?;
            Some(self.variable(level.unit, variable, site))
        };
        let register = || {
            let number = name
                .strip_prefix("$r")?
                .parse()
                .ok()
                .filter(|&it| it < 32)?;
            let bytes = site?.frame.register(gimli::Register(number))?;
            NumberKind::Unsigned.read(&bytes).map(Datum::Number)
        };
        (local(name).or_else(register))
            .or_else(|| self.member(local("self")?, name).ok())
            .or_else(|| self.global(name))
            .ok_or_else(|| format!("there is no variable called `{name}` here"))
    }

    /// A global, or a static property by the name of its type and its own.
    fn global(&self, name: &str) -> Option<Datum> {
        self.index.units().find_map(|(unit, _)| {
            let is_it = |it: &&swift9_dwarf::Variable| global_name(it) == name;
            Some(self.variable(unit, unit.globals.iter().find(is_it)?, None))
        })
    }

    fn member(&self, base: Datum, name: &str) -> Evaluated {
        let base = self.unwrapped(base);
        let mut parts = self.parts(&base);
        if let (Datum::Native(_), Parts::Named(only)) = (&base, &parts)
            && let [(own, pointee)] = &only[..]
            && own == "pointee"
            && name != own
        {
            parts = self.parts(pointee);
        }
        let count = match (&parts, self.simplified(base.clone())) {
            (_, Datum::Nil) => return Ok(Datum::Nil),
            (_, Datum::Missing(why)) => return Err(why),
            (Parts::Named(all), _) if !all.is_empty() => {
                let numbered = || all.get(name.parse::<usize>().ok()?);
                let found = all.iter().find(|it| it.0 == name).or_else(numbered);
                return Ok(found.ok_or_else(|| self.lacks(&base, name))?.1.clone());
            }
            (_, Datum::Text(text)) if name == "isEmpty" => return Ok(boolean(text.is_empty())),
            (Parts::Named(_), _) => return Err(self.lacks(&base, name)),
            _ => parts.count(),
        };
        let element = |index| self.part(&parts, index).map_or(Datum::Nil, |it| it.1);
        match name {
            "count" => Ok(integer(count)),
            "isEmpty" => Ok(boolean(count == 0)),
            "first" => Ok(element(0)),
            "last" => Ok(element(count.wrapping_sub(1))),
            _ => Err(self.lacks(&base, name)),
        }
    }

    fn lacks(&self, base: &Datum, name: &str) -> String {
        let ty = self.type_name(base).unwrap_or_else(|| self.text(base));
        format!("{ty} has no stored property `{name}`")
    }

    fn subscript(&self, base: Datum, key: Datum) -> Evaluated {
        let base = self.unwrapped(base);
        let parts = self.parts(&base);
        match (&base, &parts, self.simplified(key)) {
            (Datum::Nil, ..) => Ok(Datum::Nil),
            (_, Parts::Elements(all), key) if all.is_dictionary() => {
                for index in 0..all.count() {
                    if let Some((Some(own), value)) = self.values(|it| it.element(all, index))?
                        && self.equals(self.simplified(Datum::Swift(own)), key.clone())?
                    {
                        return Ok(Datum::Swift(value));
                    }
                }
                Ok(Datum::Nil)
            }
            (_, Parts::Elements(_) | Parts::Array(..), Datum::Number(Number::Integer(index))) => {
                let first = match &parts {
                    Parts::Elements(all) => all.first_index(),
                    _ => 0,
                };
                let place = index
                    .checked_sub(first.into())
                    .and_then(|it| it.try_into().ok());
                let part = place.and_then(|place| self.part(&parts, place));
                Ok(part
                    .ok_or(format!(
                        "index {index} is out of range; the count is {}",
                        parts.count()
                    ))?
                    .1)
            }
            (Datum::Native(pointer), _, Datum::Number(Number::Integer(index))) => (self
                .native_element(pointer, index))
            .ok_or("it points to nothing that can be read".into()),
            (.., key) => Err(format!(
                "{} has no element {}",
                self.text(&base),
                self.text(&key)
            )),
        }
    }

    /// `datum` as a literal, if there is one for it.
    pub(super) fn simplified(&self, datum: Datum) -> Datum {
        let datum = self.unwrapped(datum);
        match (&datum, self.content(&datum)) {
            (Datum::Native(native), _) => native
                .number(&self.index.sources.types)
                .map_or(datum, Datum::Number),
            (_, Some(Content::Number(number))) => Datum::Number(number),
            (_, Some(Content::Text(text))) => Datum::Text(text),
            (_, Some(Content::Case(name, None))) => Datum::Case(name),
            (_, Some(Content::Invalid(why))) => Datum::Missing(why),
            _ => datum,
        }
    }

    /// A value with a payload equals the name of its case, and an object equals its address.
    fn equals(&self, left: Datum, right: Datum) -> Evaluated<bool> {
        let key = |datum: &Datum| match self.content(datum) {
            Some(Content::Case(name, _)) => Datum::Case(name),
            Some(Content::Object(object)) => integer(object.address.0),
            _ => datum.clone(),
        };
        match (key(&left), key(&right)) {
            (Datum::Nil, other) | (other, Datum::Nil) => Ok(matches!(other, Datum::Nil)),
            (Datum::Case(one), Datum::Case(other))
                if !matches!((&left, &right), (Datum::Swift(_), Datum::Swift(_))) =>
            {
                Ok(one == other)
            }
            (one, other) => Ok(self.compare(&one, &other)? == Some(Ordering::Equal)),
        }
    }

    fn compare(&self, left: &Datum, right: &Datum) -> Evaluated<Option<Ordering>> {
        use Number::{Bool, Integer};
        Ok(match (left, right) {
            (Datum::Text(one), Datum::Text(other)) => Some(one.cmp(other)),
            (Datum::Number(Integer(one)), Datum::Number(Integer(other))) => Some(one.cmp(other)),
            (Datum::Number(Bool(one)), Datum::Number(Bool(other))) => Some(one.cmp(other)),
            _ => {
                let (one, other) = self
                    .reals(left, right)
                    .ok_or_else(|| self.misfit("a comparison", left, right))?;
                one.partial_cmp(&other)
            }
        })
    }

    /// Both as floating-point numbers. With a `Float`, a literal is one too.
    fn reals(&self, left: &Datum, right: &Datum) -> Option<(f64, f64)> {
        let (&Datum::Number(one), &Datum::Number(other)) = (left, right) else {
            return None;
        };
        let is_single = [one, other].iter().any(|it| matches!(it, Number::Float(_)));
        let rounded = |it| real(it).map(|it| if is_single { f64::from(it as f32) } else { it });
        rounded(one).zip(rounded(other))
    }

    fn misfit(&self, what: &str, left: &Datum, right: &Datum) -> String {
        format!(
            "{what} cannot take {} and {}",
            self.text(left),
            self.text(right)
        )
    }

    fn infix(&self, operator: &str, left: Datum, right: Datum) -> Evaluated {
        let (left, right) = (self.simplified(left), self.simplified(right));
        let misfit = || self.misfit(&format!("`{operator}`"), &left, &right);
        let order = || self.compare(&left, &right);
        Ok(match (operator, &left, &right) {
            (_, Datum::Missing(why), _) | (_, _, Datum::Missing(why)) => return Err(why.clone()),
            ("==" | "!=", ..) => {
                boolean(self.equals(left.clone(), right.clone())? == (operator == "=="))
            }
            ("<", ..) => boolean(order()?.is_some_and(Ordering::is_lt)),
            ("<=", ..) => boolean(order()?.is_some_and(Ordering::is_le)),
            (">", ..) => boolean(order()?.is_some_and(Ordering::is_gt)),
            (">=", ..) => boolean(order()?.is_some_and(Ordering::is_ge)),
            ("+", Datum::Text(one), Datum::Text(other)) => Datum::Text(format!("{one}{other}")),
            (_, &Datum::Number(Number::Integer(one)), &Datum::Number(Number::Integer(other))) => {
                integer(
                    integer_result(operator, one, other)
                        .ok_or("it overflows, or divides by zero")?,
                )
            }
            _ => {
                let (one, other) = self.reals(&left, &right).ok_or_else(misfit)?;
                let result = match operator {
                    "+" => one + other,
                    "-" => one - other,
                    "*" => one * other,
                    "/" => one / other,
                    _ => return Err(misfit()),
                };
                let is_single = |it: &&Datum| matches!(it, Datum::Number(Number::Float(_)));
                Datum::Number(match [&left, &right].iter().any(is_single) {
                    true => Number::Float(result as f32),
                    false => Number::Double(result),
                })
            }
        })
    }
}

fn real(number: Number) -> Option<f64> {
    match number {
        Number::Integer(it) => Some(it as f64),
        Number::Float(it) => Some(it.into()),
        Number::Double(it) => Some(it),
        Number::Bool(_) => None,
    }
}

fn integer_result(operator: &str, one: i128, other: i128) -> Option<i128> {
    match operator {
        "+" => one.checked_add(other),
        "-" => one.checked_sub(other),
        "*" => one.checked_mul(other),
        "/" => one.checked_div(other),
        "%" => one.checked_rem(other),
        "<<" => one.checked_mul(2i128.checked_pow(other.try_into().ok()?)?),
        ">>" => one.checked_shr(other.try_into().ok()?),
        "&" => Some(one & other),
        "|" => Some(one | other),
        _ => Some(one ^ other),
    }
}
