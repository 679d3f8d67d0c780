//! The names of the runtime's functions and types.

/// The types in an image's DWARF that debuggers show by what they mean.
pub mod meaning {
    /// The address of an object.
    pub const OBJECT: &str = "Object";
    /// The word of an object's header that holds its counts.
    pub const COUNT_WORD: &str = "CountWord";
    /// The address of a type's metadata.
    pub const METADATA: &str = "Metadata";
    /// All of them.
    pub const ALL: [&str; 3] = [OBJECT, COUNT_WORD, METADATA];
}

/// A Rust function's name with only the type or module that it is in, and no generic arguments
/// or trait. Any other name stays as it is.
pub fn short_name(name: &str) -> String {
    if !name.contains("::") {
        return name.into();
    }
    // A method's name starts with `<Type>` or `<Type as Trait>`.
    let own_depth = usize::from(name.starts_with('<'));
    let (mut kept, mut depth, mut in_trait) = (String::new(), 0usize, false);
    let mut in_type = own_depth == 1;
    let name = name.replace("->", "");
    for (at, character) in name.char_indices() {
        match character {
            '<' => depth += 1,
            '>' => depth = depth.saturating_sub(1),
            _ if in_type && depth == 1 => {
                in_trait |= name[at..].starts_with(" as ");
                kept.extend((!in_trait).then_some(character));
            }
            _ if depth == 0 => kept.push(character),
            _ => {}
        }
        in_type &= depth > 0;
    }
    let parts = Vec::from_iter(kept.split("::").filter(|part| !part.is_empty()));
    let function = parts.iter().rposition(|part| !part.starts_with('{'));
    let short = parts[function.unwrap_or(0).saturating_sub(1)..].join("::");
    // What is left of a slice or a tuple has only its last bracket.
    match short.split_once("::") {
        Some((ty, rest)) if !ty.starts_with(['[', '(']) => {
            format!("{}::{rest}", ty.trim_end_matches([']', ')']))
        }
        _ => short,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_keeps_its_type_or_module() {
        for (long, short) in [
            ("swift_retain", "swift_retain"),
            ("first<A>(_:)", "first<A>(_:)"),
            ("a::b::tabled::slow::<a::c::Tables>", "tabled::slow"),
            ("<a::b::Types<a::G, a::P>>::parse", "Types::parse"),
            ("<a::Vec<T> as b::From<T>>::from::<fn() -> u8>", "Vec::from"),
            ("a::witness::get::{closure#1}", "witness::get::{closure#1}"),
            ("<[a::Item] as b::Clone>::clone", "Item::clone"),
            ("<[u8]>::to_vec", "[u8]::to_vec"),
        ] {
            assert_eq!(short_name(long), short);
        }
    }
}
