//! Tables as other codes print them: padded, as weights of a map and its adjoint, or reversed.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::Zero;
use splitgen_methods::{Fixed, Flow, Kind, Method, Scalar, catalogue};

fn file(kind: &str, order: u32, class: &str, lists: &str) -> String {
    format!("name = 'M'\nkind = '{kind}'\norder = {order}\nclass = '{class}'\n{lists}\n")
}

fn like(method: &Method, kind: &str, lists: &str) -> String {
    file(kind, method.order(), &method.class().to_string(), lists)
}

fn open(text: &str) -> Result<Method, String> {
    let method = Method::parse(text, "mine.toml").map_err(|error| error.to_string())?;
    method.verify().map_err(|error| error.to_string())?;
    Ok(method)
}

/// The file opens as `expected`, and so does what `show` prints of it.
#[track_caller]
fn assert_is(text: &str, expected: &Method) {
    let parse =
        |text: &str| Method::parse(text, "mine.toml").unwrap_or_else(|e| panic!("{e}\n{text}"));
    let method = parse(text);
    for method in [parse(&method.to_toml()), method] {
        assert_eq!(method.rounded_flows(), expected.rounded_flows(), "{text}");
        assert!(method.flows() == expected.flows(), "{text}");
        assert_eq!(method.stages(), expected.stages(), "{text}");
    }
}

#[track_caller]
fn refusal(text: &str, expected: &str) -> String {
    let message = open(text).map(drop).expect_err(text);
    assert!(
        message.contains(expected),
        "no `{expected}` in: {message}\n{text}"
    );
    message
}

/// Replaces the lines of `text` by those that `message` says to write.
fn follow(text: &str, message: &str) -> String {
    let (_, advice) = message.split_once("so write ").expect(message);
    let advised: Vec<&str> = advice.split('`').skip(1).step_by(2).collect();
    let key = |line: &str| line.split(' ').next().map(str::to_owned);
    let line = |line| {
        *advised
            .iter()
            .find(|new| key(new) == key(line))
            .unwrap_or(&line)
    };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}

/// The keys and entries of a method's file, the list that starts first.
fn lists(method: &Method) -> Vec<(String, Vec<String>)> {
    let mut lists: Vec<(String, Vec<String>)> = vec![];
    for line in method.to_toml().lines() {
        if let Some(key) = line.strip_suffix(" = [") {
            lists.push((key.to_owned(), vec![]));
        } else if let Some(entry) = line.strip_prefix("  ") {
            let entry = entry.trim_end_matches(',').to_owned();
            lists.last_mut().unwrap().1.push(entry);
        }
    }
    if method.shape().first() == Flow::Kick {
        lists.reverse();
    }
    lists
}

fn lines(lists: &[(String, Vec<String>)]) -> String {
    let line = |(key, entries): &(_, Vec<_>)| format!("{key} = [{}]\n", entries.join(", "));
    lists.iter().map(line).collect()
}

fn weights(values: &[impl ToString]) -> String {
    let entries = values.iter().map(ToString::to_string).collect();
    lines(&[("weights".to_owned(), entries)])
}

fn zero(rng: &mut Rng) -> String {
    let zeros = ["0", "0.0", "-0.0", "0.000000000000000000", "0D0", "'0/3'"];
    rng.choice(zeros).unwrap().to_owned()
}

/// The first half of the weights of a map and its adjoint that make a symmetric method.
fn alphas(method: &Method) -> Vec<BigRational> {
    let mut previous = BigRational::zero();
    let next = |flow: (Flow, BigRational)| {
        previous = flow.1 - &previous;
        previous.clone()
    };
    let flows = method.flows().into_iter();
    flows.take(method.stages()).map(next).collect()
}

fn whole<T: Clone>(half: &[T], centre: usize) -> Vec<T> {
    let back = half.iter().rev().skip(centre);
    half.iter().chain(back).cloned().collect()
}

#[test]
fn a_padded_catalogue_file_is_the_same_method() {
    let mut rng = Rng::with_seed(1);
    for method in catalogue::all() {
        for _ in 0..4 {
            let mut lists = lists(&method);
            let front = rng.usize(..3);
            let size = lists[0].1.len() + rng.usize(..4);
            let fixed_size = rng.bool();
            for (_, entries) in &mut lists {
                let size = size + if fixed_size { 0 } else { rng.usize(..3) };
                entries.resize_with(size, || zero(&mut rng));
                entries.splice(0..0, (0..front).map(|_| zero(&mut rng)));
            }
            let text = like(&method, &method.kind().to_string(), &lines(&lists));
            assert_is(&text, &method);
            assert_eq!(open(&text).unwrap().tolerance(), method.tolerance());
        }
    }
}

