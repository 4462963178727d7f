//! What every command's JSON has: totals, warnings, and a line for a refusal.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

#[test]
fn results_have_totals_that_count_a_split_file_once() {
    let sb = Sandbox::new();
    sb.files("src", &[150_000, 20_000]);
    let totals = |command: &str| {
        let result = sb.ok(&format!("copyplus {command} --json")).json();
        assert!(result["warnings"].is_array(), "{command}");
        result["totals"].clone()
    };
    let copied = totals("copy src --to out --size 100kB --parity 1");
    let picked = ["volumes", "parity", "files", "bytes", "left_out"].map(|key| &copied[key]);
    assert_eq!(json!(picked), json!([2, 1, 2, 170_000, 0]));
    assert_eq!(totals("verify out")["volumes"], 3);
    assert_eq!(totals("restore out --to back")["bytes"], 170_000);
    assert_eq!(totals("find f01")["matches"], 1);
    assert_eq!(totals("sets src")["current"], 170_000);
    assert_eq!(totals("protect out --to out --parity 2")["parity"], 1);
    sb.ok("rm -r out/vol-001");
    assert_eq!(totals("repair out")["rebuilt"], 1);
}

#[test]
fn notices_are_warnings_even_when_quiet() {
    let sb = Sandbox::new();
    let result = sb.ok("mkdir src; copyplus copy src --to out --size 1MB --json --quiet").json();
    assert!(result["warnings"][0].as_str().unwrap().contains("hold no file"));
}

#[test]
fn a_refusal_is_one_json_line_on_standard_error_and_nothing_on_standard_output() {
    let sb = Sandbox::new();
    for (arguments, cause) in [
        ("copy $'no\\nsuch' --to out --size 1MB", "cannot read the source"),
        ("copy . --size 4,7GB --dry-run", "could be a list"),
        ("restore out", "--to"),
        ("index none --to a.html", "no set"),
        ("pack none.txt --bin 10", "none.txt"),
    ] {
        let ran = sb.exits(2, &format!("copyplus {arguments} --json"));
        let lines: Vec<Value> = ran.err.lines().flat_map(serde_json::from_str).collect();
        assert_eq!((&*ran.out, lines.len(), &lines[0]["status"]), ("", 1, &json!("refused")));
        assert!(lines[0]["error"].as_str().unwrap().contains(cause), "{}", ran.err);
        assert!(!sb.exits(2, &format!("copyplus {arguments}")).err.contains("\"status\""));
    }
}
