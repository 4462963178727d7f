//! Every classic packer against the checker and its published bound.

use copyplus::binpack::generate::{Rng, gerador, triplets, uniform};
use copyplus::binpack::{Budget, Error, check, l1, l2};
use proptest::prelude::*;

use crate::instances::{expand, heuristics, instance, pack, seeded};
use crate::optimum::fewest_bins;

/// The most bins that the literature allows. Where it gives only a ratio, a small constant is
/// added to it.
fn allowance(name: &str, optimum: usize) -> usize {
    match name {
        "ff" | "bf" => 17 * optimum / 10,
        "awf" => 17 * optimum / 10 + 2,
        "pd" | "ffd" => (11 * optimum + 6) / 9,
        "bfd" => 11 * optimum / 9 + 4,
        "wfd" => 5 * optimum / 4 + 1,
        "mffd" => (71 * optimum + 310) / 60,
        "rff" => 5 * optimum / 3 + 5,
        "gxfg" | "gxfg-6" => 3 * optimum / 2 + 1,
        "ffg-12" | "bfg-12" | "wfg-12" | "awfg-24" => 4 * optimum / 3 + 1,
        "es" => 2 * optimum,
        "gxf" | "gxf-6" => 2 * optimum + 1,
        _ if name == "nfd" || name.starts_with("mmd") => {
            (1692 * optimum / 1000 + 3).min(2 * optimum)
        }
        _ if name.starts_with('n') || name == "wf" => 2 * optimum,
        _ => panic!("{name} has no bound to be held to"),
    }
}

fn hold_all_to(optimum: usize, sizes: &[u64], capacity: u64) {
    for algorithm in heuristics() {
        let solution = algorithm.pack(sizes, capacity, &Budget::default()).unwrap();
        assert_eq!(
            check::packing(sizes, capacity, solution.packing().bins()),
            Ok(()),
            "{algorithm}"
        );
        assert!(solution.lower_bound() <= optimum, "{algorithm}");
        assert!(
            solution.packing().len() <= allowance(&algorithm.to_string(), optimum),
            "{algorithm}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn every_packer_is_valid_and_within_its_bound_of_the_optimum((sizes, capacity) in instance(10)) {
        let optimum = fewest_bins(&sizes, capacity);
        prop_assert!(l1(&sizes, capacity)? <= l2(&sizes, capacity)?);
        prop_assert!(l2(&sizes, capacity)? <= optimum);
        hold_all_to(optimum, &sizes, capacity);
    }

    #[test]
    fn the_mmd_family_never_needs_more_bins_than_nfd((sizes, capacity) in instance(50)) {
        let limit = pack("nfd", &sizes, capacity).len();
        for name in heuristics().iter().map(ToString::to_string).filter(|name| name.starts_with("mmd")) {
            prop_assert!(pack(&name, &sizes, capacity).len() <= limit, "{}", name);
        }
    }

    #[test]
    fn pd_makes_the_bins_of_ffd((sizes, capacity) in instance(200)) {
        prop_assert_eq!(pack("pd", &sizes, capacity), pack("ffd", &sizes, capacity));
    }

    #[test]
    fn ffd_is_optimal_on_divisible_sizes(powers in prop::collection::vec(0..5u32, 0..60)) {
        let sizes: Vec<u64> = powers.iter().map(|&power| 3u64.pow(power)).collect();
        prop_assert_eq!(pack("ffd", &sizes, 162).len(), l1(&sizes, 162)?);
    }
}

/// Small instances hide a ratio behind the bound's constant; these are large enough not to.
#[test]
fn the_bounds_hold_on_large_instances_with_known_optima() {
    let mut rng = Rng::new(7);
    hold_all_to(300, &gerador(&mut rng, 300, 3, 1000).unwrap(), 1000);
    hold_all_to(300, &triplets(&mut rng, 300, 1000).unwrap(), 1000);
    hold_all_to(300, &expand(&[(148, 300), (341, 300), (511, 300)]), 1000);
    hold_all_to(360, &expand(&[(31, 240), (17, 240), (16, 240), (13, 480)]), 60);
}

#[test]
fn large_instances_pass_the_checker_and_pd_still_equals_ffd() {
    let sizes = uniform(&mut Rng::new(3), 20_000, 0..=3000).unwrap();
    for name in ["mmd", "mmd-at+fit", "mmd-mf", "nfd", "mffd"] {
        assert_eq!(check::packing(&sizes, 4000, pack(name, &sizes, 4000).bins()), Ok(()), "{name}");
    }
    assert_eq!(pack("pd", &sizes, 4000), pack("ffd", &sizes, 4000));
}

#[test]
fn impossible_instances_are_errors() {
    for algorithm in heuristics() {
        let error =
            |sizes, capacity| algorithm.pack(sizes, capacity, &Budget::default()).unwrap_err();
        assert_eq!(error(&[], 0), Error::ZeroCapacity);
        assert_eq!(error(&[3, 11], 10), Error::ItemTooLarge { item: 1, size: 11, capacity: 10 });
    }
}