#[test]
fn zeros_anywhere_among_the_flows_change_nothing() {
    let mut rng = Rng::with_seed(2);
    for method in catalogue::all() {
        for round in 0..6 {
            let mut first = method.shape().first();
            let flows = method.flows();
            let mut values: Vec<BigRational> = flows.into_iter().map(|flow| flow.1).collect();
            let mirrored = method.is_symmetric() && round % 3 > 0;
            if mirrored && round % 3 == 1 {
                values.truncate(values.len().div_ceil(2));
                if rng.bool() {
                    let half = values.pop().unwrap().over(2);
                    values.extend([half, BigRational::zero()]);
                }
            }
            for _ in 0..rng.usize(..3) {
                let at = rng.usize(..values.len() - 1);
                let part = BigRational::new(rng.i32(0..3).into(), 8.into());
                values[at] -= &part;
                values.splice(at..at, [part, BigRational::zero()]);
            }
            for _ in 0..rng.usize(..4) {
                values.insert(0, BigRational::zero());
                first = first.other();
            }
            values.resize(values.len() + rng.usize(..5), BigRational::zero());

            let mut lists = ["a", "b"].map(|key| (key.to_owned(), vec![]));
            for (at, value) in values.iter().enumerate() {
                let entry = if value.is_zero() {
                    zero(&mut rng)
                } else {
                    value.to_string()
                };
                lists[usize::from(first.at(at) == Flow::Kick)].1.push(entry);
            }
            let kind = if first == Flow::Drift { "ABA" } else { "BAB" };
            let kind = &kind[..2 + usize::from(mirrored)];
            assert_is(&like(&method, kind, &lines(&lists)), &method);
        }
    }
}

#[test]
fn zeros_anywhere_among_strang_steps_change_nothing() {
    let mut rng = Rng::with_seed(3);
    for method in catalogue::all().iter().filter(|m| m.kind() == Kind::Ss) {
        let kicks = method.flows().into_iter().skip(1).step_by(2);
        let all: Vec<String> = kicks.map(|kick| kick.1.to_string()).collect();
        for length in [all.len(), all.len().div_ceil(2)].repeat(3) {
            let mut padded = all[..length].to_vec();
            for _ in 0..rng.usize(1..6) {
                padded.insert(rng.usize(..=padded.len()), zero(&mut rng));
            }
            assert_is(&like(method, "SS", &weights(&padded)), method);
        }
    }
}

#[test]
fn verlet_opens_however_it_is_stored() {
    let velocity = [
        ("BA", "b = [0.5, 0.5]\na = [1.0, 0.0]"),
        ("BAB", "b = [0.5, 0.5]\na = [1.0, 0.0]"),
        ("BAB", "b = [0.5, 0.5]\na = [0, 1]"),
        ("BAB", "b = [0.5, 0]\na = [1, 0]"),
        ("BAB", "b = [0.5, 0]\na = [0.5]"),
        ("ABA", "a = [0, 1]\nb = [0.5, 0.5]"),
        ("ABA", "a = [0, 1, 0]\nb = [0.5, 0.5]"),
        ("ABA", "a = [0, rest]\nb = [rest]"),
        ("AB", "a = [0, 1]\nb = [0.5, 0.5]"),
        ("AB", "a = [rest, 1]\nb = [0.5, 0.5]"),
        ("BA", "b = [0.5, 0.25, -0.25, 0.5]\na = [0.75, 0, 0.25]"),
        ("adjoint", "weights = [0, 0.5]"),
    ];
    let position = [
        ("SS", "weights = [1, 0]"),
        ("SS", "weights = [0.25, -0.25, rest]"),
        ("SS", &format!("weights = [1{}]", ", 0".repeat(2000))),
        ("adjoint", "weights = [rest]"),
        ("adjoint", "weights = [0.5, 0.5, 0]"),
    ];
    for (name, files) in [("VelocityVerlet", &velocity[..]), ("Leapfrog", &position)] {
        let expected = catalogue::find(name).unwrap();
        for (kind, lists) in files {
            assert_is(&like(&expected, kind, lists), &expected);
        }
    }
}

