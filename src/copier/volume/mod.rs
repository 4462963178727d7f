//! What is written on a volume and in the catalog. `docs/format.md` describes it.

mod adapt;
pub mod check;
pub mod checksums;
mod digest;
pub mod draft;
pub mod line;
mod locate;
mod manifest;
pub mod names;
pub mod plan_file;
mod record;
pub mod stream;

pub use adapt::adapt;
pub use digest::{Digest, Hash, Midstate};
pub use locate::{
    CHECKSUMS, CHECKSUMS_PATH, FolderKind, FolderName, MANIFEST, MANIFEST_PATH, RECORDS,
    named_volumes, open_record_file,
};
pub use manifest::{
    Header, MAX_VOLUMES, Manifest, ManifestError, SetId, Trailer, check_set_name, set_name_from,
};
pub use record::{Body, Content, Link, Meta, Part, Record, Stored};
