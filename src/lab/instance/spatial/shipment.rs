//! Box types, and the vehicle that they are for.

use super::rows::{misfit, refusal};
use super::units::{self, Quantities};
use super::{Rows, SpatialOptions, columns, options::wrong_format, thpack};
use crate::binpack::spatial::loading::{BoxType, Vehicle};
use crate::binpack::spatial::{Error, Rotation};
use crate::lab::instance::heading::{DEPTH, HEIGHT, LENGTH, WEIGHT, WIDTH};
use crate::lab::instance::measures::Column;
use crate::lab::instance::{FileFormat, Notation, ReadError, TextFile, UnitScale};
use crate::lab::instance::{source::Cell, table::CsvTable, unit::Quantity};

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
    /// Whether the file's layout lets every box turn on its base, whatever the flags say.
    pub always_turns: bool,
}

/// A shipment as the cells of its file.
pub(super) struct ShipmentCells<'a> {
    pub name: String,
    /// The vehicle's sides, if the file gives them.
    pub vehicle: Vec<Cell<'a>>,
    pub rows: Rows,
    /// Lengths, widths, heights, and perhaps weights.
    pub columns: Vec<Column<'a>>,
    /// For each row, the sides that may stand upright; empty if that is always the height.
    pub upright: Vec<[bool; 3]>,
}

impl Shipment {
    /// The shipments in a file.
    pub fn read(source: &TextFile, options: &SpatialOptions<'_>) -> Result<Vec<Self>, ReadError> {
        let table = match options.format {
            None if thpack::is_thpack(source) => None,
            Some(FileFormat::Thpack) => None,
            None | Some(FileFormat::Csv) => Some(CsvTable::find(source, WIDTH)?.ok_or_else(|| {
                ReadError::new(
                    "found no boxes; the table needs a header with columns called length, width and height",
                )
            })?),
            Some(other) => return Err(wrong_format(other, "csv, thpack")),
        };
        let Some(mut table) = table else {
            return thpack::read(source)?.into_iter().map(|cells| cells.finish(options)).collect();
        };
        let side = |names: &[&str]| {
            table.column_like(names)?.map_or_else(|| table.required_column(&names[..1]), Ok)
        };
        let mut measures = vec![side(&[LENGTH, DEPTH].concat())?, side(WIDTH)?, side(HEIGHT)?];
        measures.extend(if options.payload.is_some() {
            Some(side(WEIGHT)?)
        } else {
            table.column(WEIGHT)?
        });
        let (rows, columns) = columns::read(&mut table, &measures, options)?;
        let (name, vehicle, upright) = (source.name.clone(), Vec::new(), Vec::new());
        Ok(vec![ShipmentCells { name, vehicle, rows, columns, upright }.finish(options)?])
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
                let fits_turned = self.types[item].fits_in(&self.vehicle, Rotation::Allowed);
                (item, misfit(&vehicle, fits_turned, rotation, " while upright"))
            }
            _ => return refusal(error, &vehicle, self.lengths.scale),
        };
        self.rows.error(item, "box", &self.sides(item), &cause)
    }
}

impl ShipmentCells<'_> {
    fn finish(self, options: &SpatialOptions<'_>) -> Result<Shipment, ReadError> {
        let Self { name, vehicle, mut rows, mut columns, upright } = self;
        let weight_column = columns.split_off(3);
        if options.payload.is_some() && weight_column.is_empty() {
            return Err(ReadError::new("this file has no weights for --payload to limit"));
        }
        let mut given = Vec::new();
        if let Some(container) = options.container {
            given = units::sides(container, &["LENGTH", "WIDTH", "HEIGHT"])?;
        } else if vehicle.is_empty() {
            return Err(ReadError::new("give the vehicle with --vehicle LENGTHxWIDTHxHEIGHT"));
        } else {
            columns.push(Column { cells: vehicle, notation: Notation::default() });
        }
        let Quantities { columns: sides, given, units: lengths, note } =
            units::read(&columns, &given, Quantity::Length, options.mark)?;
        let inside = sides.get(3).unwrap_or(&given);
        let payload = options.payload.map(|given| units::sides(given, &["WEIGHT"])).transpose()?;
        let payload = payload.unwrap_or_default();
        let weights = units::read(&weight_column, &payload, Quantity::Weight, options.mark)?;
        rows.notes.extend(note.into_iter().chain(weights.note));
        let payload = weights.given.first().copied();
        let kind = |(row, &demand): (usize, &u64)| {
            let weight = weights.columns.first().map_or(0, |column| column[row]);
            let mut kind = BoxType::new([0, 1, 2].map(|side| sides[side][row]), weight, demand);
            kind.upright = upright.get(row).copied().unwrap_or(kind.upright);
            kind
        };
        Ok(Shipment {
            name,
            vehicle: Vehicle::new([inside[0], inside[1], inside[2]], payload.unwrap_or(u64::MAX)),
            payload,
            types: rows.demands.iter().enumerate().map(kind).collect(),
            rows,
            lengths,
            weights: (!weight_column.is_empty()).then_some(weights.units),
            always_turns: !upright.is_empty(),
        })
    }
}
