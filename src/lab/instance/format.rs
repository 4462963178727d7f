//! The layouts of instance files, and their names.

use std::fmt;

use crate::lab::keyword::{Keywords, name_in};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileFormat {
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
pub const FORMATS: Keywords<FileFormat> = &[
    (FileFormat::Bpp, &["bpp"], "Count, capacity, then the sizes (BPPLIB, Scholl)"),
    (FileFormat::Csp, &["csp"], "Count, capacity, then \"size demand\" lines (BPPLIB)"),
    (FileFormat::Waescher, &["waescher"], "Many problems, each a quoted name and then as csp (Waescher and Gau)"),
    (FileFormat::Orlib, &["orlib"], "Many problems, each a name, \"capacity count best\" and the sizes (OR-Library)"),
    (FileFormat::Vbp, &["vbp"], "Dimensions, capacity, count, then \"size demand\" lines (VPSolver)"),
    (FileFormat::List, &["list"], "Only sizes; needs --capacity"),
    (FileFormat::Csv, &["csv"], "A size column, and perhaps names and counts; needs --capacity"),
    (FileFormat::Hopper, &["hopper"], "Rectangles: count, strip width, then \"width height\" lines (Hopper and Turton)"),
    (FileFormat::Classes, &["2bp"], "Rectangles: many problems of \"height width\" lines (Berkey and Wang, Martello and Vigo)"),
];

impl FileFormat {
    pub fn is_one_dimensional(self) -> bool {
        !matches!(self, Self::Hopper | Self::Classes)
    }
}

impl fmt::Display for FileFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(name_in(FORMATS, self))
    }
}
