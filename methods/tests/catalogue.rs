//! Every method of the catalogue is what its file says, and what its source printed.

use std::collections::HashSet;

use splitgen_methods::{Class, Fixed, Method, Scalar, catalogue};

fn printed() -> Vec<Method> {
    let files = include_str!("fixtures/printed.txt").replace("\r\n", "\n");
    files
        .split("\n\n")
        .skip(1)
        .map(|text| Method::parse(text, "printed.txt").unwrap())
        .collect()
}

fn rewritten(method: &Method, parameters: &[Fixed], places: u32) -> Method {
    Method::parse(
        &method.header().to_toml(method.shape(), parameters, places),
        "test",
    )
    .unwrap()
}

/// The parameters that are written as numbers.
fn listed(method: &Method) -> impl Iterator<Item = usize> {
    let rests = method.rests();
    (0..method.shape().parameters).filter(move |parameter| !rests.contains(parameter))
}

#[test]
fn every_method_has_exactly_its_order_to_36_digits() {
    for method in catalogue::all() {
        assert!(method.verify().unwrap().digits() >= 36, "{}", method.name());
        let residuals = method.residuals(method.class(), method.order() + 1);
        assert_eq!(
            residuals.order_reached(1e-13),
            method.order(),
            "{}",
            method.name()
        );
    }
}

#[test]
fn names_are_identifiers_and_every_name_finds_its_own_method() {
    let mut taken = HashSet::new();
    for method in catalogue::all() {
        let name = method.name();
        assert!(name.starts_with(|c: char| c.is_ascii_uppercase()), "{name}");
        assert!(name.chars().all(|c| c.is_ascii_alphanumeric()), "{name}");
        let file = format!(
            "{}/{}/{name}.toml",
            env!("CARGO_MANIFEST_DIR"),
            method.class()
        );
        assert_eq!(Method::read(file.as_ref()).unwrap().flows(), method.flows());
        assert!(
            method.reference().or(method.found_by()).is_some(),
            "{name} has no source"
        );
        for alias in method.aliases().iter().map(String::as_str).chain([name]) {
            assert!(taken.insert(alias.to_lowercase()), "{alias} is taken twice");
            assert_eq!(catalogue::find(&alias.to_uppercase()).unwrap().name(), name);
        }
    }
}

#[test]
fn names_from_other_libraries_work() {
    for (alias, name) in [
        ("SofSpa10", "SS35"),
        ("symplectic_rkn_sb3a_mclachlan", "McLachlanSB3A5"),
        ("yoshida6", "Yoshida6A"),
        ("Leapfrog", "PositionVerlet"),
    ] {
        assert_eq!(catalogue::find(alias).unwrap().name(), name);
    }
}

#[test]
fn an_unknown_name_suggests_the_nearest() {
    for (typed, meant) in [
        ("leapfrgo", "Leapfrog"),
        ("AC12", "CA12"),
        ("SofSpa", "SofSpa10"),
    ] {
        let message = catalogue::find(typed).unwrap_err().to_string();
        assert!(
            message.contains(&format!("did you mean `{meant}`")),
            "{message}"
        );
    }
    assert!(
        catalogue::find(&"x".repeat(1_000_000))
            .unwrap_err()
            .to_string()
            .len()
            < 200
    );
}

#[test]
fn recommended_methods_fit_their_class() {
    for class in Class::ALL {
        assert!(catalogue::recommended(class).len() >= 3);
        for name in catalogue::recommended(class) {
            assert!(catalogue::find(name).unwrap().class() >= class, "{name}");
        }
    }
}

#[test]
fn flows_alternate_and_each_kind_sums_to_exactly_one() {
    for method in catalogue::all() {
        let flows = method.flows();
        assert!(flows.windows(2).all(|pair| pair[0].0 != pair[1].0));
        assert_eq!(flows.len() / 2, method.stages());
        assert_eq!(flows.iter().eq(flows.iter().rev()), method.is_symmetric());
        for offset in 0..2 {
            let values = flows.iter().skip(offset).step_by(2).map(|flow| &flow.1);
            assert_eq!(values.sum::<num_rational::BigRational>(), Scalar::whole(1));
        }
    }
}

#[test]
fn writing_a_method_loses_nothing() {
    for method in catalogue::all().into_iter().chain(printed()) {
        let again = Method::parse(&method.to_toml(), "test").unwrap();
        assert_eq!(
            (again.header(), again.flows()),
            (method.header(), method.flows())
        );
        again.verify().unwrap();
    }
}

#[test]
fn the_papers_methods_have_its_l1_norms() {
    for (name, l1) in [
        ("CA6", 4.09282),
        ("CB6", 2.78255),
        ("CA11", 5.74799),
        ("CA12", 4.74714),
        ("CA22", 11.3722),
        ("QA19", 3.82253),
    ] {
        assert!(
            (catalogue::find(name).unwrap().l1() - l1).abs() < 5e-6,
            "{name}"
        );
    }
}

#[test]
fn printed_tables_pass_and_refining_barely_moved_them() {
    let printed = printed();
    for table in &printed {
        let digits = table.verify().unwrap().digits();
        let before = table.parameters();
        let after = catalogue::find(table.name()).unwrap().parameters();
        let moves = listed(table).map(|i| after[i].minus(&before[i]).to_f64().abs());
        // The paper's distances were computed independently, to one significant digit.
        let distance: f64 = format!("{:.0e}", moves.fold(0.0, f64::max))
            .parse()
            .unwrap();
        let allowed = match table.name() {
            "CA11" => 1e-15,
            "CA12" => 5e-19,
            "CA22" => 5e-13,
            "QA19" => 5e-16,
            "NB18" => 4e-26,
            _ => 10f64.powi(2 - digits as i32),
        };
        assert!(
            distance <= allowed,
            "{} moved by {distance:e}",
            table.name()
        );
    }
    for method in catalogue::all() {
        let was_refined = printed.iter().any(|table| table.name() == method.name());
        assert_eq!(
            method.header().refined.is_some(),
            was_refined,
            "{}",
            method.name()
        );
    }
}

#[test]
fn every_method_passes_with_15_places_and_is_too_short_with_10() {
    for method in catalogue::all().iter().filter(|method| method.order() > 2) {
        let parameters = method.parameters();
        assert!(
            rewritten(method, &parameters, 15)
                .verify()
                .unwrap()
                .digits()
                >= 14
        );
        let message = rewritten(method, &parameters, 10)
            .verify()
            .unwrap_err()
            .to_string();
        assert!(
            message.contains("too short for f64") && message.contains("splitgen refine"),
            "{message}"
        );
    }
}

/// A 15-place table has a wide tolerance, and "rest" hides the mistake from the sums.
#[test]
fn a_wrong_eighth_digit_in_any_coefficient_fails() {
    for method in catalogue::all().iter().filter(|method| method.order() > 2) {
        for wrong in listed(&rewritten(method, &method.parameters(), 40)) {
            let mut parameters = method.parameters();
            let leading_digit = parameters[wrong].to_f64().abs().log10().floor();
            let unit = Fixed::from_f64(10f64.powf(leading_digit - 7.0)).unwrap();
            parameters[wrong] = parameters[wrong].plus(&unit);
            for places in [15, 40] {
                let verdict = rewritten(method, &parameters, places).verify();
                assert!(
                    verdict.is_err(),
                    "{}, entry {wrong}, {places} places: {verdict:?}",
                    method.name()
                );
            }
        }
    }
}
