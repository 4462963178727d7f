//! An instance that has been found in a file, and is not yet wholly read.

use crate::lab::instance::{self, Instance, ReadError, ReadOptions, TextFile};

/// Its reading is finished only if it is asked for, so that the others of its file cost nothing
/// more and cannot be refused.
pub struct FoundInstance<'a, I> {
    pub name: String,
    pub finish: Box<dyn FnOnce() -> Result<I, ReadError> + 'a>,
}

pub type Contents<'a, I> = Result<Vec<FoundInstance<'a, I>>, ReadError>;

impl<'a, I> FoundInstance<'a, I> {
    pub(super) fn new(name: String, finish: impl FnOnce() -> Result<I, ReadError> + 'a) -> Self {
        Self { name, finish: Box::new(finish) }
    }

    /// The one-dimensional instances in a file, each to be finished by `finish`.
    pub fn sizes(
        source: &TextFile,
        options: &ReadOptions<'_>,
        finish: impl Fn(Instance) -> Result<I, ReadError> + Copy + 'a,
    ) -> Contents<'a, I> {
        let found = |instance: Instance| Self::new(instance.name.clone(), move || finish(instance));
        Ok(instance::read(source, options)?.into_iter().map(found).collect())
    }
}
