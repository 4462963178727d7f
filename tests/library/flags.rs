//! Flags that several commands or problems share mean the same in each.

use std::fs;

use serde_json::json;

use crate::program::{run, run_in};

#[test]
fn no_picture_or_model_overwrites_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("set")).unwrap();
    let files =
        [("set/a.txt", "2\n10\n6\n5\n"), ("pairs", "0 1\n"), ("optima.csv", "file,optimum\na,2\n")];
    files.iter().for_each(|(name, text)| fs::write(path(name), text).unwrap());
    fs::hard_link(path("set/a.txt"), path("link.svg")).unwrap();
    for args in [
        "pack set/a.txt --svg set/../set/a.txt",
        "pack set/a.txt --svg link.svg",
        "pack set/a.txt --pairs pairs --svg pairs",
        "pack set/a.txt --bin big=2x10 --pairs-in big=pairs --svg pairs",
        "pack set/a.txt --bin big=2x10 --pairs-in big=pairs --export-lp pairs",
        "experiment files set --plot set/a.txt",
        "experiment files set/a.txt --plot link.svg",
        "experiment files set --optima optima.csv --plot optima.csv",
        "experiment tree set --size 1kB --plot set/a.txt",
    ] {
        run_in(folder.path(), args, "").assert_refused("would overwrite an input");
    }
    let mut redirected = std::process::Command::new(env!("CARGO_BIN_EXE_copyplus"));
    redirected.args(["pack", "-", "--svg"]).arg(path("set/a.txt"));
    let output = redirected.stdin(fs::File::open(path("set/a.txt")).unwrap()).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(files.iter().all(|(name, text)| fs::read_to_string(path(name)).unwrap() == *text));
    for _ in 0..2 {
        assert_eq!(
            run_in(folder.path(), "experiment tree set --size 1MB --plot set/own.svg", "").code,
            0
        );
    }
}

#[test]
fn a_bin_is_written_in_one_way_for_every_problem() {
    let named = run("pack - --bin long=10:5 --bin short=6:1", "9 6 6").out;
    assert!(named.contains("cost of 7") && named.contains("(long)") && named.contains("(short)"));
    let limited = run("pack - --bin long=2x10:5 --bin short=1x6:1 --json", "9 6 6").json();
    assert_eq!(json!([limited["problem"], limited["cost"]]), json!(["generalised", 11]));
    for flags in ["--bin 2x10:5 --bin 6:1", "--bin 10:5:1", "--bin 2x10 --problem cost"] {
        run(&format!("pack - {flags}"), "9 6 6").assert_refused("--problem generalised");
    }
}

#[test]
fn a_sheet_is_written_in_one_way_and_implies_its_problem_everywhere() {
    let pieces = "width (cm),height (cm),count\n150,100,3\n";
    for sheet in ["2.44x1.22m", "244*122cm", "2440mm×1220mm"] {
        assert_eq!(run(&format!("pack - --sheet {sheet} --json"), pieces).json()["count"], 3);
        let files = run(&format!("experiment files - --sheet {sheet} --json"), pieces).json();
        assert_eq!(files["rows"][0]["sheets"], 3);
        let random = run(&format!("experiment random --sheet {sheet} -n 5 --trials 1 --json"), "");
        assert!(random.json()["title"].as_str().unwrap().starts_with("sheets: "));
    }
    run("experiment random --sheet 200", "").assert_refused("should be WIDTHxHEIGHT");
}

#[test]
fn one_table_of_optima_serves_every_problem() {
    let folder = tempfile::tempdir().unwrap();
    for (flags, instance) in [
        ("", "2\n10\n6\n6\n"),
        ("--problem sheets", "2\n10 10\n6 6\n6 6\n"),
        ("--problem vector", "2\n10 10\n1\n6 6 2\n"),
    ] {
        fs::create_dir_all(folder.path().join("one")).unwrap();
        fs::write(folder.path().join("one/a.txt"), instance).unwrap();
        let with = |optima: &str| {
            run_in(folder.path(), &format!("experiment files one --optima - {flags}"), optima)
        };
        for table in [
            "family,file,optimum\ntwo,a.txt,7\none,a.txt,N\n",
            "instance,best known\nb,\none/a,N\n",
        ] {
            let (right, wrong) = (with(&table.replace('N', "2")), with(&table.replace('N', "1")));
            assert_eq!((right.code, right.err.as_str(), wrong.code), (0, "", 1), "{flags} {table}");
        }
        assert!(with("file,optimum\nb,2\n").err.contains("lacks 1 instance"));
        with("file,optimum\na,1.5\n").assert_refused("is not a whole number");
    }
}
