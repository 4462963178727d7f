//! `pack` reads files as people save them, and refuses what is wrong or ambiguous.

use serde_json::{Value, json};

use crate::program::run;

/// The sizes that were read: with one item a bin, First Fit's loads are the list itself.
#[track_caller]
fn sizes(flags: &str, file: impl Into<Vec<u8>>) -> Value {
    run(&format!("pack - --json -a ff --max-items 1 {flags}"), file).json()["loads"].take()
}

#[test]
fn every_benchmark_layout_is_recognised() {
    for file in [
        "3\n10\n6\n6\n4\n",
        "3 10 6 6 4",
        "My instance\r\n\r\n3\r\n10\r\n6 # two of these\r\n6\r\n4\r\n\x1a",
        "2\n10\n6\t2\n4\t1\n",
        "'ONE'\n   2\n  10\n   6   2\n   4   1\n",
        "1\n u3_00\n 10 3 2\n6\n6\n4",
        "1\n10\n2\n6 2\n4 1\n",
    ] {
        assert_eq!(sizes("", file), json!([6, 6, 4]), "{file}");
    }
}

#[test]
fn a_file_of_many_problems_gives_a_line_for_each() {
    for file in ["2\n a\n 10 1 1\n6\n b\n 10.0 2 2\n5.5\n5\n", "'a'\n1\n10\n6 1\n'b'\n1\n10\n6 2\n"]
    {
        let lines = run("pack - --json", file).json_lines();
        let results: Vec<_> =
            lines.iter().map(|line| json!([line["name"], line["count"]])).collect();
        assert_eq!(results, [json!(["a", 1]), json!(["b", 2])]);
        assert_eq!(run("pack - --json --instance B", file).json()["count"], 2);
    }
}

#[test]
fn decimal_sizes_are_exact() {
    assert_eq!(run("pack - -c 0.3 --json", "0.1 0.2").json()["count"], 1);
    assert_eq!(run("pack - -c 0.3 --json", "0.1 0.200000000000000001").json()["count"], 2);
}

#[test]
fn a_list_may_be_typed_in_many_ways() {
    for file in [
        "1.5 20 300",
        "1.5, 20, 300",
        "1.5,20,300",
        "1,5;20;300",
        "[1.5, 20, 300]\n",
        "Sizes of parts:\n\n1.5\n2e1\n300\n",
        "size\n1,5\n20\n300",
    ] {
        assert_eq!(sizes("-c 1000", file), json!([1.5, 20, 300]), "{file}");
    }
    assert_eq!(sizes("-c 1000", "100,200,300"), json!([100, 200, 300]));
    assert_eq!(sizes("-c 1MB", "4,7 kB\n700 B\n"), json!([4700, 700]));
    assert_eq!(sizes("-c 1000 --decimal comma", "1,5\n20\n"), json!([1.5, 20]));
    assert_eq!(
        sizes("-c 5GB", "4.7 GB 1kib\n12\n1.5MB\n"),
        json!([4_700_000_000u64, 1024, 12, 1_500_000])
    );
}

