//! Experiments in several dimensions.

pub mod trial;
