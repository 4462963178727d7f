//! Sources on drives that open `report` as `Report`.

use crate::sandbox::Sandbox;

/// The folder `disk` must be on such a drive. It leaves the set "both".
pub fn assert_cases_are_told_apart(sb: &Sandbox) {
    sb.file("disk/a/Photos/1.jpg", 100);
    sb.file("disk/b/photos/1.jpg", 200);
    sb.ok("copyplus copy disk/a/. disk/b/. --to first --size 1MB --set both; $ON_LINUX restore first --to both");
    sb.ok("cmp disk/a/Photos/1.jpg both/Photos/1.jpg; cmp disk/b/photos/1.jpg both/photos/1.jpg");

    sb.ok("mkdir -p disk/d/Sub; cd disk/d; echo old | tee Report Sub/f kept.log; cd ../..; copyplus copy disk/d --to second --size 1MB");
    sb.ok("(cd disk/d; mv Report x; mv x report; mv Sub x; mv x sub; echo newer > report); copyplus update d --exclude '*.log'");
    sb.ok("$ON_LINUX restore second --to back; diff -r disk/d back/d");
}

#[test]
#[ignore = "needs root and the file systems' tools"]
fn names_alike_but_for_case_are_told_apart_on_exfat() {
    let sb = Sandbox::new();
    sb.drive("exfat", "16M", "disk", 512);
    assert_cases_are_told_apart(&sb);
}
