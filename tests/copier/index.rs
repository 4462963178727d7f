//! `index`: the set as one web page.

use crate::sandbox::Sandbox;

const MARKUP: &str = "<img src=x onerror=\"document.title='ran'\">&amp;@DATA@";

fn updated_set() -> Sandbox {
    let sb = Sandbox::new();
    for name in ["a/IMG_10.jpg", "a/IMG_2.jpg", "b/Zoë.jpg", "b/old", &format!("</script>{MARKUP}")]
    {
        sb.file(&format!("src/{name}"), 40_000);
    }
    sb.ok("copyplus copy src --to out --size 100kB --parity 1; rm src/b/old; mv src/a src/c; copyplus update src");
    sb.ok("rm -r out; copyplus index src --to page.html").says("4 files on 4 volumes");
    sb
}

#[test]
fn the_page_is_one_file_in_which_no_name_is_markup() {
    let sb = updated_set();
    let page = std::fs::read_to_string(sb.at("page.html")).unwrap();
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(!page.contains("<img") && !page.contains("://") && page.contains("Zoë.jpg"));
}

#[test]
fn it_replaces_an_index_and_nothing_else() {
    let sb = updated_set();
    sb.ok("copyplus index src --to page.html; echo mine > own; copyplus copy src --to new --size 1MB --new");
    for (to, why) in [
        ("own", "is there already"),
        ("src/a.html", "inside the source"),
        ("new/vol-001/a.html", "in a volume"),
        ("new", "not a file"),
        ("none/a.html", "cannot write"),
    ] {
        sb.exits(2, &format!("copyplus index src --to {to}")).says(why);
    }
    sb.ok("grep -x mine own");
}

#[test]
#[ignore = "needs Chromium"]
fn a_browser_searches_browses_and_shows_volumes_and_labels() {
    let sb = updated_set();
    let sandbox = if rustix::process::geteuid().is_root() { "--no-sandbox" } else { "" };
    // What shows, without the data and the script.
    let shown = |address: &str| {
        let page = sb.ok(&format!(
            "chromium --headless {sandbox} --disable-gpu --no-first-run --disable-background-networking \
             --disable-component-update --user-data-dir=$PWD/browser --dump-dom \"file://$PWD/page.html#{address}\""
        ));
        page.out[page.out.find("<title>").unwrap()..page.out.find("<footer>").unwrap()].to_owned()
    };
    let found = shown("q=img+*.JPG");
    assert!(
        found.contains("2 found, and 2 older or deleted")
            && found.contains("stored as src/a/IMG_2.jpg")
    );
    assert!(found.find("IMG_2.jpg") < found.find("IMG_10.jpg"));
    assert!(shown("q=zoe").contains("1 found"));
    assert!(shown("q=old").contains("deleted since; restore --as-of 3"));
    let markup = shown("q=onerror");
    assert!(
        markup.contains("&lt;img src=x")
            && markup.contains("&amp;amp;@DATA@")
            && !markup.contains("<img")
    );

    let top = shown("");
    assert!(top.contains("<title>src:") && top.contains(">c/</a>") && !top.contains(">a/</a>"));
    assert_eq!((top.matches("<progress").count(), top.matches("<h2>src vol-00").count()), (4, 4));
    assert!(top.matches("% of ").count() == 4 && !top.contains("of the largest"), "{top}");
}
