//! Instance files, read as people save them. What is ambiguous is refused, never guessed.

mod benchmark;
mod columns;
mod detect;
mod extra_columns;
mod list;
mod measures;
mod model;
mod number;
mod optima;
mod pairs;
mod source;
pub mod spatial;
mod table;

pub use detect::read;
pub use extra_columns::Extras;
pub use measures::{Given, Measures, Notation, Scale};
pub use model::{Format, Instance, MAX_ITEMS, Options};
pub use number::Mark;
pub use optima::Optima;
pub use pairs::read_pairs;
pub use source::{ReadError, Source, quoted};
