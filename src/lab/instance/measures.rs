//! Numbers that are compared with each other, brought to one integer scale.

use super::number::{self, Decimal, Mark, MarkClue, split_unit};
use super::source::{Cell, ReadError, quoted};
use crate::text::size::{self, SizeError};

/// How the integers of an instance relate to the numbers that were written.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Scale {
    /// The integers are the numbers times 10 to this power.
    pub decimals: u32,
    /// The numbers had units, and the integers count bytes.
    pub bytes: bool,
}

impl Scale {
    /// The exact number, as JSON would write it.
    pub fn exact(self, value: impl Into<u128>) -> String {
        let (value, power) = (value.into(), 10u128.pow(self.decimals));
        if value % power == 0 {
            return (value / power).to_string();
        }
        let text = format!("{}.{:02$}", value / power, value % power, self.decimals as usize);
        text.trim_end_matches('0').to_owned()
    }

    /// The number for people: bytes are rounded and given a unit.
    pub fn brief(self, value: u64) -> String {
        if self.bytes { size::human(value) } else { self.exact(value) }
    }

    /// The number for people, with nothing rounded away.
    pub fn full(self, value: u64) -> String {
        if self.bytes { size::exact(value) } else { self.exact(value) }
    }
}

/// What is known of how a file writes its numbers.
#[derive(Debug, Clone, Copy, Default)]
pub struct Notation<'a> {
    /// The decimal mark, if the user named it.
    pub mark: Option<Mark>,
    /// Cells are separated by semicolons, which suggests decimal commas.
    pub semicolons: bool,
    /// The unit named in the column's header.
    pub unit: Option<&'a str>,
}

/// A column's cells, and how it writes its numbers.
pub struct Column<'a> {
    pub cells: Vec<Cell<'a>>,
    pub notation: Notation<'a>,
}

/// A number from the command line.
#[derive(Debug, Clone, Copy)]
pub struct Given<'a> {
    pub flag: &'static str,
    pub text: &'a str,
}

impl<'a> Given<'a> {
    /// The flag's value, if it was given.
    pub fn of(flag: &'static str, text: &'a Option<String>) -> Option<Self> {
        text.as_deref().map(|text| Self { flag, text })
    }
}

/// Numbers on one scale.
pub struct Measures {
    /// One for each cell.
    pub values: Vec<u64>,
    /// One for each number from the command line.
    pub given: Vec<u64>,
    pub scale: Scale,
}

