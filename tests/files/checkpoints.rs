//! Saving and resuming.

use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{env, fs};

use splitgen::prelude::*;
use splitgen::{DoubleDouble, Error, Integrates, Real, State, System, Tangent};
use tempfile::TempDir;

use crate::common::plain::Plain;
use crate::common::*;
use crate::{chain, point, scratch, start};

fn saved<M: Method, S: System<Q::Real>, Q: State>(run: &Integrator<M, S, Q>) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.checkpoint");
    run.save(&path).unwrap();
    (folder, path)
}

#[track_caller]
fn assert_refused(result: Result<(), Error>, words: &str) {
    assert_error!(result, Error::Checkpoint { reason, .. } if reason.contains(words));
}

#[test]
fn a_resumed_run_has_the_bits_of_an_unbroken_one() {
    fn check<M, S, Q, T>(fresh: Result<Integrator<M, S, Q>, Error>)
    where
        M: Method,
        S: System<T> + Clone,
        Q: State<Real = T> + PartialEq,
        T: Real,
    {
        let fresh = fresh.unwrap();
        for pause in [-1.0, 1.0, 1.2345] {
            let mut run = fresh.clone();
            run.set_time(-T::ONE).unwrap();
            run.set_step(T::ONE / T::from_f64(30.0)).unwrap();
            let mut unbroken = run.clone();
            run.advance_to(T::from_f64(pause)).unwrap();
            let mut resumed = fresh.clone();
            let (_folder, path) = saved(&run);
            resumed.restore(path).unwrap();
            assert_eq!(resumed.sample(), run.sample());
            resumed.advance_to(T::from_f64(9.0)).unwrap();
            unbroken.advance_to(T::from_f64(9.0)).unwrap();
            assert_eq!(resumed.sample(), unbroken.sample());
        }
    }
    let (q, p) = CHAOTIC;
    check(Integrator::new(CA12, HENON_HEILES, q, p, 1.0));
    check(Integrator::new(NB6, HENON_HEILES, q, p, 1.0).map(Integrator::compensated));
    check(Integrator::new(NB6, Driven { m: 0.3 }, q, p, 1.0));
    check(Integrator::new(
        NB6,
        Fput { beta: 1.0 },
        noise(1, 40, 1.0),
        noise(2, 40, 1.0),
        1.0,
    ));
    check(Integrator::new(
        PositionVerlet,
        HENON_HEILES,
        q.map(|x| x as f32),
        p.map(|x| x as f32),
        1.0,
    ));
    let [q, p] = [q, p].map(|part| part.map(DoubleDouble::from));
    check(Integrator::new(
        PositionVerlet,
        HENON_HEILES,
        q,
        p,
        1.into(),
    ));
}

/// These files must open in every later release. Never write them again.
#[test]
fn version_1_files_still_open() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let plain = |name| Plain::new(name).run(henon_heiles_force, (&PAPER.0, &PAPER.1), 0.125, 40);

    let mut run = start(NB6, CHAOTIC, 1.0).compensated();
    run.restore(fixtures.join("version-1-compensated.checkpoint"))
        .unwrap();
    assert_eq!((run.time(), run.h(), run.steps_taken()), (2.55, 0.125, 20));
    run.advance_to(5.0).unwrap();
    assert_close(&point(&run.sample()), &plain("NB6"), 1e-14);

    let zeros = [DoubleDouble::ZERO; 2];
    let mut run = Integrator::new(PositionVerlet, HENON_HEILES, zeros, zeros, 1.into()).unwrap();
    run.restore(fixtures.join("version-1-double-double.checkpoint"))
        .unwrap();
    run.advance(20).unwrap();
    assert_close(
        &[run.q(), run.p()]
            .map(|part| part.map(Real::to_f64))
            .concat(),
        &plain("PositionVerlet"),
        1e-14,
    );

    let q = vec![0.5, 0.0, -0.25];
    let p = vec![0.0; 3];
    let chain = || Integrator::new(NB6, Fput { beta: 1.0 }, &q, &p, 0.125).unwrap();
    let mut restored = chain();
    let mut unbroken = chain();
    restored
        .restore(fixtures.join("version-1-lattice.checkpoint"))
        .unwrap();
    assert_eq!(restored.steps_taken(), 20);
    restored.advance(20).unwrap();
    unbroken.advance(40).unwrap();
    assert_close(restored.q(), unbroken.q(), 1e-14);
}

