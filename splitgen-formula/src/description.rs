//! What a user says about a system, before any of it is checked.

/// A system as text. The fields are the arguments of `#[potential(…)]`.
#[derive(Clone, Debug, Default)]
pub struct Description {
    /// The coordinates, in the order of `q`. On a lattice, those of one site.
    pub variables: Vec<Variable>,
    /// The parameters that the formulas may name.
    pub fields: Vec<Field>,
    /// The potential. On a lattice, the term that is summed over the sites.
    pub potential: String,
    /// Names with their formulas, each usable in what follows it.
    pub definitions: Vec<(String, String)>,
    /// No formula, one for all, one for each of the `variables`, or one for each coordinate.
    pub masses: Vec<String>,
    /// The rates of friction, shared out as the masses are. Without `temperatures` they are a damping.
    pub frictions: Vec<String>,
    /// Those of the heat baths, likewise.
    pub temperatures: Vec<String>,
    /// The name of time.
    pub time: Option<String>,
    /// The indices of a lattice. A system in named variables has none.
    pub sites: Vec<String>,
    /// The two ends of all axes, or of each.
    pub boundaries: Vec<[End; 2]>,
    /// Whether to refuse what is not a polynomial in the variables and time.
    pub is_strict: bool,
}

/// One coordinate, or an array of them.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// The length along each subscript, of which the last runs fastest. One coordinate has none.
    pub lengths: Vec<usize>,
}

impl Variable {
    /// The coordinates that it holds.
    pub fn count(&self) -> usize {
        self.lengths
            .iter()
            .fold(1, |count, &length| count.saturating_mul(length))
    }
}

/// A parameter, whose value comes only when a run starts.
#[derive(Clone, Debug)]
pub struct Field {
    /// Its name.
    pub name: String,
    /// What is known of its subscripts.
    pub shape: Shape,
}

/// The subscripts that a [`Field`] takes.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// None.
    Number,
    /// At least these, each with its length if that is known.
    Array(Vec<Option<usize>>),
    /// Whichever the formulas give it.
    Unknown,
}

/// One end of an axis.
#[derive(Clone, Debug)]
pub struct End {
    /// `periodic`, `antiperiodic`, `fixed`, `free`, `even` or `odd`.
    pub kind: String,
    /// The values at a fixed or odd end: none for zero, one for all variables, or one for each.
    pub walls: Vec<String>,
}
