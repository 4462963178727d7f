//! An input file as text, and errors that point into it.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::WINDOWS_1252;

use crate::text::{decode, printable, shown};

/// The largest file that is read, in bytes.
const MAX_BYTES: u64 = 1 << 29;
/// How much is read first, so that a file that is not text is refused at once.
const PROBE_BYTES: u64 = 1 << 16;

/// What is wrong with a file, and where.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReadError {
    /// The file, if it is not the one whose instances are being read.
    other_file: Option<Box<Path>>,
    line: Option<usize>,
    cause: String,
}

impl ReadError {
    pub fn new(cause: impl Display) -> Self {
        Self { other_file: None, line: None, cause: cause.to_string() }
    }

    pub fn at(line: usize, cause: impl Display) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    /// Adds what the user might do.
    pub fn with_hint(&self, hint: &str) -> Self {
        Self { cause: format!("{}; {hint}", self.cause), ..self.clone() }
    }

    /// Lays the fault in another file than the instance's.
    pub fn in_other_file(self, path: &Path) -> Self {
        Self { other_file: Some(path.into()), ..self }
    }

    /// The whole message, starting with the path.
    pub fn in_file(&self, path: &Path) -> String {
        let path = self.other_file.as_deref().unwrap_or(path);
        let path = if path == Path::new("-") { "standard input".into() } else { shown(path) };
        format!("{path}: {self}")
    }
}

impl Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

/// A line, or a part of one.
#[derive(Debug, Clone, Copy)]
pub struct Cell<'a> {
    /// Counted from 1.
    pub line: usize,
    pub text: &'a str,
}

impl<'a> Cell<'a> {
    /// An error that quotes the cell: `"abc" is not a number`.
    pub fn error(self, cause: impl Display) -> ReadError {
        ReadError::at(self.line, format!("{} {cause}", quoted(self.text)))
    }

    /// The parts between white space and other separators, without quotes or a comma after them.
    pub fn split(self, is_separator: impl Fn(char) -> bool) -> impl Iterator<Item = Cell<'a>> {
        let parts = self.text.split(move |c: char| c.is_whitespace() || is_separator(c));
        let parts = parts.map(|part| part.trim_end_matches(',').trim_matches('"'));
        parts.filter(|part| !part.is_empty()).map(move |text| Cell { text, ..self })
    }

    /// The parts between white space.
    pub fn words(self) -> impl Iterator<Item = Cell<'a>> + Clone {
        self.text.split_whitespace().map(move |text| Cell { text, ..self })
    }
}

/// A piece of the input, made short and safe for a message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("\"{}...\"", printable(&text.as_bytes()[..cut])),
        None => format!("\"{}\"", printable(text.as_bytes())),
    }
}

/// A decoded file, with `\n` for every kind of line end.
pub struct TextFile {
    /// The file's name without its extension, or `stdin`.
    pub name: String,
    pub text: String,
    /// Whether it is neither Unicode nor, by the look of it, Windows-1252.
    is_garbled: bool,
}

impl TextFile {
    /// Reads a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self, ReadError> {
        if path == Path::new("-") {
            return Self::read("stdin".into(), io::stdin().lock());
        }
        let (name, _) = unicode(path.file_stem().unwrap_or_default().as_encoded_bytes());
        Self::read(name, File::open(path).map_err(cannot_read)?)
    }

    pub fn read(name: String, mut input: impl Read) -> Result<Self, ReadError> {
        let mut bytes = Vec::new();
        input.by_ref().take(PROBE_BYTES).read_to_end(&mut bytes).map_err(cannot_read)?;
        if bytes.windows(4).any(|four| four == [0; 4]) {
            return Err(not_text());
        }
        input.take(MAX_BYTES).read_to_end(&mut bytes).map_err(cannot_read)?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(ReadError::new("the file is larger than the limit of 512 MiB"));
        }
        let decoded = decode(&bytes).map_err(ReadError::new)?;
        let (mut text, is_garbled) = unicode(&decoded);
        if text.contains('\0') {
            return Err(not_text());
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        // DOS ended a file with Ctrl-Z, and joining files leaves byte-order marks inside.
        if text.contains(['\x1a', '\u{feff}']) {
            text.retain(|c| !matches!(c, '\x1a' | '\u{feff}'));
        }
        if text.contains("```") {
            let unfenced = |line| if str::starts_with(line, "```") { "\n" } else { line };
            text = text.split_inclusive('\n').map(unfenced).collect();
        }
        // A list pasted from a program keeps its brackets.
        let inner = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        if inner.is_some_and(|inner| !inner.contains(['[', ']', '{'])) {
            text = text.replace(['[', ']'], " ");
        }
        Ok(Self { name, text, is_garbled })
    }

    /// What the user should know about how the file was decoded.
    pub fn note(&self) -> Option<&'static str> {
        let note = "this is read as Windows-1252, which may misspell its names; save it as UTF-8";
        self.is_garbled.then_some(note)
    }

    /// The trimmed lines without their `#` comments, leaving out those that hold only separators.
    pub fn lines(&self) -> impl Iterator<Item = Cell<'_>> + Clone {
        self.text.split('\n').zip(1..).filter_map(|(text, line)| {
            if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
                return Some(Cell { line, text });
            }
            let is_comment =
                |&(at, _): &(usize, &str)| at == 0 || text[..at].ends_with([' ', '\t']);
            let end = text.match_indices('#').find(is_comment).map_or(text.len(), |(at, _)| at);
            let text = text[..end]
                .trim_end_matches(|c: char| c.is_whitespace() || c == ',' || c == ';')
                .trim_start();
            (!text.is_empty()).then_some(Cell { line, text })
        })
    }
}

/// Reads bytes that are not UTF-8 as Windows-1252, which is what Excel saves in the West. Also
/// tells whether that looks wrong: other alphabets come out as runs of accented letters.
fn unicode(bytes: &[u8]) -> (String, bool) {
    if let Ok(text) = str::from_utf8(bytes) {
        return (text.to_owned(), false);
    }
    let mut text = String::with_capacity(bytes.len());
    let mut is_garbled = bytes.windows(3).any(|three| three.iter().all(|byte| !byte.is_ascii()));
    for chunk in bytes.utf8_chunks() {
        let decoded = WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
        is_garbled |= !chunk.valid().is_ascii() || decoded.contains(char::is_control);
        text.extend([chunk.valid(), &decoded]);
    }
    (text, is_garbled)
}

fn cannot_read(error: io::Error) -> ReadError {
    ReadError::new(format!("cannot read it: {error}"))
}

fn not_text() -> ReadError {
    ReadError::new("this is not a text file; save a spreadsheet as CSV first")
}