#[test]
fn a_table_may_be_saved_in_many_ways() {
    let plain = "name,size,count\na,1.5,2\nb,1200,1\n";
    let utf16: Vec<u8> =
        "\u{feff}".encode_utf16().chain(plain.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    assert_eq!(sizes("-c 2000", utf16), json!([1.5, 1.5, 1200]));
    for file in [
        plain,
        "\u{feff}NAME;SIZE;QTY\r\na;1,5;2\r\n;;\r\nb;1.200;1\r\n",
        "Parts by size,,\n\nCount, Size, Name\n2, 1.5, \"a, b\"\n1, \"1,200\", c\n",
        "item\tWeight (kg)\tdemand\na\t1.5\t2\nb\t1200 kg\t1\nTotal\t1203\t3\n",
        "size count\n1.5 2\n1200 1\n",
        "| size | count |\n|---|---|\n| 1.5 | 2 |\n# 7 | 1\n| 1200 | 1 |\n",
        "a,1.5\nb,1.5\nc,1200\n",
        "1.5\t./a\n1.5\t./b\n1200\t./c\n",
    ] {
        assert_eq!(sizes("-c 2000", file), json!([1.5, 1.5, 1200]), "{file}");
    }
}

#[test]
fn a_unit_may_stand_in_the_header_or_in_its_own_column() {
    assert_eq!(sizes("-c 1GB", "Name,Size (MB)\na,1.5\n"), json!([1_500_000]));
    assert_eq!(sizes("-c 1GB", "size,unit\n1.5,MB\n2,kB\n"), json!([1_500_000, 2000]));
    assert_eq!(sizes("-c 700", "name,size_mb\na,1.5\n"), json!([1.5]));
}

#[test]
fn flags_override_the_guess() {
    let file = "2\n10\n6\n4\n";
    assert_eq!(sizes("-c 20 --format list", file), json!([2, 10, 6, 4]));
    assert_eq!(run("pack - -c 7 --format BPP --json", file).json()["count"], 2);
    assert_eq!(sizes("--format csp", "1,\n10,\n6,2\n"), json!([6, 6]));
    assert_eq!(sizes("-c 9 --size-column Mass", "size,mass\n1,2\n"), json!([2]));
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_line() {
    for (flags, file, cause) in [
        ("", "4\n10\n6\n4\n", "line 1: the count is 4, but"),
        ("", "1\n10\n6\n4\n", "line 1: the count is 1, but"),
        ("", "2\n a\n10 2 1\n6\n b\n10 1 1\n5\n", "line 3: the count is 2"),
        ("", "2\n10\n6\n-4\n", "line 4: \"-4\" is negative"),
        ("", "2\n10\n6\n\n11\n", "line 5: the size 11 is above the capacity 10"),
        ("", "1\n0\n0\n", "line 2: the capacity must be above zero"),
        (
            "",
            "1\n10\n6 99999999999\n",
            "line 3: this takes the file past the limit of 20,000,000,000",
        ),
        ("", "name,size\na,1\n", "--capacity"),
        ("", "1\n10\n6,2\n", "line 3: \"6,2\" could be a size or a size and a demand"),
        ("", "", "no sizes"),
        ("", "PK\x03\x04\0\0\0\0", "not a text file"),
        ("-c 20", "2\n10\n6\n4\n", "--format bpp or --format list"),
        ("-c 20", "4,7\n5,5\n", "line 1: \"4,7\" could be one number or several"),
        ("-c 20", "4 7\n5 5\n", "every line has two numbers"),
        ("-c 9999", "1 250\n700\n", "line 1: \"1 250\" could be one number or several"),
        ("-c 20", "4\nfive\n", "line 2: \"five\" is not a number"),
        ("-c 4,7GB", "4\n", "has a comma"),
        ("-c 4.7GB", "1.5\n", "line 1: \"1.5\" is not a whole number of bytes"),
        ("-c 20", "1 kg\n2 lb\n", "line 2: \"2 lb\" is not in kg"),
        (
            "-c 9999",
            "name,size\na,\"1,234\"\n",
            "line 2: \"1,234\" could have decimals or thousands",
        ),
        ("-c 20", "name;size\na;1,5\nb;2.5\n", "line 3: \"2.5\" and \"1,5\" on line 2"),
        ("-c 20", "name,size\n\na,1,5\n", "line 3: \"5\" is past the last of the 2 columns"),
        ("-c 20", "name,size\na,1\nb,\n", "line 3: the \"size\" column is empty"),
        ("-c 20", "size,name\n1,\"a\n2,b\n", "line 2: a quotation mark is never closed"),
        ("-c 20", "size,count\n1,1.5\n", "line 2: \"1.5\" is not a whole number"),
        ("-c 20", "name,size\na,1\nTotal,2\n", "line 3: \"Total\" is not the sum"),
        ("-c 20", "width,height\n1,2\n", "--problem strip"),
        ("", "3\n9 9\n1 2\n3 4\n5 6\n", "--problem strip"),
        ("-c 20", "length,weight\n1,2\n", "line 1: both \"length\" and \"weight\""),
    ] {
        run(&format!("pack - {flags}"), file).assert_refused(cause);
    }
}
