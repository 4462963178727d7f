//! Values printed in Aloise's thesis (1992), and its claims.

use copyplus::binpack::variants::ffi;
use copyplus::binpack::{check, l1};

use crate::instances::{expand, pack};
use crate::optimum::fewest_bins;

fn bins(name: &str, sizes: &[u64], capacity: u64) -> usize {
    pack(name, sizes, capacity).len()
}

#[test]
fn the_four_problems_take_the_printed_bins() {
    let fourth = [
        (285, 1),
        (188, 6),
        (126, 18),
        (115, 3),
        (112, 3),
        (60, 1),
        (51, 1),
        (12, 3),
        (10, 6),
        (9, 12),
    ];
    for (sizes, capacity, printed) in [
        (vec![12, 10, 6, 5, 3, 2, 2, 2], 14, (4, 3)),
        (expand(&[(52, 6), (29, 6), (27, 6), (21, 12)]), 100, (11, 10)),
        (expand(&[(21, 6), (12, 6), (11, 6), (8, 12)]), 40, (11, 10)),
        (expand(&fourth), 396, (13, 12)),
    ] {
        assert_eq!((bins("ffd", &sizes, capacity), bins("mmd", &sizes, capacity)), printed);
    }
    assert_eq!(l1(&expand(&fourth), 396), Ok(12), "the printed optimum, 9, is impossible");
}

#[test]
fn example_2_takes_first_fit_to_five_thirds() {
    let sizes = expand(&[(98, 6), (201, 6), (301, 6)]);
    assert_eq!(
        (bins("ff", &sizes, 600), bins("bf", &sizes, 600), bins("ffd", &sizes, 600)),
        (10, 10, 6)
    );
}

#[test]
fn example_3_takes_ffd_to_eleven_ninths_and_mffd_repairs_it() {
    let sizes = expand(&[(31, 6), (17, 6), (16, 6), (13, 12)]);
    assert_eq!(
        (bins("ffd", &sizes, 60), bins("mffd", &sizes, 60), l1(&sizes, 60).unwrap()),
        (11, 10, 9)
    );
    let optimal = (0..6)
        .map(|i| vec![i, 12 + i, 18 + i])
        .chain((0..3).map(|i| vec![6 + i, 9 + i, 24 + i, 27 + i]));
    assert_eq!(check::packing(&sizes, 60, optimal), Ok(()));
}

#[test]
fn example_4_leaves_ffi_one_item_short() {
    let sizes = [16, 16, 25, 25, 33, 33, 34, 34, 34, 50, 50, 75, 75];
    assert_eq!(ffi(&sizes, 100, 5).unwrap().packing().item_count(), 12);
    assert_eq!(fewest_bins(&sizes, 100), 5);
}

#[test]
fn smaller_items_can_cost_ffd_a_bin() {
    let sizes = [760, 395, 395, 379, 379, 241, 200, 105, 105, 40];
    assert_eq!((bins("ffd", &sizes, 1000), bins("ffd", &sizes.map(|size| size - 1), 1000)), (3, 4));
}

#[test]
fn one_item_fewer_can_cost_first_fit_a_bin() {
    assert_eq!(bins("ff", &[7, 9, 7, 1, 6, 2, 4, 3], 13), 3);
    assert_eq!(bins("ff", &[7, 9, 7, 6, 2, 4, 3], 13), 4);
}

#[test]
fn pd_packs_the_worked_example_of_the_tree() {
    let sizes = [40, 13, 28, 13, 19, 40, 13, 14, 5, 45];
    assert_eq!(pack("pd", &sizes, 60).loads(&sizes), [59, 59, 58, 54]);
}

/// Section 4.1.6 expects the option to improve every member of the family.
#[test]
fn the_exact_fit_option_can_cost_a_bin() {
    let sizes = [7, 7, 6, 5, 4, 4, 3, 3];
    assert_eq!((bins("mmd", &sizes, 13), bins("mmd+fit", &sizes, 13)), (3, 4));
}

#[test]
fn es_packs_the_counter_example_of_proposition_2() {
    assert_eq!(
        pack("es", &[9, 2, 14, 2, 7, 1], 15).to_vecs(),
        [vec![0, 1, 5], vec![2], vec![3, 4]]
    );
}

#[test]
fn mmd_r_star_takes_one_middle_item_and_closes_the_bin() {
    let sizes = [9, 8, 7, 7, 4, 3, 2, 1];
    assert_eq!(pack("mmd-r-star", &sizes, 14).loads(&sizes), [13, 11, 14, 3]);
    assert_eq!(bins("mmd-r1", &sizes, 14), 3);
}

#[test]
fn the_third_cursor_by_rank_runs_from_x2_to_x1() {
    // With n = 8 and a largest item of 0.8, x1 is 3 and x2 is 6.
    let sizes = [80, 70, 60, 19, 11, 9, 2, 1];
    assert_eq!(pack("mmd-at-x", &sizes, 100).to_vecs(), [vec![0, 5, 4], vec![1, 3, 7, 6], vec![2]]);
    assert_eq!(pack("mmd-at-x", &sizes, 160), pack("mmd", &sizes, 160));
}

#[test]
fn mmd_mf_close_gives_the_printed_column_of_table_11() {
    let lists: [(&[u64], usize); 6] = [
        (&[57, 48, 26, 26, 23, 20], 3),
        (&[67, 61, 22, 20, 10, 9, 4, 4, 3], 3),
        (&[70, 41, 33, 26, 15, 7, 6, 2], 2),
        (&[61, 57, 15, 15, 13, 12, 12, 7, 4, 3, 1], 2),
        (&[66, 65, 26, 9, 9, 7, 6, 5, 5, 2], 2),
        (&[69, 63, 43, 37, 29, 28, 20, 11], 4),
    ];
    for (sizes, printed) in lists {
        assert_eq!(bins("mmd-mf-close", sizes, 100), printed, "{sizes:?}");
    }
}
