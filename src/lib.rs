//! Compiles and runs the Rust code in the README and the manual.

macro_rules! doctests {
    ($($page:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $page {}
    )*};
}

doctests! {
    readme: "../README.md",
    architecture: "../docs/architecture.md",
    chaos: "../docs/chaos.md",
    choosing: "../docs/choosing.md",
    coming_from: "../docs/coming-from.md",
    designing_methods: "../docs/designing-methods.md",
    files: "../docs/files.md",
    long_runs: "../docs/long-runs.md",
    methods: "../docs/methods.md",
    open_systems: "../docs/open-systems.md",
    paper: "../docs/paper.md",
    performance: "../docs/performance.md",
    potentials: "../docs/potentials.md",
    tutorial: "../docs/tutorial.md",
}