#[test]
fn another_method_is_refused() {
    let (_folder, path) = saved(&start(NB6, PAPER, 0.1));
    assert_refused(
        start(CA12, PAPER, 0.1).restore(&path),
        "the method NB6, not CA12",
    );
    splitgen!(file = "tests/fixtures/impostor.toml", name = Impostor);
    assert_refused(
        start(Impostor, PAPER, 0.1).restore(&path),
        "other coefficients",
    );
}

#[test]
fn another_kind_of_run_is_refused() {
    let (q, p) = PAPER;
    let (_folder, path) = saved(&start(PositionVerlet, PAPER, 0.1));
    let mut other =
        Integrator::new(PositionVerlet, HenonHeiles { lambda: 0.5 }, q, p, 0.1).unwrap();
    assert_refused(other.restore(&path), "parameters");
    let mut other =
        Integrator::new(PositionVerlet, HENON_HEILES, [0.0_f32; 2], [0.0; 2], 0.1).unwrap();
    assert_refused(other.restore(&path), "the scalar f64, not f32");
    assert_refused(
        start(PositionVerlet, PAPER, 0.1)
            .compensated()
            .restore(&path),
        "compensated",
    );

    let (_folder, path) = saved(&start(PositionVerlet, PAPER, 0.1).compensated());
    assert_refused(
        start(PositionVerlet, PAPER, 0.1).restore(&path),
        "call `compensated()` first",
    );

    let (_folder, path) = saved(&chain(4));
    assert_refused(chain(5).restore(&path), "has 4 coordinates");
}

#[test]
fn a_formula_is_recognised_however_it_is_written() {
    #[derive(PolyPotential)]
    #[potential(vars(a, b), v = "c*b*(a^2 - b^2/3) + 0.5*a*a + 0.5*b*b")]
    struct Rewritten {
        _label: &'static str,
        c: f64,
    }
    #[derive(PolyPotential)]
    #[potential(vars(x, y), v = "(x^2 + y^2)/2 + lambda*(x^2*y + y^3/3)")]
    struct OtherSign {
        lambda: f64,
    }
    #[derive(PolyPotential)]
    #[potential(vars(x, y), mass(1, 2), v = "(x^2 + y^2)/2 + lambda*(x^2*y - y^3/3)")]
    struct OtherMass {
        lambda: f64,
    }

    let (q, p) = PAPER;
    let (_folder, path) = saved(&start(NB6, PAPER, 0.1));
    let rewritten = Rewritten { _label: "", c: 1.0 };
    Integrator::new(NB6, rewritten, q, p, 0.1)
        .unwrap()
        .restore(&path)
        .unwrap();
    let mut other = Integrator::new(NB6, OtherSign { lambda: 1.0 }, q, p, 0.1).unwrap();
    assert_refused(other.restore(&path), "another potential");
    let mut other = Integrator::new(NB6, OtherMass { lambda: 1.0 }, q, p, 0.1).unwrap();
    assert_refused(other.restore(&path), "other masses");
}

#[test]
fn another_shape_of_lattice_is_refused() {
    #[derive(PolyPotential)]
    #[potential(vars(u), sites(i, j), shape = size, boundary = fixed, v = "u[i,j]*u[i,j+1]")]
    struct Sheet {
        size: [usize; 2],
    }
    let sheet =
        |size| Integrator::new(PositionVerlet, Sheet { size }, [0.0; 6], [0.0; 6], 0.1).unwrap();
    let (_folder, path) = saved(&sheet([2, 3]));
    sheet([2, 3]).restore(&path).unwrap();
    assert_refused(sheet([3, 2]).restore(&path), "parameters");
}

fn version_1_file() -> Vec<u8> {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    fs::read(fixtures.join("version-1-compensated.checkpoint")).unwrap()
}

