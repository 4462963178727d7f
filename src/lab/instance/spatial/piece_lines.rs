//! Lines of rectangles without a header. Beside a width and a height a line may have its own
//! number, a count or a profit, and nothing but the numbers themselves says which.

use super::lines::{NumberLines, RowShape, fields};
use super::{Rows, SpatialOptions};
use crate::lab::instance::measures::Column;
use crate::lab::instance::{FileFormat, ReadError, source::Cell, unit, words::serial};

const WHAT: &str = "a width and a height";
const TIMES: [char; 4] = ['x', 'X', '×', '*'];

/// How the first numbers of some lines run.
#[derive(PartialEq)]
enum Numbering {
    /// From 0 or 1, one by one.
    Plain,
    /// Much like that, but with gaps, out of order or from further on.
    Perhaps,
    None,
}

fn numbering(firsts: impl Iterator<Item = Option<u64>>) -> Numbering {
    let Some(mut numbers) = firsts.collect::<Option<Vec<u64>>>() else { return Numbering::None };
    let count = numbers.len() as u64;
    let is_consecutive = numbers.windows(2).all(|pair| pair[1].checked_sub(pair[0]) == Some(1));
    numbers.sort_unstable();
    let is_distinct = numbers.windows(2).all(|pair| pair[0] != pair[1]);
    match numbers[..] {
        [0, ..] | [1, _, ..] if is_consecutive => Numbering::Plain,
        [_, _, _, ..] if is_consecutive => Numbering::Perhaps,
        [0 | 1, _, .., last] if is_distinct && last <= count + count.div_ceil(2) => {
            Numbering::Perhaps
        }
        _ => Numbering::None,
    }
}

/// Whether a times sign follows the first of a line's numbers, and whether one follows the second.
fn times_signs(line: Cell<'_>, fields: &[Cell<'_>]) -> [bool; 2] {
    let mut rest = line.text;
    let mut gaps = fields.iter().map(|field| {
        let (gap, after) = rest.split_once(field.text).unwrap_or_default();
        rest = after;
        gap.contains(TIMES)
    });
    [gaps.nth(1).unwrap_or(false), gaps.next().unwrap_or(false)]
}

/// Reads `count` lines. `is_benchmark` says that a count and a container stood above them.
pub(super) fn read<'a>(
    lines: &mut NumberLines<'a>,
    count: usize,
    is_benchmark: bool,
    options: &SpatialOptions<'_>,
) -> Result<(Rows, Vec<Column<'a>>), ReadError> {
    let (shape, note) = match options.format {
        Some(FileFormat::Numbered) => (RowShape::Numbered, None),
        Some(FileFormat::Gcut) => (RowShape::WithProfit, None),
        Some(_) => (RowShape::Plain, None),
        None => guess(&lines.rest()[..count.min(lines.rest().len())], is_benchmark)?,
    };
    let has_stray_number = |line: &&Cell<'_>| {
        let mut comment = line.words().skip_while(|word| {
            unit::is_known(word.text)
                || word.text.len() < 2
                || !word.text.chars().all(char::is_alphabetic)
        });
        comment.any(|word| word.text.parse::<u64>().is_ok())
    };
    let stray = lines.rest().iter().take(count).find(has_stray_number).copied();
    let (mut rows, columns) = lines.rows(count, 2, shape, WHAT, options.mark)?;
    let profits = "the profits are not used; each piece is packed once";
    let note = note.or((shape == RowShape::WithProfit).then_some(profits));
    rows.notes.extend(note.map(str::to_owned));
    let ignored = |line: Cell<'_>| line.error("has a number after its words, which is not used");
    rows.notes.extend(stray.map(|line| ignored(line).to_string()));
    Ok((rows, columns))
}

/// What the lines hold, and a note if they could hold something else.
fn guess(
    lines: &[Cell<'_>],
    is_benchmark: bool,
) -> Result<(RowShape, Option<&'static str>), ReadError> {
    let Some(&line) = lines.first() else { return Ok((RowShape::Plain, None)) };
    let first = fields(line, 3);
    if first.len() < 3 {
        return Ok((RowShape::Plain, None));
    }
    let whole = |cell: &Cell<'_>| cell.text.parse::<u64>().ok();
    let has_area = |&line: &Cell<'_>| match fields(line, 3).iter().map(whole).collect::<Vec<_>>()[..]
    {
        [Some(width), Some(height), Some(third)] => width.checked_mul(height) == Some(third),
        _ => false,
    };
    if is_benchmark && lines.iter().all(has_area) && whole(&first[2]) > Some(1) {
        return Ok((RowShape::WithProfit, None));
    }
    let firsts = lines.iter().map(|&line| fields(line, 3).first().copied().and_then(serial));
    let is_marked = whole(&first[0]).is_none() && serial(first[0]).is_some();
    let signs = times_signs(line, &first);
    let numbering = if signs[0] { Numbering::None } else { numbering(firsts) };
    if is_marked || numbering == Numbering::Plain {
        let is_sure = is_marked || is_benchmark;
        let note =
            "each line's first number is taken to number it; if it is a width, add --format list";
        return Ok((RowShape::Numbered, (!is_sure).then_some(note)));
    }
    if numbering == Numbering::Perhaps || (lines.len() == 1 && !signs[0] && first[0].text == "1") {
        let plain = if is_benchmark { "hopper" } else { "list" };
        return Err(line.error(format!(
            "could start with its number or with a width; add --format numbered or --format {plain}"
        )));
    }
    // `2 600x400` and `2 x 600 x 400` start with a count, and `600x400x18` may end in a thickness.
    let starts_small = whole(&first[0]).is_some_and(|small| {
        first[1..3].iter().all(|other| whole(other).is_none_or(|other| other > small))
    });
    if signs[1] && starts_small {
        return Err(line.error(
            "could start with a count or end with one; write the header \"count,width,height\" and commas, or if it ends with one add --format list",
        ));
    }
    let note = match (is_benchmark, signs) {
        (true, _) => Some(
            "each line's third number is taken as a count; if it is a profit, add --format gcut",
        ),
        (_, [true, true]) => Some("each line's third number is taken as a count, not a thickness"),
        _ if starts_small => Some("each line is taken as a width, a height and then a count"),
        _ => None,
    };
    Ok((RowShape::Plain, note))
}
