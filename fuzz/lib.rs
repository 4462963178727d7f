//! The parsers are private to copyplus, so their modules are compiled here a second time.

#[path = "../src/copier"]
pub mod copier {
    mod amount;
    pub mod drive;
    mod error;
    mod event;
    pub mod scan;
    pub mod volume;
    mod workers;

    pub use amount::*;
    pub use error::*;
    pub use event::*;
}
#[path = "../src/sys/mod.rs"]
pub mod sys;
#[path = "../src/text/mod.rs"]
pub mod text;
