//! The most volume of boxes in one vehicle.

use super::{NoAnswer, Solver};
use crate::{
    binpack::{
        Budget,
        spatial::{
            Rotation, check,
            loading::{self, Load, LoadFn},
        },
    },
    lab::{
        instance::{
            ReadError, Source,
            spatial::{Shipment, SpatialOptions},
        },
        report::{LoadReport, Report},
    },
};

pub struct LoadingSolver<'a> {
    pub options: SpatialOptions<'a>,
    pub rotation: Rotation,
    /// In place of the library's default.
    pub min_efficiency: Option<f64>,
}

impl Solver for LoadingSolver<'_> {
    type Input = Shipment;
    type Instance = Shipment;
    type Method = LoadFn;
    type Answer = Load;

    fn read(&self, source: &Source) -> Result<Vec<Shipment>, ReadError> {
        Ok(vec![Shipment::read(source, &self.options)?])
    }

    fn name(input: &Shipment) -> &str {
        &input.name
    }

    fn prepare(&self, input: Shipment) -> Result<Shipment, ReadError> {
        Ok(input)
    }

    fn solve(&self, shipment: &Shipment, load: &LoadFn, budget: &Budget) -> Result<Load, NoAnswer> {
        let min_efficiency =
            self.min_efficiency.unwrap_or(loading::Options::default().min_efficiency);
        let options =
            loading::Options { rotation: self.rotation, min_efficiency, budget: budget.clone() };
        load(&shipment.vehicle, &shipment.types, &options)
            .map_err(|error| NoAnswer::Refused(shipment.explain(&error, self.rotation)))
    }

    fn check(
        &self,
        shipment: &Shipment,
        _: &LoadFn,
        load: &Load,
    ) -> Result<(), impl std::error::Error> {
        let Shipment { vehicle, types, .. } = shipment;
        check::load(vehicle, types, self.rotation, load.boxes(), load.left_behind())
    }

    fn report(&self, shipment: Shipment, load: Load) -> impl Report {
        LoadReport { shipment, load }
    }
}
