//! Instance files, read as people save them. What is ambiguous is refused, never guessed.

mod benchmark;
mod columns;
mod detect;
mod extra_columns;
mod format;
mod item_table;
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
pub use format::{FORMATS, FileFormat};
pub use measures::{Given, Measures, Notation, Scale};
pub use model::{Instance, MAX_ITEMS, ReadOptions};
pub use number::{MARKS, Mark};
pub use optima::{Optima, OptimaLayout};
pub use pairs::PairsFile;
pub use source::{ReadError, TextFile, quoted};
