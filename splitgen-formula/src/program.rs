//! A compiled system, as plain data. A back end has only to print or to interpret it.
//!
//! Work that need not be repeated is kept in [`Table`]s, each filled by a routine of its own.

use std::ops::Neg;

use crate::function::Function;

/// The most axes of a lattice. One with fewer uses the last.
pub const AXES: usize = 4;

/// A neighbour on a lattice along each axis, and then which of its variables, if one is meant. Named
/// coordinate number `n` is `[0, 0, 0, n, 0]`.
pub type Offset = [i32; AXES + 1];

/// The offset of a named coordinate.
pub(crate) const fn named(number: i32) -> Offset {
    [0, 0, 0, number, 0]
}

/// One variable of the site itself.
pub(crate) const fn here(variable: i32) -> Offset {
    [0, 0, 0, 0, variable]
}

/// Everything that a system needs at run time.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// What a method's class is checked against.
    pub degree: Degree,
    /// What a checkpoint recognises the system by, for each version of its format.
    pub fingerprints: [u64; 2],
    /// Whether the potential depends on time.
    pub is_driven: bool,
    /// The numbers that are read from the fields, in order.
    pub parameters: Vec<Parameter>,
    /// Fills [`Table::Constants`].
    pub constants: Routine,
    /// The constants that are multiplied by a duration before they meet the state.
    pub rates: Vec<usize>,
    /// The constants that are only ever added to something, and so may round to zero.
    pub addends: Vec<usize>,
    /// Fills [`Table::Drive`].
    pub drive: Routine,
    /// The terms of the potential that depend on the state, and the sum of the others. On a lattice
    /// they are those of one site, which may lie beyond an end, and they are zero if it is driven.
    pub energy: Routine,
    /// `1 / m` of each coordinate, or of each variable of a site.
    pub inverse_masses: Routine,
    /// What it exchanges energy with.
    pub environment: Environment,
    /// The rate of friction of each of those, unless the system is closed.
    pub frictions: Routine,
    /// The temperature of each one's bath, if there are baths.
    pub temperatures: Routine,
    /// The functions in the potential that are not defined everywhere, inner ones first.
    pub restricted: Vec<Function>,
    /// For each of those, a number that is zero or negative where it or its slope is not defined.
    pub margins: Routine,
    /// The force and the Hessian.
    pub kernel: Kernel,
}

/// A formula that is only evaluated, such as an event.
#[derive(Clone, Debug, PartialEq)]
pub struct Observable {
    /// As [`Program::constants`].
    pub constants: Routine,
    /// As [`Program::addends`].
    pub addends: Vec<usize>,
    /// As [`Program::drive`].
    pub drive: Routine,
    /// Its value. On a lattice it is that of one site.
    pub value: Routine,
}

/// What a system exchanges energy with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Environment {
    /// Nothing.
    Closed,
    /// Friction takes it away.
    Damped,
    /// Friction takes it, and noise gives it.
    Baths,
}

/// How far a potential is from linear.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Degree {
    /// The degree in the coordinates and time, after cancellation.
    Polynomial(u32),
    /// The first function that keeps it from being a polynomial.
    Calls(Function),
}

/// The routines that differ between the two kinds of system.
#[derive(Clone, Debug, PartialEq)]
pub enum Kernel {
    /// A potential in named variables.
    Named(Named),
    /// A sum over sites.
    Lattice(Stencil),
}

/// The force of a potential in named variables. Below, `c` is [`Input::Duration`].
#[derive(Clone, Debug, PartialEq)]
pub struct Named {
    /// `c F`, with the shortest dependency chains.
    pub impulse: Routine,
    /// `p + c F`, with the fewest instructions. Only a force that is small enough to be copied into
    /// every stage has it; for a larger one, add `impulse` to `p`.
    pub kick: Option<Routine>,
    /// `p + c dF/dq dq`, where `p` is the momentum of the deviation `dq`.
    pub tangent_kick: Routine,
    /// Fills [`Table::Scaled`], which only the two kicks read. It begins with `c`.
    pub scaled: Routine,
    /// The instructions of a kick that occupy a multiplier.
    pub multiplications: usize,
    /// Whether the force calls slow functions, and is short enough to be compiled for several vectors.
    pub has_long_chains: bool,
}

/// The force on one site of a lattice. Below, `c` is [`Input::Duration`].
#[derive(Clone, Debug, PartialEq)]
pub struct Stencil {
    /// How many of the [`AXES`] are the user's. They are the last.
    pub axes: usize,
    /// The two ends of each axis.
    pub ends: [[Boundary; 2]; AXES],
    /// How far along each axis any routine looks.
    pub reach: [usize; AXES],
    /// The fields that have an entry for each site, in order.
    pub arrays: Vec<usize>,
    /// For each variable, the values of its walls: two for each axis.
    pub walls: Routine,
    /// `p + c F` for each variable.
    pub kick: Routine,
    /// `p + c dF/dq dq`, where `p` is the momentum of the deviation `dq`.
    pub tangent_kick: Routine,
    /// [`Program::inverse_masses`], read from the tables.
    pub stored_inverse_masses: Routine,
    /// The same for [`Program::frictions`], if the lattice is damped.
    pub stored_frictions: Routine,
    /// Fills [`Table::SiteConstants`], which only the last four routines and `shared_calls` read.
    pub site_constants: Routine,
    /// As [`Named::has_long_chains`].
    pub has_slow_calls: bool,
    /// A quicker way to the bits of `kick`, if the neighbours in a chain call the same functions.
    pub shared_calls: Option<Box<SharedCalls>>,
}

