//! CSV with named columns, as spreadsheets and people write it.

use std::ops::Range;

use super::measures::{Column, Notation, is_byte_unit};
use super::number::{Mark, looks_like_number, starts_as_number};
use super::source::{Cell, ReadError, TextFile, quoted};

/// How many lines may stand above the header.
const MAX_PREAMBLE: usize = 100;
/// A longer line is a list of sizes, not a header or a row to be taken for a model.
const MAX_LINE: usize = 1 << 17;
/// A space stands for runs of white space, and NUL for a single column.
const DELIMITERS: [u8; 6] = [b'\t', b';', b',', b'|', 0, b' '];

/// The rows under a header. Blank rows, comments and repeats of the header are left out.
pub struct CsvTable {
    header: Vec<Heading>,
    header_line: usize,
    delimiter: u8,
    /// Every cell's text, end to end. A short row is not padded.
    text: String,
    ends: Vec<usize>,
    rows: Vec<CsvRow>,
}

struct CsvRow {
    line: usize,
    /// Its places in `ends`.
    cells: Range<usize>,
}

struct Heading {
    written: String,
    /// In lower case, with single spaces between its words and without its unit.
    key: String,
    unit: Option<String>,
}

impl Heading {
    fn new(written: &str) -> Self {
        let (name, bracketed) = written.split_once(['(', '[']).unwrap_or((written, ""));
        let lower = name.to_lowercase();
        let mut words: Vec<&str> =
            lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let bracketed =
            bracketed.trim_end_matches([')', ']', ' ']).trim().trim_start_matches("in ");
        let mut unit = Some(bracketed)
            .filter(|unit| !unit.is_empty() && unit.chars().all(char::is_alphabetic));
        if let [_, .., last] = words[..]
            && (is_byte_unit(last) || ["kg", "mm", "cm"].contains(&last))
        {
            unit = words.pop();
            words.pop_if(|word| *word == "in");
        }
        Self { written: written.to_owned(), key: words.join(" "), unit: unit.map(str::to_owned) }
    }

    fn is(&self, name: &str) -> bool {
        self.key == name || self.written.eq_ignore_ascii_case(name)
    }
}

impl CsvTable {
    fn new(header: Vec<Heading>, header_line: usize, delimiter: u8) -> Self {
        let (text, ends, rows) = Default::default();
        Self { header, header_line, delimiter, text, ends, rows }
    }