#[test]
fn a_truncated_or_corrupt_file_is_refused_and_the_run_is_unchanged() {
    let mut original = start(NB6, CHAOTIC, 0.1).compensated();
    original.advance(7).unwrap();
    let (_folder, path) = saved(&original);
    let version_2 = fs::read(&path).unwrap();
    // Only the last line break of version 1 is spare.
    for whole in [&version_2, version_1_file().trim_ascii_end()] {
        // The start, a time that only rounds to a grid point, and one between two.
        for time in [0.0, 0.6, 0.73] {
            let mut run = start(NB6, PAPER, 0.2).compensated();
            run.advance_to(time).unwrap();
            let mut untouched = run.clone();
            for index in 0..whole.len() {
                let mut flipped = whole.to_vec();
                flipped[index] ^= 1 << (index % 8);
                for damaged in [&whole[..index], &flipped] {
                    // Truncating a file makes some file systems wait for the disk.
                    fs::remove_file(&path).unwrap();
                    fs::write(&path, damaged).unwrap();
                    assert_refused(run.restore(&path), "");
                    assert_eq!((run.sample(), run.h()), (untouched.sample(), 0.2));
                }
            }
            run.advance(50).unwrap();
            untouched.advance(50).unwrap();
            assert_eq!(run.sample(), untouched.sample());
        }
    }
    fs::write(&path, [&version_2[..], b"\n"].concat()).unwrap();
    assert_refused(original.restore(&path), "goes on after the end");
}

