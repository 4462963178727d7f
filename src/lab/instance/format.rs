//! The layouts of instance files, and their names.

use std::fmt;

use crate::lab::keyword::{Keywords, name_in};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Bpp,
    Csp,
    Waescher,
    Orlib,
    Vbp,
    List,
    Csv,
    Hopper,
    Classes,
}

#[rustfmt::skip]
pub const FORMATS: Keywords<Format> = &[
    (Format::Bpp, &["bpp"], "Count, capacity, then the sizes (BPPLIB, Scholl)"),
    (Format::Csp, &["csp"], "Count, capacity, then \"size demand\" lines (BPPLIB)"),
    (Format::Waescher, &["waescher"], "Many problems, each a quoted name and then as csp (Waescher and Gau)"),
    (Format::Orlib, &["orlib"], "Many problems, each a name, \"capacity count best\" and the sizes (OR-Library)"),
    (Format::Vbp, &["vbp"], "Dimensions, capacity, count, then \"size demand\" lines (VPSolver)"),
    (Format::List, &["list"], "Only sizes; needs --capacity"),
    (Format::Csv, &["csv"], "A size column, and perhaps names and counts; needs --capacity"),
    (Format::Hopper, &["hopper"], "Rectangles: count, strip width, then \"width height\" lines (Hopper and Turton)"),
    (Format::Classes, &["2bp"], "Rectangles: many problems of \"height width\" lines (Berkey and Wang, Martello and Vigo)"),
];

impl Format {
    pub fn is_one_dimensional(self) -> bool {
        !matches!(self, Self::Hopper | Self::Classes)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(name_in(FORMATS, self))
    }
}
