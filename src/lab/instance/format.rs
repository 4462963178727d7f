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
    Numbered,
    Gcut,
    Alx,
    Thpack,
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
    (FileFormat::Numbered, &["numbered", "bkw"], "Rectangles: as hopper or list, with each line's number first (Burke, Kendall and Whitwell)"),
    (FileFormat::Gcut, &["gcut"], "Rectangles: count, sheet, then \"width height profit\" lines (Beasley)"),
    (FileFormat::Alx, &["alx"], "Rectangles: sheet, count, then \"width height demand\" lines (Imahori, Yagiura and Ibaraki)"),
    (FileFormat::Thpack, &["thpack"], "Boxes: many containers, with the sides that may stand upright (OR-Library)"),
];

impl FileFormat {
    pub fn is_one_dimensional(self) -> bool {
        use FileFormat::{Bpp, Csp, Csv, List, Orlib, Vbp, Waescher};
        matches!(self, Bpp | Csp | Waescher | Orlib | Vbp | List | Csv)
    }
}

impl fmt::Display for FileFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(name_in(FORMATS, self))
    }
}