/// A kick in two passes, of which the first evaluates the function of each bond once.
#[derive(Clone, Debug, PartialEq)]
pub struct SharedCalls {
    /// The values of the functions at one site.
    pub calls: Routine,
    /// [`Stencil::kick`], which reads them as [`Input::SharedCall`].
    pub kick: Routine,
    /// How many sites further along it reads them, at most.
    pub span: usize,
}

/// What lies beyond an end of an axis.
// The numbers enter the fingerprint.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Boundary {
    /// The other end.
    Periodic = 0,
    /// Sites held at the value of a wall.
    Fixed = 1,
    /// Nothing. A routine may be given any value for a variable there.
    Free = 2,
    /// The other end, with the opposite sign.
    Antiperiodic = 3,
    /// The mirror image: `u[-1-j] = u[j]`.
    Even = 4,
    /// A wall `w` at the first site beyond, and then the inverted image: `u[-1-j] = 2w - u[-1+j]`.
    Odd = 5,
}

/// Straight-line code.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Routine {
    /// Each reads only earlier ones.
    pub operations: Vec<Operation>,
    /// What it returns.
    pub outputs: Vec<Value>,
}

/// The number of an operation in its routine.
pub type NodeId = usize;

/// The result of an operation, or its negative. Signs are free in the instructions, so they are no
/// operations of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value {
    /// The operation.
    pub node: NodeId,
    /// Whether to change its sign.
    pub negated: bool,
}

impl Value {
    /// The result itself.
    pub const fn of(node: NodeId) -> Self {
        Self {
            node,
            negated: false,
        }
    }

    pub(crate) fn negated_if(self, negate: bool) -> Self {
        Self {
            negated: self.negated != negate,
            ..self
        }
    }
}

impl Neg for Value {
    type Output = Self;

    fn neg(self) -> Self {
        self.negated_if(true)
    }
}

/// One instruction. To get the bits of the derive, a back end must round each exactly once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// A number, rounded to the scalar.
    Literal(Literal),
    /// What the scalar rounds off such a number.
    Leftover(Literal),
    /// A value that the routine is given.
    Input(Input),
    /// An entry of a table.
    Load(Table, usize),
    /// A function of these arguments.
    Call(Function, Vec<Value>),
    /// A sum.
    Add(NodeId, Value),
    /// A product.
    Multiply(NodeId, NodeId),
    /// The first times the second, plus the third.
    Fma(Value, NodeId, NodeId),
}

impl Operation {
    /// The same operation on other operands.
    pub(crate) fn renumbered(&self, number: impl Fn(NodeId) -> NodeId) -> Self {
        let value = |value: Value| Value {
            node: number(value.node),
            ..value
        };
        match *self {
            Self::Call(function, ref arguments) => {
                Self::Call(function, arguments.iter().copied().map(value).collect())
            }
            Self::Add(a, b) => Self::Add(number(a), value(b)),
            Self::Multiply(a, b) => Self::Multiply(number(a), number(b)),
            Self::Fma(a, b, c) => Self::Fma(value(a), number(b), number(c)),
            ref leaf => leaf.clone(),
        }
    }

    /// The operations that it reads.
    pub fn operands(&self) -> Vec<NodeId> {
        match *self {
            Self::Literal(_) | Self::Leftover(_) | Self::Input(_) | Self::Load(..) => Vec::new(),
            Self::Call(_, ref arguments) => {
                arguments.iter().map(|argument| argument.node).collect()
            }
            Self::Add(a, Value { node: b, .. }) | Self::Multiply(a, b) => vec![a, b],
            Self::Fma(a, b, c) => vec![a.node, b, c],
        }
    }
}

/// A number that is not negative, to the digits of a double-double.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Literal(pub(crate) [u64; 2]);

impl Literal {
    /// The nearest `f64`, and what remains.
    pub fn parts(self) -> [f64; 2] {
        self.0.map(f64::from_bits)
    }
}

/// A list of values that are computed ahead of their use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Table {
    /// What depends on the fields alone. It is computed with a wider range, and then rounded.
    Constants,
    /// The same for each site, where fields have an entry for each.
    SiteConstants,
    /// The functions of time alone.
    Drive,
    /// The duration of a kick, and its products with constants.
    Scaled,
}

/// A field that is one number, or one entry of an array.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Parameter {
    /// The number of the field.
    pub field: usize,
    /// The subscripts of the entry.
    pub entry: Vec<usize>,
}

/// A value that a routine is given.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Input {
    /// A number from a field.
    Parameter(Parameter),
    /// A field's entry for a neighbour. At a wall or beyond a free end it is the nearest entry.
    SiteParameter(usize, Offset),
    /// 1 if any of these neighbours is a real site or the image of one, and none lies beyond a free
    /// end, else 0.
    Presence(Vec<Offset>),
    /// How much of a term on these neighbours lies within the mirror ends. Each mirror gives the
    /// factor 1, ½ or 0, as the term's centre lies before it, on it or behind it.
    Share(Vec<Offset>),
    /// An output of [`SharedCalls::calls`], so many sites further along.
    SharedCall(usize, usize),
    /// The duration of a kick.
    Duration,
    /// The time.
    Time,
    /// An entry of `q`.
    Coordinate(Offset),
    /// An entry of a deviation of `q`.
    Deviation(Offset),
    /// The momentum that a kick adds to.
    Momentum(Offset),
    /// The number π.
    Pi,
    /// The relative spacing of neighbouring numbers in the scalar of the run.
    Epsilon,
    /// The smallest positive number in that scalar that is not subnormal.
    Smallest,
}
