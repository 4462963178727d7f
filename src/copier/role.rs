//! The two kinds of volume. Each has its own numbers within a set.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// `vol-001`: the user's files.
    #[default]
    Data,
    /// `parity-001`: sums over a group of those.
    Parity,
}

impl Role {
    /// What goes before a number that must tell the two apart.
    pub fn mark(self) -> &'static str {
        if self == Self::Data { "" } else { "P" }
    }
}
