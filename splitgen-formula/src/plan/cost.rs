//! What a set of outputs is expected to cost per stage, in cycles.

use std::collections::HashMap;

use super::graph::{Graph, Node};
use crate::program::{Input, Operation, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// One orbit waits for each stage's longest chain. Output `n` is the impulse on variable `n`.
    Latency,
    /// Ensembles and lattices always have other work ready, so the instruction count matters most.
    Throughput,
}

/// The arithmetic instructions that stay in the loop.
pub fn operations(graph: &Graph, outputs: &[Value]) -> usize {
    graph
        .needed(outputs, |node| !node.is_hot())
        .into_iter()
        .filter(|&id| graph.nodes[id].is_hot())
        .map(|id| graph.nodes[id].operation.work())
        .sum()
}

/// Those of the `operations` that occupy a multiplier. A function is a long chain of them, which
/// hides little latency, so it counts for less.
pub fn multiplications(graph: &Graph, outputs: &[Value]) -> usize {
    let multiplies = |node: &Node| node.is_hot() && !matches!(node.operation, Operation::Add(..));
    graph
        .needed(outputs, |node| !node.is_hot())
        .into_iter()
        .filter(|&id| multiplies(&graph.nodes[id]))
        .map(|id| graph.nodes[id].operation.work().div_ceil(3))
        .sum()
}

/// The runtime's `Kernel::HAS_LONG_CHAINS`. A root or a division is one instruction, and does not count.
pub fn has_long_chains(graph: &Graph, outputs: &[Value]) -> bool {
    const MOST_OPERATIONS: usize = 256;
    let is_slow = |node: &Node| node.is_hot() && node.operation.work() > 4;
    let needed = graph.needed(outputs, |node| !node.is_hot());
    needed.into_iter().any(|id| is_slow(&graph.nodes[id]))
        && operations(graph, outputs) <= MOST_OPERATIONS
}

pub fn cost(graph: &Graph, outputs: &[Value], goal: Goal) -> f64 {
    let order = graph.needed(outputs, |node| !node.is_hot());
    let weight = |&id: &usize| match &graph.nodes[id] {
        // Many processors add on pipes of their own.
        node if node.is_hot() && matches!(node.operation, Operation::Add(..)) => 0.4,
        node if node.is_hot() => 1.0,
        // A constant must be loaded or held in a register.
        node if !node.dependence.state && id != Value::ZERO.node => 0.15,
        _ => 0.0,
    };
    // Work on the Hessian alone is shared between deviation vectors, of which there are often two.
    let is_tangent = outputs
        .iter()
        .any(|output| graph.nodes[output.node].dependence.deviation);
    let share = |&id: &usize| {
        if is_tangent && !graph.nodes[id].dependence.deviation {
            0.5
        } else {
            1.0
        }
    };
    let instructions: f64 = order.iter().map(|id| share(id) * weight(id)).sum();
    let latency = recurrence(graph, &order, outputs);
    match goal {
        Goal::Throughput => instructions + 0.05 * latency,
        Goal::Latency => {
            latency.max(instructions / 2.0 + outputs.len() as f64) + 0.1 * instructions
        }
    }
}

/// The cycles per stage once the chains through all the variables have settled.
fn recurrence(graph: &Graph, order: &[usize], impulses: &[Value]) -> f64 {
    const STAGES: u32 = 8;
    let mut q = vec![0; impulses.len()];
    let mut p = vec![0; impulses.len()];
    let positions: HashMap<usize, usize> = order
        .iter()
        .enumerate()
        .map(|(position, &id)| (id, position))
        .collect();
    let operands = |&id: &usize| -> Vec<usize> {
        let node = &graph.nodes[id];
        if node.is_hot() {
            node.operation
                .operands()
                .iter()
                .map(|operand| positions[operand])
                .collect()
        } else {
            Vec::new()
        }
    };
    let operands: Vec<_> = order.iter().map(operands).collect();
    let mut ready = vec![0; order.len()];
    let mut halfway = 0;
    for stage in 1..=STAGES {
        for (position, &id) in order.iter().enumerate() {
            ready[position] = match &graph.nodes[id].operation {
                Operation::Input(Input::Coordinate([.., index, _])) => {
                    q.get(*index as usize).copied().unwrap_or(0)
                }
                operation => operands[position]
                    .iter()
                    .map(|&operand| ready[operand] + operation.latency())
                    .max()
                    .unwrap_or(0),
            };
        }
        // The look-ahead drift of the runtime: two FMAs, of which only the second needs the impulse.
        for ((q, p), impulse) in q.iter_mut().zip(&mut p).zip(impulses) {
            let impulse = ready[positions[&impulse.node]];
            *q = impulse.max((*q).max(*p) + 4) + 4;
            *p = impulse.max(*p) + 3;
        }
        if stage == STAGES / 2 {
            halfway = q.iter().copied().max().unwrap_or(0);
        }
    }
    f64::from(q.into_iter().max().unwrap_or(0) - halfway) / f64::from(STAGES / 2)
}