#[test]
fn a_zero_is_the_centre_if_the_lists_then_sum_to_one() {
    let twice = open(&file("ABA", 2, "rkn", "a = [0.25, 0.5]\nb = [0.5]")).unwrap();
    for lists in ["weights = [0.5, 0]", "weights = [rest, 0, 0]"] {
        assert_is(&file("SS", 2, "rkn", lists), &twice);
    }
    // Without its zero, this half reads the same backwards.
    let five = open(&file("SS", 2, "rkn", "weights = [0.1, 0.35, 0.1]")).unwrap();
    assert_is(
        &file("SS", 2, "rkn", "weights = [0.1, rest, 0, 0.1]"),
        &five,
    );
}

#[test]
fn stages_may_count_the_padding() {
    for kind in ["BA", "BAB"] {
        let text = |stages| format!("b = [0.5, 0.5]\na = [1, 0]\nstages = {stages}");
        for stages in [1, 2] {
            assert_eq!(
                open(&file(kind, 2, "rkn", &text(stages))).unwrap().stages(),
                1
            );
        }
        refusal(&file(kind, 2, "rkn", &text(4)), "make 1 stages");
    }
}

#[test]
fn long_zeros_do_not_widen_the_tolerance() {
    let long = "a = [0.5, 0.5]\nb = [1, 0.00000000000000]";
    assert_eq!(
        open(&file("AB", 2, "rkn", long)).unwrap().tolerance(),
        1e-17
    );
}

#[test]
fn a_mistake_in_a_padded_table_is_not_blamed_on_the_padding() {
    let typo = "weights = [1.351207191959658, -1.702414483919315, 0, 0]";
    refusal(&file("SS", 4, "general", typo), "mistyped digit");
    let typo = typo.replace("-1.7024", "-1.7124");
    refusal(&file("SS", 4, "general", &typo), "sum to 1");
    let lopsided = "a = [0, 0.2, 0.5, 0.3]\nb = [0, 0.5, 0.5, 0]";
    refusal(&file("ABA", 2, "rkn", lopsided), "entries 2 and 4");
    refusal(&file("AB", 1, "rkn", "a = [0]\nb = [1]"), "sum to 1");
    refusal(&file("SS", 2, "rkn", "weights = [0, 0]"), "sum to 1");
    let shifted = file("BA", 2, "rkn", "b = [0.5, 0.5]\na = [0, 1]");
    let fixed = follow(&shifted, &refusal(&shifted, "zeros"));
    assert_is(&fixed, &catalogue::find("VelocityVerlet").unwrap());
}

#[test]
fn weights_of_a_map_and_its_adjoint_give_every_symmetric_method() {
    for method in catalogue::all().iter().filter(|m| m.is_symmetric()) {
        let mut half: Vec<String> = alphas(method).iter().map(ToString::to_string).collect();
        if method.shape().first() == Flow::Kick {
            half.insert(0, "0".to_owned());
        }
        let check = |list: &[String]| assert_is(&like(method, "adjoint", &weights(list)), method);
        let mut all = whole(&half, 0);
        let centre = half.len() - 1;
        check(&half);
        check(&all);
        check(&[&all[..], &["0".to_owned()]].concat());
        for at in [centre + 1, centre] {
            "rest".clone_into(&mut all[at]);
            check(&all);
        }
        "rest".clone_into(&mut half[centre.div_ceil(2)]);
        check(&half);
    }
}

#[test]
fn rounded_weights_of_s6_pass_the_proof() {
    let s6 = catalogue::find("BlanesMoanS6").unwrap();
    let rounded = |alpha| format!("{:.15}", Fixed::from(alpha).to_f64());
    let half: Vec<String> = alphas(&s6).iter().map(rounded).collect();
    assert_eq!(half[1], "0.130311410182166");
    let method = open(&like(&s6, "Adjoint", &weights(&half))).unwrap();
    assert_eq!((method.kind(), method.stages()), (Kind::Aba, 6));
    for (ours, known) in method.rounded_flows().iter().zip(s6.rounded_flows()) {
        assert!((ours - known).abs() < 2e-15);
    }
    open(&method.to_toml()).unwrap();
}