impl Measures {
    /// Reads cells of a file together with numbers from the command line.
    ///
    /// If any of them has a unit of bytes, they all become bytes. Any other unit must be the same
    /// wherever it is written.
    pub fn read(
        cells: &[Cell<'_>],
        given: &[Given<'_>],
        notation: Notation<'_>,
    ) -> Result<Self, ReadError> {
        let fail = |index: usize, cause: &str| error_in(cells, given, index, cause);
        let texts = || {
            cells.iter().map(|cell| cell.text).chain(given.iter().map(|given| given.text.trim()))
        };
        let bytes = texts()
            .filter(|text| number::starts_as_number(text))
            .any(|text| is_byte_unit(split_unit(text).1));
        let file_mark = decimal_mark(cells, notation)?;
        let mut other_unit = None;
        let mut read = |in_file: bool, text| -> Result<Decimal, String> {
            if let (Ok(digits @ ..=size::MAX), None) = (str::parse(text), notation.unit) {
                return Ok(Decimal { digits, decimals: 0 });
            }
            let (digits, unit) = split_unit(text);
            let mark = if in_file { file_mark } else { flag_mark(digits, notation.mark)? };
            let decimal = number::parse(digits, mark)?;
            let unit = if unit.is_empty() && in_file { notation.unit.unwrap_or("") } else { unit };
            if bytes {
                return in_bytes(decimal, unit);
            }
            match *other_unit.get_or_insert(unit) {
                "" => other_unit = Some(unit),
                first if unit.is_empty() || first.eq_ignore_ascii_case(unit) => {}
                first => {
                    return Err(format!(
                        "is not in {first} like the others; only units of bytes are converted"
                    ));
                }
            }
            Ok(decimal)
        };
        let mut numbers = Vec::with_capacity(cells.len() + given.len());
        for (index, text) in texts().enumerate() {
            numbers.push(read(index < cells.len(), text).map_err(|cause| fail(index, &cause))?);
        }
        let decimals = numbers.iter().map(|number| number.decimals).max().unwrap_or(0);
        let scaled = |(index, number): (usize, &Decimal)| {
            let cause = || {
                format!("is too large beside numbers with {decimals} decimal places; round those")
            };
            let value = number.digits.checked_mul(10u64.pow(decimals - number.decimals));
            value.ok_or_else(|| fail(index, &cause()))
        };
        let mut values = numbers.iter().enumerate().map(scaled).collect::<Result<Vec<_>, _>>()?;
        let given = values.split_off(cells.len());
        Ok(Self { values, given, scale: Scale { decimals, bytes } })
    }
}

/// An error that quotes the number at `index`, counting through `cells` and then `given`.
pub(super) fn error_in(
    cells: &[Cell<'_>],
    given: &[Given<'_>],
    index: usize,
    cause: &str,
) -> ReadError {
    match cells.get(index) {
        Some(cell) => cell.error(cause),
        None => {
            let Given { flag, text } = given[index - cells.len()];
            ReadError::new(format!("{flag} {} {cause}", quoted(text)))
        }
    }
}

/// Reads whole numbers without units, such as counts.
pub fn whole_numbers(cells: &[Cell<'_>], notation: Notation<'_>) -> Result<Vec<u64>, ReadError> {
    let mark = decimal_mark(cells, notation)?;
    let read = |cell: &Cell<'_>| match number::parse(cell.text, mark) {
        Ok(Decimal { digits, decimals: 0 }) => Ok(digits),
        Ok(_) => Err(cell.error("is not a whole number")),
        Err(cause) => Err(cell.error(cause)),
    };
    cells.iter().map(read).collect()
}

/// [`whole_numbers`] for one cell.
pub fn whole_number(cell: Cell<'_>) -> Result<u64, ReadError> {
    Ok(whole_numbers(&[cell], Notation::default())?[0])
}

pub(super) fn is_byte_unit(unit: &str) -> bool {
    !unit.is_empty() && size::parse(&format!("1{unit}")).is_ok()
}

fn in_bytes(decimal: Decimal, unit: &str) -> Result<Decimal, String> {
    let number = Scale { decimals: decimal.decimals, bytes: false }.exact(decimal.digits);
    match size::parse(&(number + unit)) {
        Ok(digits) => Ok(Decimal { digits, decimals: 0 }),
        Err(SizeError::FractionOfByte(_)) => {
            Err("is not a whole number of bytes; give it a unit, as other numbers have".into())
        }
        Err(SizeError::TooLarge(_)) => Err("is past the limit of 2^60 bytes".into()),
        Err(_) => Err("is not in a unit of bytes, as other numbers are".into()),
    }
}

fn flag_mark(digits: &str, chosen: Option<Mark>) -> Result<Mark, &'static str> {
    match (number::mark_clue(digits), chosen) {
        (MarkClue::Proves(Mark::Point), Some(_)) => Ok(Mark::Point),
        (_, Some(mark)) => Ok(mark),
        _ if digits.contains(',') => {
            Err("has a comma, which could mean a list, thousands or decimals; write it without")
        }
        _ => Ok(Mark::Point),
    }
}

/// One number that can be read only one way settles the mark for all.
fn decimal_mark(cells: &[Cell<'_>], notation: Notation<'_>) -> Result<Mark, ReadError> {
    if let Some(mark) = notation.mark {
        return Ok(mark);
    }
    let usual = if notation.semicolons { Mark::Comma } else { Mark::Point };
    let mut proved: Option<(Mark, Cell<'_>)> = None;
    let mut doubt = None;
    for &cell in cells.iter().filter(|cell| !cell.text.bytes().all(|byte| byte.is_ascii_digit())) {
        let digits = split_unit(cell.text).0;
        match (number::mark_clue(digits), proved) {
            // What is no number either way gets its own error later.
            (MarkClue::Proves(mark), _) if number::parse(digits, mark).is_err() => {}
            (MarkClue::Proves(mark), None) => proved = Some((mark, cell)),
            (MarkClue::Proves(mark), Some((first, witness))) if mark != first => {
                let (text, line) = (quoted(witness.text), witness.line);
                return Err(
                    cell.error(format!("and {text} on line {line} use different decimal marks"))
                );
            }
            (MarkClue::Unclear(mark), _) if mark != usual => doubt = doubt.or(Some(cell)),
            _ => {}
        }
    }
    match (proved, doubt) {
        (Some((mark, _)), _) => Ok(mark),
        (None, Some(cell)) => Err(cell.error("could have decimals or thousands; say which mark is decimal with --decimal point or --decimal comma")),
        (None, None) => Ok(usual),
    }
}
