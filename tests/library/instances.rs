//! What the property tests run on.

use copyplus::binpack::{Algorithm, Budget, Packing};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1992), failure_persistence: None, ..Config::default() }
}

/// Sizes and a capacity. Small capacities give ties and zeros, and the largest tests overflow.
pub fn instance(most_items: usize) -> impl Strategy<Value = (Vec<u64>, u64)> {
    let capacity = prop_oneof![1..=12u64, 13..=120u64, Just(1000), Just(u64::MAX)];
    let shape = prop_oneof![Just((u64::MAX, 1)), Just((u64::MAX, 2)), Just((7, 1)), Just((5, 2))];
    (capacity, shape).prop_flat_map(move |(capacity, (low, high))| {
        let least = if low == u64::MAX { 0 } else { capacity / low };
        (prop::collection::vec(least..=capacity / high, 0..=most_items), Just(capacity))
    })
}

/// Every one-pass heuristic, with a few values of each parameter.
pub fn heuristics() -> Vec<Algorithm> {
    let named = "mmd-r0 mmd-r3 mmd+fit mmd-at+fit mmd-if+fit mmd-r1+fit mmd-mf+fit nkf-1 nkf-17 gxf-6 gxfg-6 \
        mmd-at-x mmd-mf-exact mmd-mf-close mmd-r-star es ffg-12 bfg-12 wfg-12 awfg-24";
    let named = named.split(' ').map(|name| name.parse().unwrap());
    let searches = ["fill", "grouping"];
    Algorithm::all()
        .filter(|algorithm| {
            !algorithm.is_search() && !searches.contains(&algorithm.description().name())
        })
        .chain(named)
        .collect()
}

pub fn pack(name: &str, sizes: &[u64], capacity: u64) -> Packing {
    let algorithm: Algorithm = name.parse().unwrap();
    algorithm.pack(sizes, capacity, &Budget::default()).unwrap().into_packing()
}

pub fn expand(demands: &[(u64, usize)]) -> Vec<u64> {
    demands.iter().flat_map(|&(size, count)| vec![size; count]).collect()
}
