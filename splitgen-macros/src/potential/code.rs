//! Writes parts of a graph as Rust statements.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Ident;

use crate::algebra::{Dependence, Function, Input, Offset};
use crate::limits;
use crate::plan::{Graph, Node, NodeId, Operation, Value};
use crate::tokens::float_pair;

/// Each `let` opens a scope within the one before, and thousands of them overflow the compiler's
/// stack when it writes debug information.
const MOST_LETS: usize = 200;

/// Where a function gets the values that it does not compute. Each has a number `like` in scope.
#[derive(Clone, Copy, PartialEq)]
pub enum Context {
    /// Reads the fields of `self`, its arrays through one `site`, and has no limit to its range.
    Constants,
    /// Reads the constants `k` and the time `t`.
    Drive,
    /// Reads `k`, the functions of time `w`, and the arrays `q`, `dq` and `p`.
    Arrays,
    /// The same, with the duration and its products from `s`.
    Scaled,
    /// Reads `k`, `w`, and `q` and the array fields through the surroundings `at`.
    Site,
    /// Reads `k`, `w`, the windows `q` and `dq`, and the array `p`.
    Window,
}

/// The nodes that are computed ahead of time, in the order that they are stored.
#[derive(Default)]
struct Table {
    values: Vec<Value>,
    slots: HashMap<NodeId, usize>,
}

impl Table {
    fn slot(&mut self, node: NodeId) -> Literal {
        let slot = *self.slots.entry(node).or_insert(self.values.len());
        if slot == self.values.len() {
            self.values.push(Value::of(node));
        }
        Literal::usize_unsuffixed(slot)
    }
}

pub struct Writer<'a> {
    graph: &'a Graph,
    fields: &'a [Ident],
    constants: Table,
    site_constants: Table,
    scaled: Table,
    drive: Table,
    /// The constants that a duration multiplies.
    rates: BTreeSet<usize>,
    /// The rows that windows read, as a variable and two offsets, and the fields that are arrays.
    pub taps: Vec<[i32; 3]>,
    pub arrays: Vec<usize>,
}

/// The values that depend on nothing but time and the parameters.
pub struct Shared {
    pub drive: Code,
    pub constants: Code,
    pub rates: BTreeSet<usize>,
}

/// Statements, and an expression for each output.
pub struct Code {
    pub statements: TokenStream,
    pub outputs: Vec<TokenStream>,
}

