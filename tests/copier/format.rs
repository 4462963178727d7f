//! The frozen samples in `fixtures`, which every release must go on reading.

use crate::sandbox::Sandbox;

/// Git keeps no links, modes or odd names reliably, so the sample's drive was one that has none.
fn sample() -> Sandbox {
    let sb = Sandbox::new();
    sb.ok("cp -r $PROJECT/fixtures/format-1/. .");
    sb
}

const LISTING: &str = "find sample -printf '%y %m %n %T@ %p %l\\n' | sed -E 's/^(d [0-9]+) [0-9]+/\\1/' | LC_ALL=C sort | cat -v; \
    find sample -type f -print0 | LC_ALL=C sort -z | xargs -0 cksum | cat -v";

#[test]
fn format_1_volumes_verify_and_restore_to_both_their_states() {
    let sb = sample();
    sb.ok("copyplus verify volumes");
    sb.ok(&format!("copyplus restore volumes --to now; (cd now; {LISTING}) | diff - newest.txt"));
    sb.ok(&format!(
        "copyplus restore volumes --to then --as-of 3; (cd then; {LISTING}) | diff - as-of-3.txt"
    ));
}

#[test]
fn a_format_1_catalog_is_read_and_its_set_can_be_continued() {
    let sb = sample();
    sb.ok("copyplus sets --catalog catalog")
        .says("sample: 4 volumes, complete")
        .says("drive STICK");
    sb.ok("copyplus find long.txt --catalog catalog").says("(part 2)");
    let update = "copyplus restore volumes --to now --catalog catalog; echo new > now/sample/added; \
        copyplus copy now/sample --set sample --to more --size 1MB --catalog catalog";
    sb.ok(update).says("after its volume 4");
    sb.ok("copyplus restore volumes more --to back; diff -r --no-dereference now back");
}

#[test]
fn a_format_1_plan_is_followed() {
    let sb = sample();
    sb.ok("copyplus restore volumes --to then --as-of 3 --catalog other; \
        for n in 1 2 3; do copyplus copy then/sample --plan plan.jsonl --volume $n --to out; done; \
        copyplus restore out --to back");
    sb.ok(&format!("(cd back; {LISTING}) | diff - as-of-3.txt"));
}

/// Volume 5 has a move, 6 does without the forgotten 4, and 7 is the rest of 2.
fn format_2() -> Sandbox {
    let sb = Sandbox::new();
    sb.ok("cp -r $PROJECT/fixtures/format-2/. .");
    sb
}

#[test]
fn format_2_volumes_verify_and_restore_to_both_their_states() {
    let sb = format_2();
    sb.ok(&format!("copyplus verify volumes; copyplus restore volumes --to then --as-of 4; (cd then; {LISTING}) | diff - as-of-4.txt"));
    sb.ok(&format!("rm -r volumes/vol-004 data; copyplus restore volumes --to now; (cd now; {LISTING}) | diff - newest.txt"));
}

#[test]
fn a_format_2_catalog_is_read_and_its_set_is_updated_as_it_remembers() {
    let sb = format_2();
    sb.ok("copyplus sets --catalog catalog").says("sample: 7 volumes, complete").says("forgotten");
    sb.ok("copyplus find moved.txt --catalog catalog").says("stored as sample/long.txt");
    sb.ok("copyplus restore volumes --to now --catalog catalog; cp now/sample/{moved,again}.txt; touch now/sample/a.tmp");
    let update =
        sb.ok("copyplus update sample now/sample --to more --catalog catalog --json").json();
    let volume = &update["volumes"][0];
    assert_eq!(
        (
            &volume["capacity"],
            &volume["fs"],
            &update["changes"]["new"],
            &update["changes"]["bytes"]
        ),
        (&14_000.into(), &"exfat".into(), &1.into(), &0.into())
    );
}

#[test]
fn a_format_2_plan_is_followed() {
    let sb = format_2();
    sb.ok("copyplus restore volumes --to then --as-of 4 --catalog other; \
        for n in 1 2 3 4; do copyplus copy then/sample --plan plan.jsonl --volume $n --to out; done; \
        copyplus restore out --to back");
    sb.ok(&format!("(cd back; {LISTING}) | diff - as-of-4.txt"));
}

#[test]
fn a_format_2_volume_points_into_a_format_1_set() {
    let sb = sample();
    sb.ok("cp -r $PROJECT/fixtures/mixed/vol-005 volumes; copyplus verify volumes; copyplus restore volumes --to now");
    sb.ok(&format!("(cd now; {LISTING}) | diff - $PROJECT/fixtures/mixed/newest.txt"));
}

#[test]
fn a_format_1_volume_is_written_again_as_it_was() {
    let sb = sample();
    sb.ok("copyplus restore volumes --to now --catalog catalog; copyplus copy now/sample --set sample --redo 2 --to out --size 10kB --catalog catalog");
    sb.ok("diff -r {volumes,out}/vol-002");
}