#[test]
fn a_later_version_or_a_missing_file_is_explained() {
    let mut run = start(NB6, PAPER, 0.1).compensated();
    let (folder, path) = scratch();
    let text = String::from_utf8(version_1_file()).unwrap();
    fs::write(&path, text.replace('\n', "\r\n")).unwrap();
    run.restore(&path).unwrap();
    fs::write(&path, text.replace(r#""version":1"#, r#""version":4"#)).unwrap();
    assert_refused(run.restore(&path), "update splitgen");
    assert_error!(run.restore(folder.path().join("absent")), Error::Io { .. });
}

#[test]
fn numbers_are_stored_in_their_own_width() {
    fn check<T: Real>(bytes: fn(T) -> Vec<u8>) {
        let [q, p] =
            [[1, 2], [3, 4]].map(|part| part.map(|x| T::from_f64(x.into()) / T::from_f64(70.0)));
        let mut run = Integrator::new(PositionVerlet, HENON_HEILES, q, p, T::ONE).unwrap();
        // Before the first whole step the open state is the start.
        run.advance_to(T::from_f64(0.5)).unwrap();
        let (_folder, path) = saved(&run);
        let file = fs::read(path).unwrap();
        assert!(file.starts_with(br#"{"format":"splitgen checkpoint","version":2,"crc32":"#));
        let numbers = file.splitn(3, |&byte| byte == b'\n').last().unwrap();
        let expected = [q, p, *run.q(), *run.p()].into_iter().flatten();
        let expected: Vec<u8> = expected.flat_map(bytes).collect();
        assert_eq!(numbers[..numbers.len() - 4], expected);
    }
    check::<f32>(|x| x.to_le_bytes().into());
    check::<f64>(|x| x.to_le_bytes().into());
    check::<DoubleDouble>(|x| x.parts().map(f64::to_le_bytes).concat());
}

/// With `SITES` set and `--nocapture`, it prints the figures of docs/files.md.
#[test]
fn a_large_state_costs_twice_its_size_on_disk_and_little_memory() {
    let sites = env::var("SITES").map_or(100_003, |sites| sites.parse().unwrap());
    let mut run = chain(sites);
    let mut resumed = chain(sites);
    run.advance(1).unwrap();
    let (_folder, path) = scratch();
    let state = 16 * sites as u64;
    let check = |what: &str, work: &mut dyn FnMut() -> Result<(), Error>| {
        let clock = Instant::now();
        let extra = allocation_counter::measure(|| work().unwrap()).bytes_max;
        println!("{what}: {:.2?}, {extra} bytes of memory", clock.elapsed());
        assert!(extra < state / 10);
    };
    check("save", &mut || run.save(&path));
    check("restore", &mut || resumed.restore(&path));
    let size = fs::metadata(&path).unwrap().len();
    println!("{size} bytes on disk for {state} bytes of state");
    assert!(size < 2 * state + 2000);
    for _ in 0..2 {
        assert!(resumed.q() == run.q() && resumed.p() == run.p());
        resumed.advance(1).and(run.advance(1)).unwrap();
    }
}

splitgen!(file = "tests/fixtures/padded-verlet.toml");

/// Its open state owed no kick, where the method now does.
#[test]
fn a_version_1_file_of_a_padded_table_still_opens() {
    let mut run = start(Padded, CHAOTIC, 1.0);
    run.restore("tests/fixtures/version-1-padded.checkpoint")
        .unwrap();
    run.advance_to(5.0).unwrap();
    let plain =
        Plain::new("VelocityVerlet").run(henon_heiles_force, (&PAPER.0, &PAPER.1), 0.125, 40);
    assert_close(&point(&run.sample()), &plain, 1e-14);
}

#[derive(Clone, PolyPotential)]
#[potential(vars(u), sites(i), boundary = free, v = "k*(u[i+1] - u[i])^2")]
struct Bonds {
    k: f64,
}

/// These files must open in every later release. Never write them again.
#[test]
fn version_2_files_still_open() {
    let mut run = start(NB6, CHAOTIC, 1.0).compensated();
    run.restore("tests/fixtures/version-2-compensated.checkpoint")
        .unwrap();
    assert_eq!((run.time(), run.h(), run.steps_taken()), (2.55, 0.125, 20));
    run.advance_to(5.0).unwrap();
    let plain = Plain::new("NB6").run(henon_heiles_force, (&PAPER.0, &PAPER.1), 0.125, 40);
    assert_close(&point(&run.sample()), &plain, 1e-14);

    let mut run = Integrator::new(NB6, Bonds { k: 0.25 }, [0.0_f32; 2], [0.0; 2], 1.0).unwrap();
    run.restore("tests/fixtures/version-2-lattice-f32.checkpoint")
        .unwrap();
    run.advance_to(5.0).unwrap();
    assert_close(run.q(), &[-5_f32.cos(), 5_f32.cos()], 1e-5);
}

/// The release that wrote this file counted the constant and the linear term otherwise at the ends.
#[test]
fn a_file_of_a_chain_with_free_ends_still_opens() {
    #[derive(Potential)]
    #[potential(vars(u), sites(i), boundary = free, v = "exp(u[i] - u[i+1]) + (u[i+1] - u[i]) - 1")]
    struct Toda;
    let mut run = Integrator::new(NB6, Toda, [0.0; 4], [0.0; 4], 1.0).unwrap();
    run.restore("tests/fixtures/version-2-free-ends.checkpoint")
        .unwrap();
    assert_eq!((run.time(), run.h()), (0.5, 0.125));
    assert_eq!(run.p()[0], -0.400496167014875);
    // The saved momenta hold a last kick with that release's force. The next step takes it anew.
    run.advance(1).unwrap();
    assert!(run.track_energy(10.0, 1).unwrap().max() < 1e-6);
}

#[test]
fn another_model_or_layout_is_refused() {
    fn check<S: System<T>, R: System<T>, T: Real>(written: S, read: R)
    where
        PositionVerlet: Integrates<S, T> + Integrates<R, T>,
    {
        let state = vec![T::ONE; 6];
        let (_folder, path) =
            saved(&Integrator::new(PositionVerlet, written, &state, &state, T::ONE).unwrap());
        let mut run = Integrator::new(PositionVerlet, read, &state, &state, T::ONE).unwrap();
        assert_refused(run.restore(&path), "was written with");
    }
    #[derive(PolyPotential)]
    #[potential(vars(u), sites(i), boundary = free, v = "k*(u[i+1]^2 - 2*u[i+1]*u[i] + u[i]^2)")]
    struct Expanded {
        k: f64,
    }
    struct Weighed(f64);
    impl Force for Weighed {
        type Real = f64;
        fn force(&self, _: &[f64], _: &mut [f64]) {}
        fn mass(&self, _: usize) -> f64 {
            self.0
        }
    }
    let bonds = Bonds { k: 1.0 };
    check::<_, _, f64>(bonds.clone(), Expanded { k: 1.0 });
    check::<_, _, f64>(bonds.clone(), Tangent::new(bonds.clone(), 1));
    check::<_, _, f64>(
        Tangent::new(bonds.clone(), 1),
        Tangent::new(bonds.clone(), 2),
    );
    check::<_, _, f32>(bonds, Bonds { k: 1.0 + 1e-12 });
    check(Weighed(1.0), Weighed(2.0));
    check(Weighed(1.0), flows_fn(|_, _, _| {}, |_, _, _| {}));
    check(Weighed(1.0), driven_fn(|_, q: [f64; 6]| q));
}
