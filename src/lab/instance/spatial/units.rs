//! Lengths and weights, brought to one unit and one integer scale.

use crate::lab::instance::measures::{Column, error_in};
use crate::lab::instance::number::{split_unit, starts_as_number};
use crate::lab::instance::{Given, Measures, Notation, ReadError, Scale, quoted, source::Cell};

/// Units that convert exactly into each other, each as a multiple of its family's least.
const FAMILIES: [&[(&str, u64)]; 3] = [
    &[("mm", 1), ("cm", 10), ("dm", 100), ("m", 1000)],
    &[("in", 1), ("inch", 1), ("inches", 1), ("ft", 12), ("feet", 12)],
    &[("g", 1), ("kg", 1000), ("t", 1_000_000)],
];

/// How integers relate to the numbers that were written.
#[derive(Debug, Clone, Default)]
pub struct UnitScale {
    pub scale: Scale,
    /// Empty if none was named.
    pub name: String,
}

impl UnitScale {
    pub fn number(&self, value: u64) -> String {
        self.scale.exact(value)
    }

    /// `120 x 80 cm`.
    pub fn sides(&self, sides: &[u64]) -> String {
        let numbers: Vec<String> = sides.iter().map(|&side| self.number(side)).collect();
        format!("{} {}", numbers.join(" x "), self.name).trim_end().to_owned()
    }
}

pub(super) struct Quantities {
    pub columns: Vec<Vec<u64>>,
    pub given: Vec<u64>,
    pub units: UnitScale,
}

/// Splits `120x80cm` into as many sides as `names` has, each with its unit. One unit at the end
/// stands for all.
pub(super) fn sides<'a>(
    given: Given<'a>,
    names: &[&str],
) -> Result<Vec<(Given<'a>, &'a str)>, ReadError> {
    let parts: Vec<_> =
        given.text.split(['x', 'X', '×', '*']).map(|part| unit_of(part.trim(), "")).collect();
    if parts.len() != names.len() {
        let (text, form) = (quoted(given.text), names.join("x"));
        return Err(ReadError::new(format!("{} {text} should be {form}", given.flag)));
    }
    let last = parts.last().map_or("", |part| part.1);
    let side = |(text, unit): (&'a str, &'a str)| {
        (Given { text, ..given }, if unit.is_empty() { last } else { unit })
    };
    Ok(parts.into_iter().map(side).collect())
}

fn unit_of<'a>(text: &'a str, heading: &'a str) -> (&'a str, &'a str) {
    match split_unit(text) {
        (number, unit) if starts_as_number(number) && !unit.is_empty() => (number, unit),
        _ => (text, heading),
    }
}

/// Reads columns and flags that measure the same thing. A number without a unit is in the unit of
/// the others, unless they have several.
pub(super) fn read(
    columns: &[Column<'_>],
    given: &[(Given<'_>, &str)],
) -> Result<Quantities, ReadError> {
    // The units come off first, or metres and tonnes would be read as mebibytes and tebibytes.
    let (mut cells, mut units) = (Vec::new(), Vec::new());
    for column in columns {
        for &cell in &column.cells {
            let (text, unit) = unit_of(cell.text, column.notation.unit.unwrap_or(""));
            cells.push(Cell { text, ..cell });
            units.push(unit);
        }
    }
    let flags: Vec<Given<'_>> = given.iter().map(|&(flag, _)| flag).collect();
    units.extend(given.iter().map(|&(_, unit)| unit));
    let notation = columns.first().map(|column| column.notation).unwrap_or_default();
    let Measures { mut values, given: more, mut scale } =
        Measures::read(&cells, &flags, Notation { unit: None, ..notation })?;
    values.extend(more);
    let fail = |at: usize, cause: String| error_in(&cells, &flags, at, &cause);

    let mut name = units.iter().copied().find(|unit| !unit.is_empty()).unwrap_or("");
    if units.iter().any(|unit| !unit.is_empty() && !unit.eq_ignore_ascii_case(name)) {
        let size = |family: &[(&str, u64)], unit: &str| {
            family.iter().find(|(known, _)| known.eq_ignore_ascii_case(unit)).map(|&(_, size)| size)
        };
        let family =
            FAMILIES.into_iter().find(|family| size(family, name).is_some()).unwrap_or(&[]);
        let size_at = |(at, &unit): (usize, &&str)| match size(family, unit) {
            _ if unit.is_empty() => {
                Err(fail(at, "needs a unit, because the others have several".into()))
            }
            None if unit.eq_ignore_ascii_case(name) => Ok(1),
            None => {
                let (unit, name) = (quoted(unit), quoted(name));
                Err(fail(at, format!("is in {unit}, which does not convert exactly to {name}")))
            }
            Some(size) => Ok(size),
        };
        let sizes = units.iter().enumerate().map(size_at).collect::<Result<Vec<u64>, _>>()?;
        let least = (0..sizes.len()).min_by_key(|&at| sizes[at]).unwrap_or(0);
        name = units[least];
        for (at, value) in values.iter_mut().enumerate() {
            *value = value
                .checked_mul(sizes[at] / sizes[least])
                .ok_or_else(|| fail(at, "is too large".into()))?;
        }
        while scale.decimals > 0 && values.iter().all(|value| value.is_multiple_of(10)) {
            values.iter_mut().for_each(|value| *value /= 10);
            scale.decimals -= 1;
        }
    }
    let mut values = values.into_iter();
    let columns =
        columns.iter().map(|column| values.by_ref().take(column.cells.len()).collect()).collect();
    Ok(Quantities {
        columns,
        given: values.collect(),
        units: UnitScale { scale, name: name.to_lowercase() },
    })
}
