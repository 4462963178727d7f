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

impl LoadingSolver<'_> {
    fn rotation(&self, shipment: &Shipment) -> Rotation {
        if shipment.always_turns { Rotation::Allowed } else { self.rotation }
    }
}

impl Solver for LoadingSolver<'_> {
    type Instance = Shipment;
    type Method = LoadFn;
    type Answer = Load;

    fn read(&self, source: &TextFile) -> Contents<'_, Shipment> {
        let found = |each: Shipment| FoundInstance::new(each.name.clone(), || Ok(each));
        Ok(Shipment::read(source, &self.options)?.into_iter().map(found).collect())
    }

    fn notes(&self, shipment: &Shipment) -> Vec<String> {
        shipment.rows.notes.clone()
    }

    fn solve(&self, shipment: &Shipment, load: &LoadFn, budget: &Budget) -> Solved<Load> {
        let min_efficiency =
            self.min_efficiency.unwrap_or(loading::Options::default().min_efficiency);
        let rotation = self.rotation(shipment);
        let options = loading::Options { rotation, min_efficiency, budget: budget.clone() };
        load(&shipment.vehicle, &shipment.types, &options)
            .map_err(|error| NoAnswer::Refused(shipment.explain(&error, rotation)))
    }

    fn check(&self, shipment: &Shipment, _: &LoadFn, load: &Load) -> Checked {
        let Shipment { vehicle, types, .. } = shipment;
        Ok(check::load(vehicle, types, self.rotation(shipment), load.boxes(), load.left_behind())?)
    }

    fn report(&self, shipment: Shipment, load: Load) -> impl Report {
        LoadReport { shipment, load }
    }
}
