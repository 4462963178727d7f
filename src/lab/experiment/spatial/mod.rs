//! Experiments in several dimensions.

mod published;
pub mod thesis;
pub mod trial;
