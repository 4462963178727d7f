//! Values that a user chooses by name.

/// Each value, with its name followed by any aliases, and a line that describes it.
pub type Keywords<T> = &'static [(T, &'static [&'static str], &'static str)];

pub(super) fn name_in<T: PartialEq>(keywords: Keywords<T>, value: &T) -> &'static str {
    let names = keywords.iter().find(|(other, ..)| other == value).map(|&(_, names, _)| names);
    names.and_then(|names| names.first()).unwrap_or(&"")
}
