//! The routines of a lattice.

use super::Parts;
use super::domain::Restrictions;
use super::sharing;
use crate::algebra::{Algebra, Poly, Rewrite};
use crate::function::Function;
use crate::model::{Interaction, Lattice, Model};
use crate::plan::{Context, Goal, Planner, Scheduler, has_long_chains};
use crate::program::{AXES, Environment, Input, Kernel, Stencil, Table, here};
use crate::stabilise;

/// `term` where `presence` is 1, and else zero, whatever the term would be there.
fn masked(algebra: &mut Algebra, presence: &Poly, term: Poly) -> Poly {
    algebra.if_below([Poly::default(), presence.clone()], term, Poly::default())
}

/// Masks the functions of a site's parameters. A run stores those, and refuses any that is not finite.
struct MaskedParameters<'a>(&'a Poly);

impl Rewrite for MaskedParameters<'_> {
    fn call(
        &mut self,
        algebra: &mut Algebra,
        function: Function,
        arguments: &[Poly],
    ) -> Result<Option<Poly>, String> {
        let atoms = arguments.iter().flat_map(Poly::atoms);
        let dependence = Vec::from_iter(atoms.map(|id| algebra.dependence(id)));
        if dependence.iter().any(|on| on.state) || !dependence.iter().any(|on| on.site) {
            return Ok(None);
        }
        let value = match function {
            Function::Division => algebra.reciprocal(arguments[0].clone()),
            _ => algebra.call(function, arguments.to_vec()),
        };
        // Not zero, of which the derivative may take the reciprocal.
        let condition = [Poly::default(), self.0.clone()];
        Ok(Some(algebra.if_below(condition, value, Poly::one())))
    }
}

/// What one site has of the potential.
struct Share {
    /// The terms that depend on the state, and the others.
    energy: [Poly; 2],
    /// On each of its variables.
    forces: Vec<Poly>,
}

impl Share {
    fn add(
        &mut self,
        algebra: &mut Algebra,
        interaction: &Interaction,
        lattice: &Lattice,
    ) -> Result<(), String> {
        let presence = Input::Presence(interaction.sites.clone());
        let mut potential = stabilise::potential(algebra, &interaction.energy)?;
        let presence = algebra.input(presence);
        for (sum, mut part) in self
            .energy
            .iter_mut()
            .zip(algebra.split_off_constant(&potential))
        {
            if lattice.has_mirrors() {
                let share = algebra.input(Input::Share(interaction.sites.clone()));
                part = algebra.multiply(share, part)?;
            }
            if lattice.has_ends() {
                part = masked(algebra, &presence, part);
            }
            algebra.add(sum, part)?;
        }

        // A term that pulls on a real site is missing only if a free end cuts it.
        let may_be_missing = lattice.may_cut(&interaction.sites);
        if may_be_missing {
            potential = algebra.rewrite(&potential, &mut MaskedParameters(&presence))?;
        }
        for neighbour @ [.., variable] in algebra.coordinates(&potential) {
            let shifted = algebra.seen_from(&potential, neighbour)?;
            let mut force = stabilise::force(algebra, &shifted, here(variable))?;
            if may_be_missing {
                let presence = algebra.seen_from(&presence, neighbour)?;
                force = masked(algebra, &presence, force);
            }
            algebra.add(&mut self.forces[variable as usize], force)?;
        }
        Ok(())
    }
}

/// How far along each axis any of `polys` looks.
fn reach<'a>(algebra: &Algebra, polys: impl Iterator<Item = &'a Poly>) -> [usize; AXES] {
    let offsets = polys
        .flat_map(|poly| algebra.inputs(poly))
        .flat_map(|input| match input {
            Input::Coordinate(offset) | Input::SiteParameter(_, offset) => vec![offset],
            Input::Presence(offsets) => offsets,
            _ => Vec::new(),
        });
    offsets.fold([0; AXES], |reach, offset| {
        std::array::from_fn(|axis| reach[axis].max(offset[axis].unsigned_abs() as usize))
    })
}

pub fn parts(model: &mut Model, lattice: &Lattice) -> Result<Parts, String> {
    let is_damped = model.environment() == Environment::Damped;
    let properties = Vec::from_iter(model.properties().cloned());
    let algebra = &mut model.algebra;
    let variables = model.inverse_masses.len();
    let mut share = Share {
        energy: Default::default(),
        forces: vec![Poly::default(); variables],
    };
    for interaction in &model.interactions {
        share.add(algebra, interaction, lattice)?;
    }
    let Share { mut energy, forces } = share;
    let tangent_forces = forces.iter().map(|force| algebra.directional(force));
    let tangent_forces = tangent_forces.collect::<Result<Vec<_>, _>>()?;
    let mut reach = reach(algebra, forces.iter().chain(&properties).chain(&energy));
    let restrictions = Restrictions::of(algebra, &energy[0])?;
    // A driven lattice conserves no energy, so none is offered.
    if model.is_driven {
        energy = Default::default();
    }

    let mut planner = Planner::new(algebra);
    let momenta = (0..variables as i32).map(|variable| Input::Momentum(here(variable)));
    let momenta = Vec::from_iter(momenta.map(|input| planner.graph.input(input)));
    let kick = planner.kicks(&momenta, &forces, Goal::Throughput)?;
    let tangent_kick = planner.kicks(&momenta, &tangent_forces, Goal::Throughput)?;
    let margins = planner.values(&restrictions.margins)?;
    let energy = planner.values(&energy)?;
    let inverse_masses = planner.values(&model.inverse_masses)?;
    let walls = planner.values(&lattice.walls)?;
    let frictions = planner.values(&model.frictions)?;
    let temperatures = planner.values(&model.temperatures)?;

    let has_slow_calls = has_long_chains(&planner.graph, &kick);
    let mut scheduler = Scheduler::new(&planner.graph)?;
    let [kick, tangent_kick, stored_inverse_masses] = [&kick, &tangent_kick, &inverse_masses]
        .map(|outputs| scheduler.routine(outputs, Context::With(Table::SiteConstants)));
    let [energy, inverse_masses, walls, margins] = [&energy, &inverse_masses, &walls, &margins]
        .map(|outputs| scheduler.routine(outputs, Context::Plain));
    // A bath acts between the steps, so the stages need no list of its friction.
    let damping = if is_damped { &frictions[..] } else { &[] };
    let stored_frictions = scheduler.routine(damping, Context::With(Table::SiteConstants));
    let shared_calls = sharing::shared_calls(&kick).filter(|_| lattice.axes == 1);
    if let Some(shared) = &shared_calls {
        reach[AXES - 1] = reach[AXES - 1].max(sharing::reach(shared));
    }
    Ok(Parts {
        energy,
        inverse_masses,
        restricted: restrictions.functions,
        margins,
        kernel: Kernel::Lattice(Stencil {
            axes: lattice.axes,
            ends: lattice.ends,
            reach,
            arrays: model.arrays.iter().copied().collect(),
            walls,
            kick,
            tangent_kick,
            stored_inverse_masses,
            stored_frictions,
            site_constants: scheduler.filling(Table::SiteConstants, Context::Fields),
            has_slow_calls,
            shared_calls: shared_calls.map(Box::new),
        }),
        frictions: scheduler.routine(&frictions, Context::Plain),
        temperatures: scheduler.routine(&temperatures, Context::Plain),
        shared: scheduler.finish(),
    })
}
