//! Splits the lines of a table into cells.

use super::{fraction, words::unquoted};

pub(super) fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

/// People type `a, "b, c"`, but to a CSV reader a quote after a space is just a character.
pub(super) fn without_space_before_quotes(text: &str, delimiter: u8) -> String {
    let mut tidy = String::with_capacity(text.len());
    let mut is_quoted = false;
    for (index, part) in text.split('"').enumerate() {
        if index > 0 {
            let trimmed = tidy.trim_end_matches(' ');
            let opens = !is_quoted
                && (trimmed.is_empty() || trimmed.ends_with([char::from(delimiter), '\n']));
            if opens {
                tidy.truncate(trimmed.len());
            }
            // A doubled quote goes back into its cell. Any other inside a cell stands for inches.
            is_quoted = opens || (!is_quoted && tidy.ends_with('"'));
            tidy.push('"');
        }
        tidy.push_str(part);
    }
    tidy
}

/// The trimmed cells of one line. A space stands for runs of white space, and NUL for no delimiter.
pub(super) fn split(line: &str, delimiter: u8) -> Vec<String> {
    match delimiter {
        0 => vec![unquoted(line.trim().trim_end_matches([',', ';'])).trim().to_owned()],
        b' ' => {
            let mut cells: Vec<String> = Vec::new();
            for word in line.split_whitespace() {
                match cells.last_mut().filter(|last| fraction::completes(last, word)) {
                    Some(last) => *last = format!("{last} {word}"),
                    None => cells.push(word.to_owned()),
                }
            }
            cells
        }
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
