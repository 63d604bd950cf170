//! The interface of `splitgen!`, and the flows that its steps call.

use std::cell::{Cell, RefCell};

use splitgen::prelude::*;
use splitgen::{FlowsFn, Integrates};
use splitgen_methods::catalogue;

use crate::common::plain::Plain;
use crate::common::*;

type Recorded<'a> = &'a dyn Fn(f64, &mut [f64], &mut [f64]);

/// The flows of `n` steps of size 1: `A` or `B`, and the duration.
fn flows<M>(_: M, n: usize) -> Vec<(char, f64)>
where
    M: for<'a> Integrates<FlowsFn<Recorded<'a>, Recorded<'a>>>,
{
    let log = RefCell::new(Vec::new());
    let a: Recorded = &|dt, _, _| log.borrow_mut().push(('A', dt));
    let b: Recorded = &|dt, _, _| log.borrow_mut().push(('B', dt));
    M::steps(&flows_fn(a, b), &mut [], &mut [], 1.0, n);
    log.into_inner()
}

fn drifts_and_kicks(flows: &[(char, f64)]) -> [usize; 2] {
    ['A', 'B'].map(|kind| flows.iter().filter(|flow| flow.0 == kind).count())
}

#[test]
fn steps_merge_the_last_flow_with_the_first() {
    splitgen!(method = "CA12", name = Aba, check_class = false);
    splitgen!(method = "NB18", name = Bab, check_class = false);
    splitgen!(method = "SS19");
    for n in [1, 2, 7] {
        assert_eq!(drifts_and_kicks(&flows(Aba, n)), [12 * n + 1, 12 * n]);
        assert_eq!(drifts_and_kicks(&flows(Bab, n)), [18 * n, 18 * n + 1]);
        assert_eq!(drifts_and_kicks(&flows(SS19, n)), [19 * n + 1, 19 * n]);
        assert_eq!(drifts_and_kicks(&flows(Ruth3, n)), [3 * n, 3 * n]);
    }
    assert_eq!(flows(Aba, 0), []);
    assert_eq!(flows(Bab, 0), []);
    assert_eq!(
        flows(VelocityVerlet, 2),
        [('B', 0.5), ('A', 1.0), ('B', 1.0), ('A', 1.0), ('B', 0.5)]
    );
}

#[test]
fn a_closure_is_called_once_per_stage() {
    let calls = Cell::new(0);
    let spring = force_fn(|[x]: [f64; 1]| {
        calls.set(calls.get() + 1);
        [-x]
    });
    NB6::steps(&spring, &mut [1.0], &mut [0.0], 0.1, 10);
    assert_eq!(calls.replace(0), 61);
    PositionVerlet::steps(&spring, &mut [1.0], &mut [0.0], 0.1, 10);
    assert_eq!(calls.get(), 10);
}

#[test]
fn a_file_gives_its_flows_in_order() {
    splitgen!(file = "tests/fixtures/ruth.toml");
    splitgen!(file = "tests/fixtures/ruth.toml", name = Renamed);
    assert_eq!((Renamed::NAME, Mine::ORDER, Mine::STAGES), ("Mine", 3, 3));
    let [b, a] = [
        [7.0 / 24.0, 0.75, -1.0 / 24.0],
        [2.0 / 3.0, -2.0 / 3.0, 1.0],
    ];
    let expected: Vec<_> = (0..3).flat_map(|i| [('B', b[i]), ('A', a[i])]).collect();
    assert_eq!(flows(Mine, 1), expected);
}

#[test]
fn names_may_be_aliases_in_any_case() {
    mod inner {
        splitgen::splitgen! {
            /// A doc comment.
            #[derive(Hash)]
            pub(super) method = "ca12",
        }
    }
    splitgen!(method = "LEAPFROG");
    assert_eq!((inner::CA12::ORDER, inner::CA12::STAGES), (8, 12));
    assert_eq!(Leapfrog::NAME, "PositionVerlet");
    assert_eq!(catalogue::find("Leapfrog").unwrap().name(), Leapfrog::NAME);
}

#[test]
fn zero_padding_costs_no_flow() {
    splitgen!(file = "tests/fixtures/padded.toml");
    assert_eq!(Padded::STAGES, 1);
    assert_eq!(flows(Padded, 3), flows(VelocityVerlet, 3));
}

