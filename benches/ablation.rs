//! What each part of the generator contributes. Every line adds one thing to the line before it, and
//! all run CA22 on Hénon–Heiles; the throughput is in stages of one orbit.

mod common;

use std::hint::black_box;
use std::time::Duration;

use common::{HenonHeiles, Start, Table, add_scaled, neighbours};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use splitgen::__private::{Flows, Sequence, Weight};
use splitgen::InstructionSet;
use splitgen::prelude::*;

// The closure below is cubic too, which the compiler cannot know.
splitgen!(method = "CA22", check_class = false);

const STEPS: usize = 2000;
const ORBITS: usize = 480;

/// The plain loop's arithmetic, driven by the emitted sequence.
struct PlainFlows {
    system: HenonHeiles,
    state: Start<2>,
    h: f64,
}

impl Flows for PlainFlows {
    #[inline(always)]
    fn drift(&mut self, a: Weight) {
        let (q, p) = &mut self.state;
        add_scaled(q, a.duration(self.h), *p);
    }

    #[inline(always)]
    fn kick(&mut self, b: Weight) {
        let (q, p) = &mut self.state;
        add_scaled(p, b.duration(self.h), self.system.by_hand(*q));
    }
}

#[inline(never)]
fn unrolled<const FSAL: bool>(system: HenonHeiles, state: Start<2>, h: f64) -> Start<2> {
    let mut flows = PlainFlows { system, state, h };
    for step in 0..STEPS {
        CA22::unsynced_step(
            &mut flows,
            if FSAL && step > 0 {
                CA22::SCHEME.joining
            } else {
                CA22::SCHEME.opening
            },
        );
        if !FSAL || step + 1 == STEPS {
            flows.drift(CA22::SCHEME.deferred.expect("it is ABA"));
        }
    }
    flows.state
}

fn ablation(criterion: &mut Criterion) {
    let system = HenonHeiles::opaque();
    let table = Table::new("CA22");
    let h = black_box(0.4);
    let mut group = criterion.benchmark_group("ablation");
    let mut line = |name: &str, orbits: usize, run: &dyn Fn(Start<2>) -> Start<2>| {
        let expected = table.steps(|q| system.by_hand(q), HenonHeiles::START, h, STEPS);
        assert!(
            (run(HenonHeiles::START).0[0] - expected.0[0]).abs() < 1e-10,
            "{name} is wrong"
        );
        group.throughput(Throughput::Elements((orbits * STEPS * CA22::STAGES) as u64));
        group.bench_function(name, |bencher| {
            bencher.iter(|| run(black_box(HenonHeiles::START)))
        });
    };

    line("run-time table", 1, &|start| {
        table.steps(|q| system.by_hand(q), start, h, STEPS)
    });
    line("unrolled", 1, &|start| unrolled::<false>(system, start, h));
    line("FSAL", 1, &|start| unrolled::<true>(system, start, h));
    line("FMA and look-ahead", 1, &|(mut q, mut p)| {
        CA22::steps(&force_fn(|q| system.by_hand(q)), &mut q, &mut p, h, STEPS);
        (q, p)
    });
    line("derived force", 1, &|(mut q, mut p)| {
        CA22::steps(&system, &mut q, &mut p, h, STEPS);
        (q, p)
    });
    let integrator =
        |(q, p): Start<2>| Integrator::new(CA22, system, q, p, h).expect("the start is valid");
    let finish = |mut run: Integrator<CA22, HenonHeiles, [f64; 2]>| {
        run.advance(STEPS).expect("the orbit is bounded");
        (*run.q(), *run.p())
    };
    line("Integrator's checks", 1, &|start| finish(integrator(start)));
    line("compensated", 1, &|start| {
        finish(integrator(start).compensated())
    });

    let one_core = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .expect("a thread starts");
    let ensemble = Ensemble::new(CA22, h, STEPS).expect("the step is valid");
    for set in InstructionSet::available().filter(|&set| set != InstructionSet::Portable) {
        set.select().expect("the set is available");
        line(&format!("ensemble on {set}"), ORBITS, &|start| {
            let outcomes = one_core.install(|| {
                ensemble
                    .run(&system, neighbours(start, ORBITS))
                    .collect::<Vec<_>>()
            });
            let first = outcomes[0].as_ref().expect("the start is valid");
            (*first.q(), *first.p())
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(30).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    targets = ablation
}
criterion_main!(benches);
