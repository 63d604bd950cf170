//! What the derives emit, and the other kinds of system.

#[path = "../common/mod.rs"]
mod common;
mod dense;
mod formulas;
mod functions;
mod generator;
mod lattices;
mod random;
mod schrodinger;
mod smooth;
mod time;
