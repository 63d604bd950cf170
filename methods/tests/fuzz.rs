//! Seeded mutations of real files. None may panic, and whatever parses must survive being rewritten.
//!
//! `SPLITGEN_FUZZ_CASES=10000000 cargo test -p splitgen-methods --test fuzz` runs for minutes.

use splitgen_methods::{Method, catalogue};

const PIECES: &str = "\"|'|\"\"\"|'''|\\|\\u0000|[|]|{|}|,|=|#|\n|\r| |.|-|−|+|/|_|e|D|0|1|9|rest|\"rest\",|1e-99|\
                      0,5|1/3,|999,|0,|1e100|é|\u{feff}|\u{a0}|\0|“|a = [|weights = [1]\n|SS|BA|general";

fn mutate(text: &mut Vec<char>, random: &mut fastrand::Rng) {
    let start = random.usize(..=text.len());
    let longest = [0, 1, 3, 45][random.usize(..4)];
    let end = (start + random.usize(..=longest)).min(text.len());
    let replacement: Vec<char> = match random.u8(..4) {
        0 => vec![],
        1 => text[start..end].repeat(2),
        _ => random
            .choice(PIECES.split('|').collect::<Vec<_>>())
            .unwrap()
            .chars()
            .collect(),
    };
    text.splice(start..end, replacement);
}

#[test]
fn mutated_files_parse_or_are_refused() {
    let cases: u64 =
        std::env::var("SPLITGEN_FUZZ_CASES").map_or(20_000, |cases| cases.parse().unwrap());
    let names = [
        "Ruth3",
        "Leapfrog",
        "SymplecticEuler",
        "Suzuki4",
        "CB6",
        "CalvoSanz4",
    ];
    let mut samples = names
        .map(|name| catalogue::find(name).unwrap().to_toml())
        .to_vec();
    samples.push(include_str!("fixtures/format-1.toml").to_owned());
    samples.push(
        "name='M'\nkind='aba'\norder=2\nclass='rkn'\na=[.25, rest, 1/4]\nb=[5D-1, 0.5]".to_owned(),
    );

    let mut accepted = 0;
    for seed in 0..cases {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text: Vec<char> = random.choice(&samples).unwrap().chars().collect();
        for _ in 0..random.u8(1..4) {
            mutate(&mut text, &mut random);
        }
        let text: String = text.into_iter().collect();
        let outcome = std::panic::catch_unwind(|| check(&text));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("seed {seed}:\n{text}")));
    }
    assert!(accepted > cases / 20, "too few mutations reach the proof");
}

/// Short lists that are mostly zeros and "rest" reach every way of reading and merging a table.
#[test]
fn small_padded_tables_parse_or_are_refused() {
    let mut random = fastrand::Rng::with_seed(1);
    let entries = ["0", "0", "0", "0.5", "0.25", "1", "-0.25", "rest"];
    for _ in 0..10_000 {
        let mut list = |key| {
            let length = random.usize(1..5);
            let chosen: Vec<&str> = (0..length)
                .map(|_| random.choice(entries).unwrap())
                .collect();
            format!("{key} = [{}]\n", chosen.join(", "))
        };
        let two = list("a") + &list("b");
        let one = list("weights");
        let kind = random
            .choice(["ABA", "BAB", "AB", "BA", "SS", "adjoint"])
            .unwrap();
        let lists = if kind.contains('B') { two } else { one };
        let order = random.u8(1..5);
        let text = format!("name = 'M'\nkind = '{kind}'\norder = {order}\nclass = 'rkn'\n{lists}");
        if let Ok(method) = Method::parse(&text, "fuzz.toml")
            && method.verify().is_ok()
        {
            assert!(!method.rounded_flows().contains(&0.0), "{text}");
            assert!(std::panic::catch_unwind(|| check(&text)).is_ok(), "{text}");
        }
    }
}

/// Rewriting used to pad every number to the longest one's length, which tightened the tolerance.
#[test]
fn numbers_of_unequal_length_keep_their_lengths() {
    let fixture = include_str!("fixtures/format-1.toml");
    assert!(check(
        &fixture.replace("6.7560359597982881702", "6.7560359597982982881702")
    ));
}

fn check(text: &str) -> bool {
    match Method::parse(text, "fuzz.toml") {
        Err(error) => {
            assert!(error.to_string().starts_with("fuzz.toml"));
            false
        }
        Ok(method) => {
            let again = Method::parse(&method.to_toml(), "fuzz.toml").unwrap();
            assert_eq!(
                (again.header(), again.flows()),
                (method.header(), method.flows())
            );
            assert_eq!(again.verify().is_ok(), method.verify().is_ok());
            assert!(method.l1().is_finite());
            true
        }
    }
}
