//! Files of rectangles, vectors and boxes.

mod columns;
mod lines;
mod options;
mod rectangles;
mod rows;
mod shipment;
mod units;
mod vectors;

pub use options::SpatialOptions;
pub use rectangles::Rectangles;
pub use rows::Rows;
pub use shipment::Shipment;
pub use units::UnitScale;
pub use vectors::Vectors;
