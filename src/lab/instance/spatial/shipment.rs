//! Box types from a table, and the vehicle from the command line.

use super::columns::{self, HEIGHT, LENGTH, WEIGHT, WIDTH};
use super::rows::{misfit, refusal};
use super::units::{self, Quantities};
use super::{Rows, SpatialOptions, UnitScale, options::wrong_format};
use crate::binpack::spatial::loading::{BoxType, Vehicle};
use crate::binpack::spatial::{Error, Rotation};
use crate::lab::instance::{FileFormat, ReadError, TextFile, table::CsvTable};

#[derive(Debug, Clone)]
pub struct Shipment {
    pub name: String,
    pub vehicle: Vehicle,
    /// Without one, the vehicle's is `u64::MAX`.
    pub payload: Option<u64>,
    /// One for each row.
    pub types: Vec<BoxType>,
    pub rows: Rows,
    pub lengths: UnitScale,
    /// `None` if the file has no weights.
    pub weights: Option<UnitScale>,
}

impl Shipment {
    pub fn read(source: &TextFile, options: &SpatialOptions<'_>) -> Result<Self, ReadError> {
        if let Some(format) = options.format.filter(|&format| format != FileFormat::Csv) {
            return Err(wrong_format(format, "csv"));
        }
        let no_header = || {
            ReadError::new(
                "found no boxes; the table needs a header with columns called length, width and height",
            )
        };
        let mut table = CsvTable::find(source, WIDTH)?.ok_or_else(no_header)?;
        let side = |names: &[&str]| {
            table.column(names)?.map_or_else(|| table.required_column(&names[..1]), Ok)
        };
        let mut measures = vec![side(LENGTH)?, side(WIDTH)?, side(HEIGHT)?];
        measures.extend(if options.payload.is_some() {
            Some(side(WEIGHT)?)
        } else {
            table.column(WEIGHT)?
        });
        let (rows, columns) = columns::read(&mut table, &measures, options.mark)?;

        let vehicle = options
            .container
            .ok_or_else(|| ReadError::new("give the vehicle with --vehicle LENGTHxWIDTHxHEIGHT"))?;
        let vehicle = units::sides(vehicle, &["LENGTH", "WIDTH", "HEIGHT"])?;
        let Quantities { columns: sides, given: inside, units: lengths } =
            units::read(&columns[..3], &vehicle)?;
        let payload = options.payload.map(|given| units::sides(given, &["WEIGHT"])).transpose()?;
        let weights = units::read(&columns[3..], &payload.unwrap_or_default())?;
        let payload = weights.given.first().copied();
        let kind = |(row, &demand): (usize, &u64)| {
            let weight = weights.columns.first().map_or(0, |column| column[row]);
            BoxType::new([0, 1, 2].map(|side| sides[side][row]), weight, demand)
        };
        Ok(Self {
            name: source.name.clone(),
            vehicle: Vehicle::new([inside[0], inside[1], inside[2]], payload.unwrap_or(u64::MAX)),
            payload,
            types: rows.demands.iter().enumerate().map(kind).collect(),
            rows,
            lengths,
            weights: (measures.len() > 3).then_some(weights.units),
        })
    }

    /// The vehicle's sides, for people.
    pub fn inside(&self) -> String {
        self.lengths.sides(&[self.vehicle.length, self.vehicle.width, self.vehicle.height])
    }

    /// A type's sides, for people.
    pub fn sides(&self, item: usize) -> String {
        let kind = self.types[item];
        self.lengths.sides(&[kind.length, kind.width, kind.height])
    }

    /// The library's refusal, with the box's name and line.
    pub fn explain(&self, error: &Error, rotation: Rotation) -> ReadError {
        let vehicle = format!("the vehicle of {}", self.inside());
        let (item, cause) = match *error {
            Error::ZeroSide { item } => (item, "has a side of zero".to_owned()),
            Error::DoesNotFit { item } => {
                let (kind, room) = (self.types[item], self.vehicle);
                let fits_turned = kind.width <= room.length
                    && kind.length <= room.width
                    && kind.height <= room.height;
                (item, misfit(&vehicle, fits_turned, rotation, " while upright"))
            }
            _ => return refusal(error, &vehicle, self.lengths.scale),
        };
        self.rows.error(item, "box", &self.sides(item), &cause)
    }
}
