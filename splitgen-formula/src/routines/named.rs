//! The routines of a potential in named variables.

use super::Parts;
use super::domain::Restrictions;
use crate::algebra::{Algebra, Atom, Poly};
use crate::model::Model;
use crate::plan::{
    Context, Goal, Planner, SMALL, Scheduler, has_long_chains, multiplications, operations,
};
use crate::program::{Input, Kernel, Named, Table, Value, named};
use crate::{limits, stabilise};

/// Refuses early what is sure to be too large, since differentiating it would take long.
fn check_size(algebra: &Algebra, potential: &Poly) -> Result<(), String> {
    // Each adds to the energy, to the force and twice to the Hessian, and a function has its slopes too.
    let least_operations = |id| match algebra.atom(id) {
        _ if !algebra.dependence(id).phase_space => 0,
        Atom::Call(..) | Atom::Reciprocal(_) => 8,
        _ => 4,
    };
    let atoms = algebra.atoms_within(potential).into_iter();
    if atoms.map(least_operations).sum::<usize>() > limits::OPERATIONS {
        return Err(limits::too_many_operations());
    }
    Ok(())
}

pub fn parts(model: &mut Model) -> Result<Parts, String> {
    let algebra = &mut model.algebra;
    let dimension = model.inverse_masses.len();
    let terms = algebra.ungrouped(&model.potential);
    check_size(algebra, &terms)?;
    let potential = stabilise::potential(algebra, &model.potential)?;

    // In a sum over pairs, each coordinate is in few of the terms.
    let mut terms_with = vec![Poly::default(); dimension];
    for term in potential.terms() {
        for [.., index, _] in algebra.coordinates(&term) {
            terms_with[index as usize] += term.clone();
        }
    }
    let coordinates = Vec::from_iter((0..dimension as i32).map(named));
    let mut forces = Vec::new();
    let mut tangent_forces = Vec::new();
    for (terms, &coordinate) in terms_with.iter().zip(&coordinates) {
        let force = stabilise::force(algebra, terms, coordinate)?;
        tangent_forces.push(algebra.directional(&force)?);
        forces.push(force);
    }
    let restrictions = Restrictions::of(algebra, &potential)?;

    let mut planner = Planner::new(algebra);
    let momenta = coordinates
        .iter()
        .map(|&coordinate| Input::Momentum(coordinate));
    let momenta = Vec::from_iter(momenta.map(|input| planner.graph.input(input)));
    let impulse = planner.kicks(&vec![Value::ZERO; dimension], &forces, Goal::Latency)?;
    let kick = (operations(&planner.graph, &impulse) <= SMALL)
        .then(|| planner.kicks(&momenta, &forces, Goal::Throughput))
        .transpose()?;
    let tangent_kick = planner.kicks(&momenta, &tangent_forces, Goal::Throughput)?;
    let energy = planner.values(&algebra.split_off_constant(&potential))?;
    let inverse_masses = planner.values(&model.inverse_masses)?;
    let margins = planner.values(&restrictions.margins)?;
    let frictions = planner.values(&model.frictions)?;
    let temperatures = planner.values(&model.temperatures)?;
    let duration = planner.graph.input(Input::Duration);
    let graph = &planner.graph;

    let mut scheduler = Scheduler::new(graph)?;
    scheduler.slot(Table::Scaled, duration.node);
    let multiplications = multiplications(graph, kick.as_ref().unwrap_or(&impulse));
    let tangent_kick = scheduler.routine(&tangent_kick, Context::With(Table::Scaled));
    let kick = kick.map(|kick| scheduler.routine(&kick, Context::With(Table::Scaled)));
    let scaled = scheduler.filling(Table::Scaled, Context::Plain);
    Ok(Parts {
        inverse_masses: scheduler.routine(&inverse_masses, Context::Plain),
        energy: scheduler.routine(&energy, Context::Plain),
        kernel: Kernel::Named(Named {
            impulse: scheduler.routine(&impulse, Context::Plain),
            kick,
            tangent_kick,
            scaled,
            multiplications,
            has_long_chains: has_long_chains(graph, &impulse),
        }),
        restricted: restrictions.functions,
        margins: scheduler.routine(&margins, Context::Plain),
        frictions: scheduler.routine(&frictions, Context::Plain),
        temperatures: scheduler.routine(&temperatures, Context::Plain),
        shared: scheduler.finish(),
    })
}