    /// Finds a header with a numeric column called one of `names` (in lower case), and reads the
    /// rows under it. The header may follow a title. `None` means that there is no such header.
    pub fn find(source: &TextFile, names: &[&str]) -> Result<Option<Self>, ReadError> {
        let mut offset = 0;
        let mut lines = source
            .text
            .split_inclusive('\n')
            .zip(1..)
            .filter_map(|(text, line)| {
                offset += text.len();
                let is_blank = text.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c));
                (!is_blank).then_some((Cell { line, text }, offset))
            })
            .take(MAX_PREAMBLE)
            .peekable();
        // A title may also say "size". The header is the line that has a number under that word.
        let mut fallback = None;
        while let Some((line, body)) = lines.next_if(|(line, _)| line.text.len() <= MAX_LINE) {
            for delimiter in DELIMITERS {
                let cells = split(line.text, delimiter);
                let is_split = (delimiter == 0) == (cells.len() == 1);
                let header: Vec<Heading> = cells.iter().map(|cell| Heading::new(cell)).collect();
                let found =
                    header.iter().position(|heading| names.iter().any(|name| heading.is(name)));
                let Some(column) = found.filter(|_| is_split) else { continue };
                let below =
                    lines.peek().map(|(next, _)| split(next.text, delimiter)).unwrap_or_default();
                let is_aligned = delimiter != b' ' || below.len() == cells.len();
                let is_numeric = below.get(column).is_some_and(|cell| {
                    starts_as_number(cell) && (delimiter != 0 || looks_like_number(cell))
                });
                let table = Self::new(header, line.line, delimiter);
                if is_aligned && is_numeric {
                    return table.with_rows(&source.text[body..]).map(Some);
                }
                if delimiter != b' ' && delimiter != 0 {
                    fallback = fallback.or(Some((table, body)));
                }
            }
        }
        fallback.map(|(table, body)| table.with_rows(&source.text[body..])).transpose()
    }

    /// Reads rows of names and numbers that have no header that is known. Exactly one column must
    /// hold numbers; it is called `size`, and the first other one `name`.
    pub(super) fn without_header(source: &TextFile) -> Result<Option<Self>, ReadError> {
        let Some(last) =
            source.text.lines().rev().find(|line| line.contains(|c: char| c.is_ascii_digit()))
        else {
            return Ok(None);
        };
        if last.len() > MAX_LINE {
            return Ok(None);
        }
        for delimiter in [b'\t', b';', b','] {
            let shape = |line: &str| -> Vec<bool> {
                split(line, delimiter)
                    .iter()
                    .filter(|cell| !cell.is_empty())
                    .map(|cell| looks_like_number(cell))
                    .collect()
            };
            let model = shape(last);
            let cells = split(last, delimiter);
            if model.len() < 2 || model.iter().filter(|&&numeric| numeric).count() != 1 {
                continue;
            }
            if cells.iter().all(|cell| holds_only_sizes(cell)) {
                return Ok(None);
            }
            let size = cells.iter().position(|cell| looks_like_number(cell));
            let name = cells.iter().position(|cell| !cell.is_empty() && !looks_like_number(cell));
            let is_row = |line: &str| {
                size.is_some_and(|size| {
                    split(line, delimiter).get(size).is_some_and(|cell| looks_like_number(cell))
                })
            };
            let above: Vec<&str> =
                source.text.split_inclusive('\n').take_while(|line| !is_row(line)).collect();
            let key = |column| {
                if Some(column) == size {
                    "size"
                } else if Some(column) == name {
                    "name"
                } else {
                    ""
                }
            };
            let mut header: Vec<Heading> =
                (0..cells.len()).map(|column| Heading::new(key(column))).collect();
            if let (Some(size), Some(line)) = (size, above.last()) {
                header[size].unit =
                    split(line, delimiter).get(size).and_then(|cell| Heading::new(cell).unit);
            }
            let table = Self::new(header, above.len(), delimiter);
            return table.with_rows(&source.text[above.concat().len()..]).map(Some);
        }
        Ok(None)
    }

    fn with_rows(mut self, body: &str) -> Result<Self, ReadError> {
        if matches!(self.delimiter, 0 | b' ') {
            for (text, line) in body.split('\n').zip(self.header_line + 1..) {
                self.push_row(line, split(text, self.delimiter).iter().map(String::as_str))?;
            }
            return Ok(self);
        }
        let body = without_space_before_quotes(body, self.delimiter);
        let mut reader = reader(&body, self.delimiter);
        let mut record = csv::StringRecord::new();
        let mut start = 0;
        while reader.read_record(&mut record).map_err(ReadError::new)? {
            // The reader's position for a record is before the empty lines that it skipped.
            let end = reader.position().byte() as usize;
            let raw = body.get(start..end).unwrap_or_default();
            let skipped = raw.len() - raw.trim_start_matches('\n').len();
            let line =
                self.header_line + skipped + record.position().map_or(0, |at| at.line() as usize);
            if raw.trim().contains('\n') && raw.matches('"').count() % 2 == 1 {
                return Err(ReadError::at(line, "a quotation mark is never closed"));
            }
            self.push_row(line, record.iter().map(str::trim))?;
            start = end;
        }
        Ok(self)
    }

    fn push_row<'a>(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<(), ReadError> {
        let width = self.header.len();
        let padded = cells.clone().chain(std::iter::repeat("")).take(width);
        // `#1` may be a name; `# 1` is a comment.
        let first = cells.clone().next().unwrap_or_default();
        let is_comment = first.starts_with("# ")
            || (first.starts_with('#') && !cells.clone().any(looks_like_number));
        let is_blank = cells.clone().all(|cell| cell.chars().all(|c| "-=:".contains(c)));
        let is_header = padded.zip(&self.header).all(|(cell, heading)| cell == heading.written);
        if is_comment || is_header || is_blank {
            return Ok(());
        }
        if let Some(extra) = cells.clone().skip(width).find(|cell| !cell.is_empty()) {
            let cause = format!(
                "is past the last of the {width} columns; quote a cell that holds the separator"
            );
            return Err(Cell { line, text: extra }.error(cause));
        }
        let start = self.ends.len();
        for cell in cells.take(width) {
            self.text.push_str(cell);
            self.ends.push(self.text.len());
        }
        self.rows.push(CsvRow { line, cells: start..self.ends.len() });
        Ok(())
    }

    /// The column called one of `names`, if there is one. Two are an error.
    pub fn column(&self, names: &[&str]) -> Result<Option<usize>, ReadError> {
        let mut found =
            (0..self.header.len()).filter(|&at| names.iter().any(|name| self.header[at].is(name)));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => {
                let [first, second] = [first, second].map(|at| quoted(&self.header[at].written));
                let cause = format!("both {first} and {second} could be the {} column", names[0]);
                Err(ReadError::at(self.header_line, cause).with_hint("rename one"))
            }
            (first, _) => Ok(first),
        }
    }

    /// The column called the first of `names` that any column is called.
    pub fn first_column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.header.iter().position(|heading| heading.is(name)))
    }

    /// Like [`column`](Self::column), but there must be one.
    pub fn required_column(&self, names: &[&str]) -> Result<usize, ReadError> {
        let cause = || format!("there is no column called {}", names.join(" or "));
        self.column(names)?.ok_or_else(|| ReadError::at(self.header_line.max(1), cause()))
    }

    /// Each heading as it is compared: in lower case, and without its unit.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.header.iter().map(|heading| heading.key.as_str())
    }

    /// What [`keys`](Self::keys) gives for a heading written like this.
    pub fn key(written: &str) -> String {
        Heading::new(written).key
    }

    /// A column from top to bottom.
    pub fn cells(&self, column: usize) -> Vec<Cell<'_>> {
        let cell = |row: &CsvRow| {
            let text = row.cells.clone().nth(column).map_or("", |index| {
                let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
                &self.text[start..self.ends[index]]
            });
            Cell { line: row.line, text }
        };
        self.rows.iter().map(cell).collect()
    }

    /// A column in which every row must have something.
    pub fn filled_cells(&self, column: usize) -> Result<Vec<Cell<'_>>, ReadError> {
        let cells = self.cells(column);
        match cells.iter().find(|cell| cell.text.is_empty()) {
            Some(cell) => Err(ReadError::at(
                cell.line,
                format!("the {} column is empty", quoted(&self.header[column].written)),
            )),
            None => Ok(cells),
        }
    }

    /// [`filled_cells`](Self::filled_cells), with their notation.
    pub fn filled(&self, column: usize, mark: Option<Mark>) -> Result<Column<'_>, ReadError> {
        Ok(Column { cells: self.filled_cells(column)?, notation: self.notation(column, mark) })
    }

    /// How a column writes its numbers, given the user's choice of mark.
    pub fn notation(&self, column: usize, mark: Option<Mark>) -> Notation<'_> {
        Notation {
            mark,
            semicolons: self.delimiter == b';',
            unit: self.header[column].unit.as_deref(),
        }
    }

    /// Removes the last row.
    pub(super) fn pop(&mut self) {
        self.rows.pop();
    }
}

