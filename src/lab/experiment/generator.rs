//! The random one-dimensional instances that experiments run on.

use std::fmt;

use crate::binpack::Error;
use crate::binpack::generate::{self, Rng};
use crate::lab::instance::MAX_ITEMS;
use crate::text::grouped;

/// A distribution of instances, for a given capacity.
#[derive(Debug, Clone, Copy)]
pub enum Generator {
    Uniform {
        least: u64,
        most: u64,
    },
    Gerador {
        dom: usize,
    },
    /// GERADOR with two to `dom` draws for a bin, where its text has one to `dom`.
    GeradorFromTwo {
        dom: usize,
    },
    Triplets,
    LogNormal {
        median: u64,
        sigma: f64,
        most: u64,
    },
}

impl Generator {
    /// `size` counts items, but for GERADOR it counts the bins that are cut up.
    pub fn draw(self, rng: &mut Rng, size: usize, capacity: u64) -> Result<Vec<u64>, Error> {
        match self {
            Self::Uniform { least, most } => generate::uniform(rng, size, least..=most),
            Self::Gerador { dom } => generate::gerador(rng, size, dom, capacity),
            Self::GeradorFromTwo { dom } => generate::gerador_from(rng, size, 2, dom, capacity),
            Self::Triplets => generate::triplets(rng, size / 3, capacity),
            Self::LogNormal { median, sigma, most } => {
                generate::log_normal(rng, size, median, sigma, most)
            }
        }
    }

    /// Why instances of this size cannot be drawn, if they cannot.
    pub fn objection_to(self, size: usize) -> Option<String> {
        match self {
            Self::Triplets if !size.is_multiple_of(3) => {
                Some(format!("triplets come in threes; try --sizes {}", size.next_multiple_of(3)))
            }
            Self::Gerador { dom }
                if size.saturating_mul(dom.saturating_add(1)) as u64 > MAX_ITEMS =>
            {
                let limit = grouped(MAX_ITEMS);
                Some(format!("{size} bins with dom {dom} could pass the limit of {limit} items"))
            }
            _ => None,
        }
    }

    /// The optimum, where the way of drawing fixes it.
    pub fn optimum(self, size: usize) -> Option<u64> {
        match self {
            Self::Gerador { .. } | Self::GeradorFromTwo { .. } => Some(size as u64),
            Self::Triplets => Some(size as u64 / 3),
            Self::Uniform { .. } | Self::LogNormal { .. } => None,
        }
    }
}

impl fmt::Display for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uniform { least, most } => write!(f, "Uniform sizes from {least} to {most}"),
            Self::Gerador { dom } | Self::GeradorFromTwo { dom } => {
                write!(f, "GERADOR with dom {dom}")
            }
            Self::Triplets => f.write_str("Triplets"),
            Self::LogNormal { median, sigma, .. } => {
                write!(f, "Log-normal sizes with median {median} and sigma {sigma}")
            }
        }
    }
}
