//! JSON written as it goes, with decimal numbers exactly as they are and not through a float.

use std::fmt::Display;
use std::io::{self, Write};

/// An object that has been opened.
pub struct Object<'a> {
    out: &'a mut dyn Write,
    separator: &'static str,
}

impl<'a> Object<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out, separator: "{" }
    }

    /// Opens an instance's line with the keys that every problem has.
    pub fn answer(
        out: &'a mut dyn Write,
        name: &str,
        problem: &str,
        algorithm: &str,
    ) -> io::Result<Self> {
        let mut object = Self::new(out);
        object.text("name", name)?.text("problem", problem)?.text("algorithm", algorithm)?;
        Ok(object)
    }

    /// A value that displays as JSON: a number or a boolean.
    pub fn plain(&mut self, key: &str, value: impl Display) -> io::Result<&mut Self> {
        write!(self.out, "{}\"{key}\":{value}", std::mem::replace(&mut self.separator, ","))?;
        Ok(self)
    }

    /// Leaves the key out if the text is empty.
    pub fn text(&mut self, key: &str, text: &str) -> io::Result<&mut Self> {
        if text.is_empty() { Ok(self) } else { self.plain(key, serde_json::Value::from(text)) }
    }

    /// A list of objects, whose keys `fill` writes.
    pub fn list<T>(
        &mut self,
        key: &str,
        items: impl IntoIterator<Item = T>,
        fill: impl Fn(&mut Object<'_>, T) -> io::Result<()>,
    ) -> io::Result<&mut Self> {
        self.plain(key, "[")?;
        for (place, item) in items.into_iter().enumerate() {
            let separator = if place == 0 { "{" } else { ",{" };
            fill(&mut Object { out: self.out, separator }, item)?;
            write!(self.out, "}}")?;
        }
        write!(self.out, "]")?;
        Ok(self)
    }

    /// Closes the object and its line.
    pub fn end(&mut self) -> io::Result<()> {
        writeln!(self.out, "}}")
    }
}
