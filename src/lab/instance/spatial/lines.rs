//! Lines of numbers, as the benchmark formats have them.

use super::Rows;
use crate::lab::instance::benchmark::{below_title, expect, wrong_count};
use crate::lab::instance::measures::{Column, whole_number};
use crate::lab::instance::number::starts_as_number;
use crate::lab::instance::source::Cell;
use crate::lab::instance::{Mark, Notation, ReadError, TextFile};

/// The lines under the title that are still to be read.
pub(super) struct NumberLines<'a>(std::vec::IntoIter<Cell<'a>>);

/// The numbers that start a line; words after them are a comment. Commas separate only where
/// nothing else does, so that `2,5 3,5` has decimal commas and `20,30` is a pair.
pub(super) fn fields(line: Cell<'_>, expected: usize) -> Vec<Cell<'_>> {
    let split = |at_commas: bool| -> Vec<Cell<'_>> {
        let words = line.split(move |c| ";|xX×".contains(c) || (at_commas && c == ','));
        words.take_while(|word| starts_as_number(word.text)).collect()
    };
    let fields = split(false);
    if fields.len() == 1 && expected > 1 { split(true) } else { fields }
}

impl<'a> NumberLines<'a> {
    pub fn of(source: &'a TextFile) -> Self {
        Self(below_title(source).collect::<Vec<_>>().into_iter())
    }

    pub fn rest(&self) -> &[Cell<'a>] {
        self.0.as_slice()
    }

    /// The next line, which must have from `least` to `most` numbers.
    pub fn take(
        &mut self,
        least: usize,
        most: usize,
        what: &str,
    ) -> Result<Vec<Cell<'a>>, ReadError> {
        let line = expect(self.0.next(), what)?;
        let fields = fields(line, most);
        if !(least..=most).contains(&fields.len()) {
            return Err(line.error(format!("should be {what}")));
        }
        Ok(fields)
    }

    /// A line that says how many rows follow `heading` more lines. They must be all that the file
    /// has, or with `more` at least be there.
    pub fn count(&mut self, heading: usize, more: bool) -> Result<usize, ReadError> {
        let cell = self.take(1, 1, "the number of items")?[0];
        let (count, found) =
            (whole_number(cell)?, self.rest().len().saturating_sub(heading) as u64);
        if count > found || (count < found && !more) {
            return Err(wrong_count(cell.line, count, "rows", found as usize));
        }
        Ok(count as usize)
    }

    /// `count` rows of `measures` numbers, each followed by a demand if the first one is.
    pub fn rows(
        &mut self,
        count: usize,
        measures: usize,
        what: &str,
        mark: Option<Mark>,
    ) -> Result<(Rows, Vec<Column<'a>>), ReadError> {
        let has_demand = self
            .rest()
            .first()
            .is_some_and(|&line| fields(line, measures + 1).len() == measures + 1);
        let width = measures + usize::from(has_demand);
        let what = format!("{what}{}", if has_demand { ", then a count" } else { "" });
        let notation = Notation { mark, ..Notation::default() };
        let mut columns: Vec<_> =
            (0..measures).map(|_| Column { cells: Vec::new(), notation }).collect();
        let mut rows = Rows::default();
        for _ in 0..count {
            let fields = self.take(width, width, &what)?;
            rows.lines.push(fields[0].line);
            rows.demands.push(fields.get(measures).map_or(Ok(1), |&cell| whole_number(cell))?);
            columns.iter_mut().zip(fields).for_each(|(column, cell)| column.cells.push(cell));
        }
        Ok((rows, columns))
    }
}