/// A line made of such cells is a list of sizes, not a name beside a size.
fn holds_only_sizes(cell: &str) -> bool {
    let mut words = cell.split([' ', '\t', ',', ';']);
    words.all(|word| {
        word.is_empty() || looks_like_number(word) || (is_byte_unit(word) && word != cell)
    })
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

/// People type `a, "b, c"`, but to a CSV reader a quote after a space is just a character.
fn without_space_before_quotes(text: &str, delimiter: u8) -> String {
    let mut tidy = String::with_capacity(text.len());
    for (index, part) in text.split('"').enumerate() {
        if index > 0 {
            let trimmed = tidy.trim_end_matches(' ');
            if index % 2 == 1
                && (trimmed.is_empty() || trimmed.ends_with([char::from(delimiter), '\n']))
            {
                tidy.truncate(trimmed.len());
            }
            tidy.push('"');
        }
        tidy.push_str(part);
    }
    tidy
}

/// The trimmed cells of one line.
fn split(line: &str, delimiter: u8) -> Vec<String> {
    match delimiter {
        0 => vec![line.trim().trim_end_matches([',', ';']).trim_matches('"').trim().to_owned()],
        b' ' => line.split_whitespace().map(str::to_owned).collect(),
        // Building a CSV reader costs far more than splitting a line.
        _ if !line.contains('"') => {
            line.split(char::from(delimiter)).map(|cell| cell.trim().to_owned()).collect()
        }
        _ => {
            let line = without_space_before_quotes(line, delimiter);
            let record = reader(&line, delimiter).into_records().flatten().next();
            record.iter().flatten().map(|cell| cell.trim().to_owned()).collect()
        }
    }
}
