//! The commands that only print: list, show, check and conditions.

use serde_json::Value;
use splitgen_methods::{Method, catalogue};

use crate::{Folder, SHORT_CA12, assert_failure, text};

fn check(name: &str) -> Value {
    serde_json::from_str(&Folder::new().succeed(&format!("check {name} --json"))).unwrap()
}

#[track_caller]
fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    assert!(
        (value.as_f64().unwrap() - expected).abs() <= tolerance,
        "{value} is not {expected}"
    );
}

#[test]
fn list_filters_by_class_and_order() {
    let folder = Folder::new();
    assert_eq!(
        folder.succeed("list").lines().count(),
        1 + catalogue::all().len() + catalogue::collocations().len()
    );
    let listing = folder.succeed("list --class Cubic --order 6");
    let rows: Vec<Vec<&str>> = listing
        .lines()
        .skip(1)
        .map(|row| row.split_whitespace().collect())
        .collect();
    assert!(rows.iter().all(|row| row[1..3] == ["cubic", "6"]));
    assert!(rows.iter().any(|row| row[0] == "CA11"));
    folder.fail("list --order 11", "no method");
    folder.fail("list --class sextic", "cubic, quartic, rkn, general");
}

/// To update the page: `cargo run -p splitgen-cli -- list --markdown > docs/catalogue.md`
#[test]
fn the_reference_page_is_current() {
    let page =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/catalogue.md"));
    assert!(
        page.unwrap().replace("\r\n", "\n") == Folder::new().succeed("list --markdown"),
        "stale; run `cargo run -p splitgen-cli -- list --markdown > docs/catalogue.md`"
    );
}

#[test]
fn show_prints_a_method_file() {
    let shown = Method::parse(&Folder::new().succeed("show sofspa10"), "shown").unwrap();
    assert_eq!(shown.flows(), catalogue::find("SS35").unwrap().flows());
    Folder::new().fail("show SofSpa", "did you mean `SofSpa10`");
    Folder::new().fail("show absent.toml", "absent.toml: cannot read");
}

#[test]
fn conditions_prints_the_papers_tables() {
    let tables = Folder::new().succeed("conditions --order 10");
    let rows: Vec<String> = tables
        .lines()
        .map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    for row in [
        "cubic 2 1 2 2 3 3 6 6 10 13",
        "composition 1 3 7 15 31",
        "quartic 1 3 7 15 32",
    ] {
        assert!(rows.contains(&row.to_owned()), "{tables}");
    }
    Folder::new().fail("conditions --order 40", "2..=12");
}

#[test]
fn check_reports_the_order_in_each_class() {
    let report = check("QA19");
    let orders =
        ["cubic", "quartic", "rkn", "general"].map(|class| &report["classes"][class]["order"]);
    assert_eq!(orders, [8, 8, 6, 4]);
    assert_eq!(
        (&report["holds"], &report["digits"]),
        (&true.into(), &40.into())
    );
    assert_near(&report["l1"], 3.82253, 5e-6);
    assert!(
        Folder::new()
            .succeed("check QA19")
            .starts_with("QA19: order 8 in class quartic holds")
    );
}

#[test]
fn check_agrees_with_known_constants() {
    let leapfrog = check("Leapfrog");
    let constant = (1.0f64 / 12.0).hypot(1.0 / 24.0);
    assert_near(
        &leapfrog["classes"]["rkn"]["error_constant"],
        constant,
        1e-15,
    );
    assert_near(
        &leapfrog["classes"]["rkn"]["effective_error"],
        constant.sqrt(),
        1e-15,
    );
    assert_near(&leapfrog["stability_limit"], 2.0, 1e-9);
    assert_near(&check("ForestRuth")["stability_limit"], 1.573, 1e-3);
}

/// Three leapfrog steps are stable up to 6. Slightly unequal ones have a narrow band of growth at 3.
#[test]
fn the_stability_limit_finds_narrow_bands() {
    for (weights, limit) in [("'1/3', 'rest'", 6.0), ("0.33334, 'rest'", 3.0)] {
        let file =
            format!("name = 'M'\nkind = 'SS'\norder = 2\nclass = 'general'\nweights = [{weights}]");
        let report = Folder::with("m.toml", &file).succeed("check m.toml --json");
        assert_near(
            &serde_json::from_str::<Value>(&report).unwrap()["stability_limit"],
            limit,
            1e-3,
        );
    }
}

#[test]
fn check_fails_with_the_declared_order_and_still_reports() {
    let folder = Folder::with("typed.toml", SHORT_CA12);
    let output = folder.run("check typed.toml --json");
    assert_failure(&output, "too short for f64");
    let report: Value = serde_json::from_str(&text(&output.stdout)).unwrap();
    assert_eq!(report["holds"], false);
    assert_near(&report["distance"], 4.9e-9, 1e-10);
}

#[test]
fn a_closed_pipe_is_reported() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Folder::new()
        .command("list")
        .stdout(writer)
        .output()
        .unwrap();
    assert_failure(&output, "cannot write to standard output");
}