#[test]
fn weights_under_the_wrong_kind_name_the_right_one() {
    let [s6, yoshida] = ["S6", "Yoshida6A"].map(|name| catalogue::find(name).unwrap());
    let strang = &lists(&yoshida)[0].1;
    for (method, kind, list, right) in [
        (&s6, "SS", weights(&alphas(&s6)), "adjoint"),
        (&s6, "SS", weights(&whole(&alphas(&s6), 0)), "adjoint"),
        (&yoshida, "adjoint", weights(strang), "SS"),
        (&yoshida, "adjoint", weights(&whole(strang, 1)), "SS"),
    ] {
        let text = like(method, kind, &list);
        let message = refusal(&text, &format!("so write `kind = \"{right}\"`"));
        assert_is(&follow(&text, &message), method);
    }
    refusal(&like(&s6, "ABA", &weights(strang)), "SS and adjoint");
    refusal(&like(&s6, "adjiont", ""), "SS, adjoint");
}

#[test]
fn advice_on_weights_does_not_speak_of_other_lists() {
    let ca12 = catalogue::find("CA12").unwrap();
    let flipped = [vec![BigRational::zero()], alphas(&ca12)].concat();
    let cb6 = catalogue::find("CB6").unwrap();
    for (text, advice) in [
        (
            like(&ca12, "adjoint", &weights(&flipped)),
            "remove the zeros",
        ),
        (like(&cb6, "adjoint", &weights(&alphas(&cb6))), "put one 0"),
        (like(&cb6, "adjoint", "weights = [0.1, 0.2]"), "sum to 1/2"),
        (
            like(&cb6, "adjoint", "weights = [0.1, rest]"),
            "missing weight",
        ),
        (
            like(&cb6, "SS", "weights = [0.1, 0.2, rest]"),
            "missing weight",
        ),
        (
            like(&cb6, "adjoint", "weights = [600, 600, -600, rest]"),
            "limit",
        ),
    ] {
        assert!(!refusal(&text, advice).contains("`a`"));
    }
}

#[test]
fn a_table_from_the_centre_outwards_is_told_what_to_write() {
    let has_centre = |method: &Method| method.kind().is_mirrored() && method.stages() > 5;
    let methods = catalogue::all().into_iter().filter(has_centre);
    for method in methods.filter(|method| method.order() > 2) {
        let mut forms = vec![(method.kind().to_string(), lists(&method))];
        if method.name() == "BlanesMoanS6" {
            let mut half: Vec<String> = alphas(&method).iter().map(ToString::to_string).collect();
            "rest".clone_into(&mut half[5]);
            forms.push(("adjoint".to_owned(), vec![("weights".to_owned(), half)]));
        }
        for ((kind, lists), layout) in forms.iter().flat_map(|form| (0..5).map(move |i| (form, i)))
        {
            let mut lists = lists.clone();
            for (index, (_, entries)) in lists.iter_mut().enumerate() {
                entries.reverse();
                match layout {
                    0 => {}
                    1 => entries.rotate_left(1),
                    2 => drop(entries.remove(0)),
                    3 if index == 0 => drop(entries.remove(0)),
                    _ => entries.extend(["0".to_owned(), "0".to_owned()]),
                }
            }
            let text = like(&method, kind, &lines(&lists));
            assert_is(&follow(&text, &refusal(&text, "reversed")), &method);
        }
    }
}

#[test]
fn short_tables_are_told_to_reverse_and_wrong_ones_are_not() {
    let text = |list: &str| file("SS", 6, "general", &format!("weights = [{list}]"));
    let short = "1.315186, -1.177680, 0.235573, 0.784514";
    refusal(
        &text(short),
        "`weights = [0.784514, 0.235573, -1.177680, 1.315186]`",
    );
    refusal(
        &text("0.784514, 0.235573, -1.177680"),
        "stops short of the centre",
    );
    let counted = text("-1.177680, 0.235573, 0.784514") + "stages = 7";
    refusal(
        &counted,
        "`weights = [0.784514, 0.235573, -1.177680, \"rest\"]`",
    );
    assert!(!refusal(&text(&short.replace("0.235", "0.253")), "sum to 1").contains("reverse"));
    let too_high = text(short).replace("order = 6", "order = 8");
    assert!(!refusal(&too_high, "sum to 1").contains("reverse"));
}
