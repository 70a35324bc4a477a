//! Dotted keys, and the scopes that they pass through.
//!
//! The key `frame.seat_tube.length` is the name `length` in the scope `frame.seat_tube`, which is
//! a sub-part of the part `frame`. A name is looked up in its own scope, and then in those around
//! it: here `frame.seat_tube`, `frame`, and the assembly.

use std::iter::successors;

use brepress_base::error::suggestion;

/// The scope of the assembly itself, which lies around all others.
pub(crate) const ASSEMBLY_SCOPE: &str = "";

/// The key of a name within a scope.
pub(crate) fn join(scope: &str, name: &str) -> String {
    if scope == ASSEMBLY_SCOPE {
        name.to_owned()
    } else {
        format!("{scope}.{name}")
    }
}

/// Whether the key names something inside a part, rather than something of the assembly.
pub(crate) fn is_nested(key: &str) -> bool {
    key.contains('.')
}

/// Whether `key` is `outer`, or lies below it.
pub(crate) fn is_within(key: &str, outer: &str) -> bool {
    key.strip_prefix(outer)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// The first name of a key.
pub(crate) fn part_of(key: &str) -> &str {
    key.split_once('.').map_or(key, |(part, _)| part)
}

/// A scope and those around it, from the inside out.
pub(crate) fn scopes_outwards(scope: &str) -> impl Iterator<Item = &str> {
    successors(Some(scope), |&inner| outer_scope(inner))
}

fn outer_scope(scope: &str) -> Option<&str> {
    match scope.rsplit_once('.') {
        Some((outer, _)) => Some(outer),
        None if scope == ASSEMBLY_SCOPE => None,
        None => Some(ASSEMBLY_SCOPE),
    }
}

/// The end of a message that offers the key most like a mistyped name, as one would write that
/// key within `scope`.
pub(crate) fn suggest_key<'a>(
    name: &str,
    scope: &str,
    keys: impl Iterator<Item = &'a String>,
) -> String {
    suggestion(name, keys.map(|key| shortest_name(key, scope)))
}

/// The key without the scopes that it shares with `scope`.
fn shortest_name<'a>(key: &'a str, scope: &str) -> &'a str {
    scopes_outwards(scope)
        .find_map(|shared| key.strip_prefix(&join(shared, "")))
        .unwrap_or(key)
}
