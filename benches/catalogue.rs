//! Every catalogue method on Hénon–Heiles, in stages per second: one orbit, and an ensemble on one core.

#[allow(dead_code)]
mod common;

use std::hint::black_box;
use std::time::Duration;

use common::{HenonHeiles, neighbours};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use splitgen::Integrates;
use splitgen::prelude::*;

/// Every method gets about this many forces, and the same cost per unit of time.
const FORCES: usize = 20_000;
const ORBITS: usize = 480;

fn measure<M: Integrates<HenonHeiles>>(criterion: &mut Criterion, method: M) {
    let system = HenonHeiles::opaque();
    let steps = FORCES / M::STAGES;
    let h = M::STAGES as f64 / 100.0;
    let forces = (steps * M::STAGES) as u64;
    let mut group = criterion.benchmark_group(M::NAME);
    group
        .throughput(Throughput::Elements(forces))
        .bench_function("one orbit", |bencher| {
            bencher.iter(|| {
                let (mut q, mut p) = black_box(HenonHeiles::START);
                M::steps(&system, &mut q, &mut p, black_box(h), steps);
                (q, p)
            });
        });
    let ensemble = Ensemble::new(method, h, steps).expect("the step is valid");
    group
        .throughput(Throughput::Elements(forces * ORBITS as u64))
        .bench_function("ensemble", |bencher| {
            bencher.iter(|| {
                ensemble
                    .run(&system, neighbours(HenonHeiles::START, ORBITS))
                    .collect::<Vec<_>>()
            });
        });
}

fn catalogue(criterion: &mut Criterion) {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build_global()
        .expect("the pool is new");
    macro_rules! measure_each {
        ($($name:literal)*) => {
            let listed = [$($name),*];
            for method in splitgen_methods::catalogue::all() {
                assert!(listed.contains(&method.name()), "add {} to this list", method.name());
            }
            $({
                splitgen!(method = $name, name = Listed);
                measure(criterion, Listed);
            })*
        };
    }
    measure_each! {
        "CA17" "CB31" "QA38" "QB21" "NB22"
        "CA11" "CA12" "CA22" "CA6" "CB6" "ABA104" "ABA1064" "ABA864" "ABAH1064" "ABAH844"
        "ABAH864" "BlanesMoanS10" "BlanesMoanS6" "EFRL" "ForestRuth" "KahanLi10" "KahanLi6"
        "KahanLi8" "McAte2" "McAte3" "McLachlanS2" "McLachlanS4" "McLachlanS5" "McLachlanSS15"
        "McLachlanSS17" "McLachlanSS5" "McLachlanSS9" "PositionVerlet" "Ruth3" "SABA2" "SABA3"
        "SABA4" "SS11" "SS13" "SS19" "SS21" "SS31" "SS33" "SS35" "Suzuki4" "SymplecticEuler"
        "TripleJump6" "TripleJump8" "VelocityVerlet" "Yoshida6A" "Yoshida8A" "QA19"
        "CalvoSanz4" "McAte4" "McAte5" "McLachlanSB3A4" "McLachlanSB3A5" "NA14" "NA17" "NA18"
        "NA19" "NB11" "NB17" "NB18" "NB19" "NB6" "OkunborSkeel6" "PEFRL" "VEFRL"
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(400));
    targets = catalogue
}
criterion_main!(benches);