impl Code {
    /// A body that returns the outputs as an array.
    pub fn array(self) -> TokenStream {
        let Self {
            statements,
            outputs,
        } = self;
        quote!(#statements [#(#outputs),*])
    }
}

fn offset_tokens([i, j, k, _]: Offset) -> TokenStream {
    let offset = [i, j, k].map(Literal::i32_unsuffixed);
    quote!([#(#offset),*])
}

/// The type that stands for a function in the runtime.
pub fn function_type(function: Function) -> TokenStream {
    let name = format_ident!("{}", function.traits().name);
    quote!(__private::functions::#name)
}

/// The exact value of a field of `self`. The span puts a type error on the field.
pub fn read_parameter(field: &Ident) -> TokenStream {
    let this = quote!(self);
    quote_spanned!(field.span()=> __private::parameter::<_>(&#this.#field))
}

fn is_constant(node: &Node) -> bool {
    node.dependence
        == Dependence {
            parameters: true,
            ..Dependence::default()
        }
}

fn is_site_constant(node: &Node) -> bool {
    node.dependence.site && !node.dependence.stage && !node.dependence.state
}

impl<'a> Writer<'a> {
    pub fn new(graph: &'a Graph, fields: &'a [Ident]) -> Result<Self, String> {
        if graph.nodes.len() > limits::OPERATIONS {
            return Err(format!(
                "the formula needs more than {} operations, too many to compile; use `Dense`, a lattice or a `Force`",
                limits::OPERATIONS
            ));
        }
        Ok(Self {
            graph,
            fields,
            constants: Table::default(),
            site_constants: Table::default(),
            scaled: Table::default(),
            drive: Table::default(),
            rates: BTreeSet::new(),
            taps: Vec::new(),
            arrays: Vec::new(),
        })
    }

    pub fn write(&mut self, outputs: &[Value], context: Context) -> Code {
        let from_constants = |node: &Node| context != Context::Constants && is_constant(node);
        let from_site_constants =
            |node: &Node| context == Context::Window && is_site_constant(node);
        let from_scaled = |node: &Node| {
            context == Context::Scaled && node.dependence.stage && !node.dependence.state
        };
        let from_drive = |node: &Node| context != Context::Drive && node.is_drive();
        let order = self.graph.needed(outputs, |node| {
            from_drive(node)
                || from_constants(node)
                || from_site_constants(node)
                || from_scaled(node)
        });
        let names: HashMap<NodeId, Ident> = order
            .iter()
            .zip(0_usize..)
            .map(|(&id, number)| (id, format_ident!("__v{number}")))
            .collect();
        let signed = |value: Value| {
            let name = &names[&value.node];
            if value.negated {
                quote!(-#name)
            } else {
                quote!(#name)
            }
        };

        let number = if context == Context::Constants {
            quote!(__private::Ranged<__V>)
        } else {
            quote!(__V)
        };
        let mut spare_sums = if context == Context::Window {
            self.spare_sums(&order)
        } else {
            0
        };
        let declared_together = order.len() > MOST_LETS;
        let mut statements = TokenStream::new();
        if declared_together {
            let (all, count) = (order.iter().map(|id| &names[id]), order.len());
            statements.extend(quote!(let [#(#all),*]: [#number; #count];));
        }
        for &id in &order {
            let node = &self.graph.nodes[id];
            let expression = if from_constants(node) {
                let slot = self.constants.slot(id);
                quote!(k[#slot])
            } else if from_site_constants(node) {
                let slot = self.site_constants.slot(id);
                quote!(q.site_constant(#slot))
            } else if from_scaled(node) {
                let slot = self.scaled.slot(id);
                quote!(s[#slot])
            } else if from_drive(node) {
                let slot = self.drive.slot(id);
                quote!(w[#slot])
            } else if let Operation::Add(a, b) = node.operation
                && spare_sums > 0
                && [a, b.node].iter().all(|&operand| {
                    matches!(self.graph.nodes[operand].operation, Operation::Input(_))
                })
            {
                spare_sums -= 1;
                let (a, b) = (signed(Value::of(a)), signed(b));
                quote!(q.sum(#a, #b))
            } else {
                self.note_rate(&node.operation);
                self.expression(&node.operation, context, &signed)
            };
            let name = &names[&id];
            statements.extend(if declared_together {
                quote!(#name = #expression;)
            } else {
                quote!(let #name: #number = #expression;)
            });
        }
        Code {
            statements,
            outputs: outputs.iter().map(|&output| signed(output)).collect(),
        }
    }

    /// How many sums to give to the pipes that multiply, so that both kinds have as much to do.
    fn spare_sums(&self, order: &[NodeId]) -> usize {
        let nodes = order
            .iter()
            .map(|&id| &self.graph.nodes[id])
            .filter(|node| node.dependence.state);
        let excess = nodes.map(|node| match node.operation {
            Operation::Add(..) => 1,
            Operation::Multiply(..) | Operation::Fma(..) => -1,
            _ => 0,
        });
        // The drift is one more product.
        (excess.sum::<isize>() - 1).max(0).cast_unsigned() / 2
    }

    fn note_rate(&mut self, operation: &Operation) {
        let &Operation::Multiply(a, b) = operation else {
            return;
        };
        for (duration, rate) in [(a, b), (b, a)] {
            if self.graph.nodes[duration].operation == Operation::Input(Input::Duration) {
                self.rates.extend(self.constants.slots.get(&rate));
            }
        }
    }

    fn expression(
        &mut self,
        operation: &Operation,
        context: Context,
        signed: &impl Fn(Value) -> TokenStream,
    ) -> TokenStream {
        let plain = |node: NodeId| signed(Value::of(node));
        match *operation {
            Operation::Literal(bits) => {
                let parts = float_pair(bits.map(f64::from_bits));
                quote!(like.constant(#parts))
            }
            Operation::Leftover(bits) => {
                let parts = float_pair(bits.map(f64::from_bits));
                quote!(like.leftover(#parts))
            }
            Operation::Input(ref input) => self.input(input, context),
            Operation::Call(function, ref arguments) => {
                let (name, count) = (function_type(function), arguments.len());
                let arguments = arguments.iter().copied().map(signed);
                match context {
                    Context::Constants if function == Function::Division => {
                        quote!(#(#arguments.reciprocal())*)
                    }
                    Context::Constants => {
                        quote!(__private::Ranged::elementary::<#name, #count>([#(#arguments),*]))
                    }
                    _ => quote!(__private::Number::elementary::<#name, #count>([#(#arguments),*])),
                }
            }
            Operation::Add(a, Value { node: b, negated }) => {
                let (a, b) = (plain(a), plain(b));
                if negated {
                    quote!(#a - #b)
                } else {
                    quote!(#a + #b)
                }
            }
            Operation::Multiply(a, b) => {
                let (a, b) = (plain(a), plain(b));
                quote!(#a * #b)
            }
            Operation::Fma(a, b, c) => {
                let (a, b, c) = (signed(a), plain(b), plain(c));
                quote!(#b.fma(#a, #c))
            }
        }
    }

    fn entry(
        &mut self,
        array: TokenStream,
        offset @ [i, j, k, variable]: Offset,
        context: Context,
    ) -> TokenStream {
        let along = Literal::i32_unsuffixed(k);
        match context {
            Context::Constants | Context::Drive | Context::Arrays | Context::Scaled => {
                quote!(#array[#along])
            }
            Context::Site => {
                let (variable, offset) = (variable as usize, offset_tokens(offset));
                quote!(at.value(#variable, #offset))
            }
            Context::Window => {
                let tap = self
                    .taps
                    .iter()
                    .position(|&tap| tap == [variable, i, j])
                    .unwrap_or_else(|| {
                        self.taps.push([variable, i, j]);
                        self.taps.len() - 1
                    });
                quote!(#array.value(#tap, #along))
            }
        }
    }

    fn input(&mut self, input: &Input, context: Context) -> TokenStream {
        let exact = |value: TokenStream| quote!(like.nearest(#value));
        match input {
            Input::Parameter(field) => exact(read_parameter(&self.fields[*field])),
            Input::SiteParameter(field, offset) => {
                let (which, offset) = (
                    self.arrays.partition_point(|array| array < field),
                    offset_tokens(*offset),
                );
                let field = &self.fields[*field];
                if context == Context::Site {
                    quote!(at.parameter(#which, #offset))
                } else {
                    exact(quote!(site.parameter(&self.#field[..], #offset)))
                }
            }
            Input::Presence(offsets) => {
                let offsets = offsets.iter().copied().map(offset_tokens);
                if context == Context::Site {
                    quote!(at.presence(&[#(#offsets),*]))
                } else {
                    exact(quote!(site.presence(&[#(#offsets),*])))
                }
            }
            Input::Duration => quote!(c),
            Input::Time => quote!(t),
            Input::Pi => {
                let parts = float_pair([std::f64::consts::PI, 1.224_646_799_147_353_2e-16]);
                quote!(like.constant(#parts))
            }
            Input::Coordinate(offset) => self.entry(quote!(q), *offset, context),
            Input::Deviation(offset) => self.entry(quote!(dq), *offset, context),
            Input::Momentum([.., variable]) if context == Context::Window => {
                let variable = *variable as usize;
                quote!(p[#variable])
            }
            Input::Momentum(offset) => self.entry(quote!(p), *offset, context),
        }
    }

    /// Gives the duration the first place in `s`.
    pub fn put_first_in_scaled(&mut self, duration: Value) {
        self.scaled.slot(duration.node);
    }

    /// Computes the `s` that the functions written so far read.
    pub fn scaled(&mut self) -> Code {
        self.write(&self.scaled.values.clone(), Context::Arrays)
    }

    /// Computes the site constants that the functions written so far read.
    pub fn site_constants(&mut self) -> Code {
        self.write(&self.site_constants.values.clone(), Context::Constants)
    }

    /// Computes the functions of time and the constants that all the functions read.
    pub fn finish(mut self) -> Shared {
        Shared {
            drive: self.write(&self.drive.values.clone(), Context::Drive),
            constants: self.write(&self.constants.values.clone(), Context::Constants),
            rates: self.rates,
        }
    }
}
