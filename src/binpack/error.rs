//! Why an instance cannot be packed. The messages are in `registry::error_messages`.

/// The most items that one instance may hold. Indexes are kept in 32 bits.
pub(crate) const MAX_ITEMS: usize = u32::MAX as usize;

/// Why an instance cannot be packed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The capacity is zero.
    ZeroCapacity,
    /// An item fits in no bin.
    ItemTooLarge {
        /// The item's index.
        item: usize,
        /// The item's size.
        size: u64,
        /// The largest capacity on offer.
        capacity: u64,
    },
    /// The instance is past the size that the method accepts.
    TooManyItems {
        /// How many items were given.
        count: usize,
        /// How many the method accepts.
        limit: usize,
    },
    /// The precedence pairs form a cycle.
    Cycle {
        /// Each item must precede the next, and the last must precede the first.
        items: Vec<usize>,
    },
    /// The registry has no algorithm of this name.
    UnknownAlgorithm(String),
    /// Some other argument makes no sense; the text says which and why.
    Invalid(String),
}

/// Refuses an instance with more items than 32-bit indexes can name.
pub(crate) fn validate_count(count: usize) -> Result<(), Error> {
    if count > MAX_ITEMS {
        return Err(Error::TooManyItems { count, limit: MAX_ITEMS });
    }
    Ok(())
}

/// Refuses an instance that has no packing. Items of size zero are fine.
pub(crate) fn validate(sizes: &[u64], capacity: u64) -> Result<(), Error> {
    if capacity == 0 {
        return Err(Error::ZeroCapacity);
    }
    validate_count(sizes.len())?;
    match sizes.iter().position(|&size| size > capacity) {
        Some(item) => Err(Error::ItemTooLarge { item, size: sizes[item], capacity }),
        None => Ok(()),
    }
}
