//! The checkers find each kind of fault.

use copyplus::binpack::check::{self, Violation::*};
use copyplus::binpack::exact::Generalised;

const SIZES: [u64; 3] = [6, 4, 5];

#[test]
fn each_fault_of_a_classic_packing_is_named() {
    let cases: [(&[&[usize]], _); 5] = [
        (&[&[0, 1], &[3]], Unknown { item: 3 }),
        (&[&[0, 1], &[1, 2]], Repeated { item: 1 }),
        (&[&[0, 1]], Missing { item: 2 }),
        (&[&[0, 1], &[], &[2]], Empty { bin: 1 }),
        (&[&[1], &[0, 2]], Overfull { bin: 1 }),
    ];
    for (bins, violation) in cases {
        assert_eq!(check::packing(&SIZES, 10, bins), Err(violation));
    }
}

#[test]
fn a_sum_that_would_wrap_is_overfull() {
    assert_eq!(check::packing(&[u64::MAX, 2], u64::MAX, [[0, 1]]), Err(Overfull { bin: 0 }));
}

#[test]
fn each_variant_enforces_its_own_rule() {
    let bins = || [vec![0, 1], vec![2]];
    assert_eq!(check::with_capacities(&SIZES, &[10, 4], bins()), Err(Overfull { bin: 1 }));
    assert_eq!(check::with_capacities(&SIZES, &[10], bins()), Err(TooManyBins { limit: 1 }));
    assert_eq!(check::selection(&SIZES, 10, 1, bins()), Err(TooManyBins { limit: 1 }));
    assert_eq!(check::covering(&SIZES, 6, bins()), Err(Underfull { bin: 1 }));
    assert_eq!(check::cardinality(&SIZES, 10, 1, bins()), Err(Crowded { bin: 0 }));
    assert_eq!(
        check::precedence(&SIZES, 10, &[(1, 0)], bins()),
        Err(OutOfOrder { before: 1, after: 0 })
    );
    assert_eq!(
        check::dynamic(&SIZES, &[0..3, 0..9, 2..9], 10, [[0, 1, 2]]),
        Err(Overfull { bin: 0 })
    );
    assert_eq!(check::dynamic(&SIZES, &[0..2, 0..9, 2..9], 10, [[0, 1, 2]]), Ok(()));
}

#[test]
fn a_knapsack_may_be_empty_and_an_item_left_out_but_nothing_more() {
    let cases: [(&[&[usize]], _); 5] = [
        (&[&[], &[0, 1]], Ok(())),
        (&[&[3]], Err(Unknown { item: 3 })),
        (&[&[1], &[1]], Err(Repeated { item: 1 })),
        (&[&[0], &[1]], Err(Overfull { bin: 0 })),
        (&[&[], &[], &[1]], Err(TooManyBins { limit: 2 })),
    ];
    for (bins, verdict) in cases {
        assert_eq!(check::knapsacks(&SIZES, &[5, 10], bins), verdict);
    }
}

#[test]
fn each_fault_of_a_generalised_packing_is_named() {
    let mut problem = Generalised::new(&SIZES).unwrap();
    for capacity in [15, 15, 9] {
        problem.add_bin(capacity, 1, 0).unwrap();
    }
    problem.set_size(1, 2, 5).unwrap();
    problem.keep_apart(2, 0).unwrap();
    problem.keep_apart_in(0, 1, 0).unwrap();
    let cases: [(&[&[usize]], _); 8] = [
        (&[&[], &[0, 1], &[2]], Ok(())),
        (&[&[3]], Err(Unknown { item: 3 })),
        (&[&[1], &[1]], Err(Repeated { item: 1 })),
        (&[&[], &[0, 1]], Err(Missing { item: 2 })),
        (&[&[0], &[], &[1, 2]], Err(Overfull { bin: 2 })),
        (&[&[1], &[2, 0]], Err(Together { first: 0, second: 2, bin: 1 })),
        (&[&[0, 1], &[2]], Err(Together { first: 0, second: 1, bin: 0 })),
        (&[&[0], &[1], &[], &[2]], Err(TooManyBins { limit: 3 })),
    ];
    for (bins, verdict) in cases {
        assert_eq!(check::generalised(&problem, bins), verdict);
    }
}
