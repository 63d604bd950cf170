//! Method files as people save them give the same method as clean ones, or a message with the cause.

use std::path::Path;

use splitgen_methods::{Class, Definition, Error, Kind, Method};

const CLEAN: &str = "name = \"Mine\"\nkind = \"ABA\"\norder = 2\nclass = \"rkn\"\n\
                     reference = \"Tomàs – 2022\"\na = [-0.00125, \"rest\"]\nb = [0.5]\n";

fn parse(text: &str) -> Result<Method, Error> {
    Method::parse(text, "mine.toml")
}

fn read(bytes: &[u8]) -> Result<Method, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Method::read(file.path())
}

#[track_caller]
fn assert_clean(method: Result<Method, Error>) {
    let method = method.unwrap();
    let clean = parse(CLEAN).unwrap();
    assert_eq!(
        (method.header(), method.flows()),
        (clean.header(), clean.flows())
    );
}

#[track_caller]
fn assert_error(result: Result<Method, Error>, expected: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(message.len() < 400, "{message}");
    for part in expected {
        assert!(message.contains(part), "no `{part}` in: {message}");
    }
}

fn with(old: &str, new: &str) -> Result<Method, Error> {
    assert!(CLEAN.contains(old));
    parse(&CLEAN.replace(old, new))
}

fn with_lists(kind: &str, lists: &str) -> Result<Method, Error> {
    parse(&format!(
        "name = 'M'\nkind = '{kind}'\norder = 2\nclass = 'rkn'\n{lists}"
    ))
}

#[test]
fn a_format_1_file_still_opens() {
    let method = read(include_bytes!("fixtures/format-1.toml")).unwrap();
    assert_eq!(
        (method.name(), method.aliases()),
        ("Fixture", &["Sample".to_owned()][..])
    );
    assert_eq!(
        (method.kind(), method.class(), method.order()),
        (Kind::Bab, Class::General, 4)
    );
    assert_eq!(
        method.flows()[0].1.to_string(),
        "33780179798991440851/50000000000000000000"
    );
    assert_eq!(method.verify().unwrap().digits(), 20);
}

#[test]
fn a_newer_format_asks_for_an_update() {
    let newer = format!("format = 2\nprocessor = [1]\n{CLEAN}");
    assert_error(parse(&newer), &["line 1", "format 2", "update splitgen"]);
}

#[test]
fn encodings_and_line_ends() {
    let marked = format!("\u{feff}{CLEAN}");
    assert_clean(read(marked.as_bytes()));
    for text in [CLEAN, &marked] {
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_clean(read(
                &text.encode_utf16().flat_map(unit).collect::<Vec<u8>>(),
            ));
        }
    }
    let windows_1252 = CLEAN.chars().map(|c| if c == '–' { 0x96 } else { c as u8 });
    assert_clean(read(&windows_1252.collect::<Vec<u8>>()));
    assert_clean(with("\n", "\r\n"));
    assert_clean(with("\n", "\r"));
    assert_clean(with(" = ", "\u{a0}=\t"));
    assert_error(read(&[0xff, 0xfe, 0x41]), &["UTF-16", "UTF-8"]);
    assert_error(read(&[0xff, 0xfe, 0, 0, 0x41, 0, 0, 0]), &["UTF-32"]);
}

#[test]
fn letter_case_does_not_matter() {
    assert_clean(with("ABA", "aba"));
    assert_clean(with("rkn", " RKN"));
    assert_clean(with("\"rest\"", "Rest"));
}

#[test]
fn pasted_numbers_keep_their_value_with_or_without_quotes() {
    for number in [
        "−0.00125",
        "–0.00125",
        "- 0.00125",
        "-.00125",
        "-0.001 25",
        "-0.001\u{2009}25",
        "-0.001_25",
        "-1.25D-03",
        "-1.25d−3",
        "-0.125E-02_dp",
        "-125e-5",
        "-1/800",
        "-1 / 800",
        "-0.01/8",
    ] {
        assert_clean(with("-0.00125", number));
        assert_clean(with("-0.00125", &format!("\"{number}\"")));
    }
}

#[test]
fn comments_and_strings_are_left_alone() {
    assert_clean(with("-0.00125,", "\n  -0.00125, # it's [0,5\n"));
    let method = with("\"Tomàs – 2022\"", "'''a = [0,5] “x” \"y\"\n# z'''").unwrap();
    assert_eq!(method.reference(), Some("a = [0,5] “x” \"y\"\n# z"));
    assert_eq!(
        parse(&method.to_toml()).unwrap().reference(),
        method.reference()
    );
}

#[test]
fn a_decimal_comma_is_named() {
    for number in ["-0,00125", "\"-0,00125\"", "−0,125", "-1,25D-03"] {
        assert_error(
            with("-0.00125", number),
            &["mine.toml, line 6", "decimal comma"],
        );
    }
    assert_error(
        with("[0.5]", "[0,5]"),
        &["line 7", "decimal comma", "`0.5`"],
    );
    let two_numbers = with_lists("AB", "a = [1,0.0]\nb = [0.5,0.5]").unwrap();
    assert_eq!(two_numbers.rounded_flows(), [1.0, 1.0]);
}

#[test]
fn what_is_not_a_number_is_refused() {
    for number in [
        "nan", "inf", "0x10", "true", "0.1 0.2", "0.5 1", "1 2", "1e", ".", "\"\"", "1/2/3", "--1",
        "٣",
    ] {
        assert_error(with("-0.00125", number), &["line 6", "is not a number"]);
    }
    assert_error(with("-0.00125", "1/0"), &["line 6", "divides by zero"]);
    assert_error(
        with("-0.00125", "rest"),
        &["line 6", "more than one \"rest\""],
    );
}