#[test]
fn weights_of_a_map_and_its_adjoint_give_their_flows() {
    splitgen!(file = "tests/fixtures/adjoint.toml");
    assert_eq!(
        flows(Adjoint, 1),
        [
            ('A', 0.125),
            ('B', 0.5),
            ('A', 0.75),
            ('B', 0.5),
            ('A', 0.125)
        ]
    );
}

#[test]
fn cfg_governs_the_method_and_its_errors() {
    macro_rules! forwarded {
        ($(#[$attribute:meta])* $name:ident) => {
            splitgen!($(#[$attribute])* file = "absent.toml", name = $name);
        };
    }
    splitgen!(
        #[cfg(test)]
        method = "NB6",
        name = Chosen
    );
    splitgen!(
        #[cfg(not(test))]
        method = "CA12",
        name = Chosen
    );
    splitgen!(
        #[cfg(test)]
        #[cfg(false)]
        file = "absent.toml",
        name = Chosen
    );
    splitgen!(
        #[cfg(false)]
        method = "NB6",
        unknown = 1
    );
    splitgen!(
        #[cfg_attr(true, derive(Hash), cfg_attr(test, cfg(false)))]
        method = "?",
        name = Chosen
    );
    forwarded!(
        #[cfg(false)]
        Chosen
    );
    splitgen!(
        #[cfg_attr(not(test), cfg(false))]
        method = "CA12",
        name = Kept
    );
    assert_eq!((Chosen::NAME, Kept::NAME), ("NB6", "CA12"));
}

#[test]
fn attributes_cause_no_warnings_in_emitted_code() {
    #[deny(warnings)]
    mod strict {
        use splitgen::splitgen;

        splitgen!(#[deprecated = "use another"] pub method = "NB6", name = Old);
        splitgen!(#[cfg_attr(test, deprecated(note = "use another"))] pub method = "CA12");
        splitgen!(#[expect(non_camel_case_types)] pub method = "NB6", name = lower);
        splitgen!(#[forbid(non_camel_case_types)] #[derive(core::fmt::Debug, Clone, Hash)] pub method = "NB6");
        splitgen!(
            #[allow(dead_code)]
            #[must_use]
            #[non_exhaustive]
            method = "NB6",
            name = Unused
        );
    }
    #[expect(deprecated)]
    let old = (strict::Old::ORDER, strict::CA12::ORDER);
    assert_eq!((old, strict::lower::ORDER), ((4, 8), 4));
    assert_eq!(format!("{:?}", strict::NB6), "NB6");
}

#[test]
fn every_kind_agrees_with_a_plain_loop() {
    fn check<M: Integrates<HenonHeiles>>(_: M) {
        let expected = Plain::new(M::NAME).run(henon_heiles_force, (&PAPER.0, &PAPER.1), 0.3, 50);
        let (mut q, mut p) = PAPER;
        M::steps(&HENON_HEILES, &mut q, &mut p, 0.3, 50);
        assert_close(&[q, p].concat(), &expected, 1e-14);
        let (mut q, mut p) = PAPER;
        (0..50).for_each(|_| M::step(&HENON_HEILES, &mut q, &mut p, 0.3));
        assert_close(&[q, p].concat(), &expected, 1e-14);
    }
    splitgen!(method = "SymplecticEuler");
    splitgen!(method = "ForestRuth");
    check(CA12);
    check(NB6);
    check(Ruth3);
    check(SymplecticEuler);
    check(ForestRuth);
}

#[test]
fn a_derived_orbit_retraces_its_steps() {
    let (mut q, mut p) = PAPER;
    CA12::steps(&HENON_HEILES, &mut q, &mut p, 0.5, 200);
    assert!(distance(&q, &PAPER.0) > 0.01);
    CA12::steps(&HENON_HEILES, &mut q, &mut p, -0.5, 200);
    assert_close(&[q, p].concat(), &[PAPER.0, PAPER.1].concat(), 1e-13);
}

#[test]
#[should_panic(expected = "the step size is infinite or NaN")]
fn bare_steps_panic_on_a_nan_step() {
    CA12::steps(&HENON_HEILES, &mut [0.0; 2], &mut [0.0; 2], f64::NAN, 1);
}

#[test]
#[should_panic(expected = "q has length 3; it must have length 2")]
fn bare_steps_panic_on_a_wrong_length() {
    CA12::steps(&HENON_HEILES, &mut [0.0; 3], &mut [0.0; 2], 0.1, 1);
}
