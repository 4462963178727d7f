//! The most volume of boxes in one vehicle.

use super::{Checked, Contents, FoundInstance, NoAnswer, Solved, Solver};
use crate::binpack::Budget;
use crate::binpack::spatial::loading::{self, Load, LoadFn};
use crate::binpack::spatial::{Rotation, check};
use crate::lab::instance::TextFile;
use crate::lab::instance::spatial::{Shipment, SpatialOptions};
use crate::lab::report::{LoadReport, Report};

pub struct LoadingSolver<'a> {
    pub options: SpatialOptions<'a>,
    pub rotation: Rotation,
    /// In place of the library's default.
    pub min_efficiency: Option<f64>,
}

impl Solver for LoadingSolver<'_> {
    type Instance = Shipment;
    type Method = LoadFn;
    type Answer = Load;

    fn read(&self, source: &TextFile) -> Contents<'_, Shipment> {
        let instance = Shipment::read(source, &self.options)?;
        Ok(vec![FoundInstance::new(instance.name.clone(), || Ok(instance))])
    }

    fn solve(&self, shipment: &Shipment, load: &LoadFn, budget: &Budget) -> Solved<Load> {
        let min_efficiency =
            self.min_efficiency.unwrap_or(loading::Options::default().min_efficiency);
        let options =
            loading::Options { rotation: self.rotation, min_efficiency, budget: budget.clone() };
        load(&shipment.vehicle, &shipment.types, &options)
            .map_err(|error| NoAnswer::Refused(shipment.explain(&error, self.rotation)))
    }

    fn check(&self, shipment: &Shipment, _: &LoadFn, load: &Load) -> Checked {
        let Shipment { vehicle, types, .. } = shipment;
        Ok(check::load(vehicle, types, self.rotation, load.boxes(), load.left_behind())?)
    }

    fn report(&self, shipment: Shipment, load: Load) -> impl Report {
        LoadReport { shipment, load }
    }
}