#[test]
fn a_whole_step_is_accepted_for_its_half() {
    assert_clean(with(
        "[-0.00125, \"rest\"]\nb = [0.5]",
        "[-0.00125, 1.0025, -0.00125]\nb = [0.5, 0.5]",
    ));
    assert_clean(with(
        "[-0.00125, \"rest\"]\nb = [0.5]",
        "[-0.00125, rest, -0.00125]\nb = [0.5, 0.5]",
    ));
    assert_eq!(
        with_lists("BAB", "a = [1]\nb = [0.5, 0.5]")
            .unwrap()
            .stages(),
        1
    );
    assert_eq!(
        with_lists("SS", "weights = [0.3, 0.4, 0.3]")
            .unwrap()
            .stages(),
        3
    );
    // Halves that merely read the same backwards stay halves.
    assert_eq!(
        with_lists("SS", "weights = [0.2, 0.2, 0.2]")
            .unwrap()
            .stages(),
        5
    );
    assert_eq!(
        with_lists("ABA", "a = [1/3, 1/3]\nb = [rest]")
            .unwrap()
            .stages(),
        2
    );

    let lopsided = with_lists("ABA", "a = [0.2, 0.5, 0.3]\nb = [0.5, 0.5]");
    assert_error(
        lopsided,
        &["line 5", "whole step", "entries 1 and 3", "kind AB"],
    );
    assert_error(
        with_lists("SS", "weights = [0.5, 0.5]"),
        &["no centre", "kind ABA"],
    );
    let mixed = with_lists("ABA", "a = [0.1, 0.4, 0.4, 0.1]\nb = [0.3, rest]");
    assert_error(mixed, &["4 and 2", "first half of each"]);
}

#[test]
fn mistakes_in_keys_name_the_line_and_the_fix() {
    assert_error(with("order", "ordre"), &["line 3", "did you mean `order`"]);
    assert_error(with("order = 2\n", ""), &["`order` is missing"]);
    assert_error(
        with("order = 2", "order = 2.5"),
        &["line 3", "whole number"],
    );
    assert_error(
        with("rkn", "sextic"),
        &["line 4", "cubic, quartic, rkn, general"],
    );
    assert_error(with("ABA", "SS"), &["line 6", "takes `weights`"]);
    assert_error(with("[0.5]", "0.5"), &["line 7", "square brackets"]);
    assert_error(with("[0.5]", "[]"), &["line 7", "empty"]);
    assert_error(
        with("[0.5]", "[0.5]\nstages = 3"),
        &["line 8", "make 2 stages"],
    );
    assert_error(with("[0.5]", "[0.5]\nb = [0.5]"), &["line 8", "duplicate"]);
    assert_error(with("\"rest\"]", "\"rest\""), &["line 7", "close it"]);
    assert_error(with("\"Mine\"", "“Mine”"), &["line 1", "typographic"]);
    assert_error(with("\"Mine\"", "Mine"), &["line 1", "quoted"]);
    assert_error(
        parse(&format!("```toml\n{CLEAN}```")),
        &["line 1", "```toml` is not valid TOML"],
    );
    assert_error(parse(""), &["mine.toml", "`name` is missing"]);
    assert_error(
        Method::read(Path::new("no/such.toml")),
        &["no/such.toml", "cannot read"],
    );
}

#[test]
fn limits_are_stated_when_they_are_passed() {
    assert_error(read(&vec![b' '; 300_000]), &["256 KiB"]);
    assert_error(with("order = 2", "order = 14"), &["from 1 to 12"]);
    for number in [
        "1e-999999999999",
        "1e9999",
        &format!("0.{}", "1".repeat(101)),
        &"1".repeat(100_000),
    ] {
        assert_error(with("-0.00125", number), &["more than 100 digits"]);
    }
    assert_error(with("-0.00125", "125000"), &["larger than 1000"]);
    assert_error(with("-0.00125", "999"), &["\"rest\"", "exceeds 1000"]);
    assert_error(with("-0.00125", &"[".repeat(100_000)), &["do not nest"]);
    assert_error(with("\"Mine\"", &"{a=".repeat(50_000)), &["line 1"]);
    assert_error(with("name", &"a.".repeat(50_000)), &["mine.toml"]);
    for count in [300, 30_000] {
        assert_error(
            with_lists(
                "SS",
                &format!("weights = [{}rest]", "0.001, ".repeat(count)),
            ),
            &["512 stages"],
        );
    }
    let fractions: Vec<String> = (0..200).map(|n| format!("1/{}", 1_000_001 + n)).collect();
    assert_error(
        with_lists("SS", &format!("weights = [{}]", fractions.join(", "))),
        &["common denominator"],
    );
}

#[test]
fn a_collocation_file_is_checked() {
    let file =
        |lines: &str| Definition::parse(&format!("name = 'G'\nkind = 'gauss'\n{lines}"), "g.toml");
    let text = file("order = 8\nclass = 'rkn'").unwrap().to_toml();
    assert!(
        matches!(Definition::parse(&text, "g.toml"), Ok(Definition::Collocation(gauss)) if gauss.stages() == 4)
    );
    for (lines, words) in [
        ("order = 7\nclass = 'rkn'", "twice its stages"),
        ("order = 8\nstages = 8\nclass = 'rkn'", "twice its stages"),
        ("order = 18\nclass = 'rkn'", "from 1 to 16"),
        ("order = 8\nclass = 'general'", "class = \"rkn\""),
        ("order = 8\nclass = 'rkn'\nb = [1]", "remove `b`"),
    ] {
        let error = file(lines).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
