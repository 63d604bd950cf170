//! A number whose arithmetic prints instructions. The library's own elementary functions run on it, and so print themselves.

use std::ops::{Add, Div, Mul, Neg, Sub};

use splitgen::__private::Number;
use splitgen::__private::functions::Function;
use splitgen::__private::run_time::Float;

use super::text::{PRINTER, choose, value};

#[derive(Clone, Copy)]
pub enum Symbol {
    Constant(f64),
    /// A value that all lanes share. It stays scalar until it meets one that differs between them.
    Shared(u32),
    Wide(u32),
}

const NO_LANES: &str = "a symbol has no numbers in it yet";

fn lanes(is_wide: bool) -> usize {
    if is_wide {
        PRINTER.with_borrow(|printer| printer.lanes)
    } else {
        1
    }
}

fn any_wide(numbers: &[Symbol]) -> bool {
    numbers
        .iter()
        .any(|number| matches!(number, Symbol::Wide(_)))
}

/// `text` in every lane.
fn repeated(is_wide: bool, kind: &str, text: String) -> String {
    match lanes(is_wide) {
        1 => text,
        lanes => format!("<{}>", vec![format!("{kind} {text}"); lanes].join(", ")),
    }
}

impl Symbol {
    pub(super) fn of_value(number: u32, is_wide: bool) -> Self {
        if is_wide {
            Self::Wide(number)
        } else {
            Self::Shared(number)
        }
    }

    /// The type of a vector of `element`s, or of one.
    pub(super) fn kind(is_wide: bool, element: &str) -> String {
        match lanes(is_wide) {
            1 => element.into(),
            lanes => format!("<{lanes} x {element}>"),
        }
    }

    /// The same as the name of an intrinsic spells it.
    pub(super) fn suffix(is_wide: bool) -> String {
        match lanes(is_wide) {
            1 => "f64".into(),
            lanes => format!("v{lanes}f64"),
        }
    }

    pub(super) fn operand(self, is_wide: bool) -> String {
        match self {
            Self::Constant(number) => {
                repeated(is_wide, "double", format!("0x{:016X}", number.to_bits()))
            }
            Self::Shared(number) if lanes(is_wide) > 1 => {
                let kind = Self::kind(true, "double");
                let first = value!("insertelement {kind} poison, double %v{number}, i32 0");
                format!(
                    "%v{}",
                    value!(
                        "shufflevector {kind} %v{first}, {kind} poison, {} zeroinitializer",
                        Self::kind(true, "i32")
                    )
                )
            }
            Self::Shared(number) | Self::Wide(number) => format!("%v{number}"),
        }
    }

    fn binary(self, instruction: &str, other: Self) -> Self {
        let is_wide = any_wide(&[self, other]);
        let [left, right] = [self, other].map(|number| number.operand(is_wide));
        Self::of_value(
            value!(
                "{instruction} {} {left}, {right}",
                Self::kind(is_wide, "double")
            ),
            is_wide,
        )
    }

    fn intrinsic<const N: usize>(name: &str, arguments: [Self; N]) -> Self {
        let is_wide = any_wide(&arguments);
        let kind = Self::kind(is_wide, "double");
        let list = arguments
            .map(|number| format!("{kind} {}", number.operand(is_wide)))
            .join(", ");
        Self::of_value(
            value!("call {kind} @llvm.{name}.{}({list})", Self::suffix(is_wide)),
            is_wide,
        )
    }

    fn bits(self, is_wide: bool) -> u32 {
        let operand = self.operand(is_wide);
        value!(
            "bitcast {} {operand} to {}",
            Self::kind(is_wide, "double"),
            Self::kind(is_wide, "i64")
        )
    }

    fn on_bits(self, instruction: &str, other: Self) -> Self {
        let is_wide = any_wide(&[self, other]);
        let [left, right] = [self, other].map(|number| number.bits(is_wide));
        let kind = Self::kind(is_wide, "i64");
        let result = value!("{instruction} {kind} %v{left}, %v{right}");
        Self::of_value(
            value!(
                "bitcast {kind} %v{result} to {}",
                Self::kind(is_wide, "double")
            ),
            is_wide,
        )
    }

    fn is_below(self, limit: Self, is_wide: bool) -> u32 {
        let [left, right] = [self, limit].map(|number| number.operand(is_wide));
        value!("fcmp olt {} {left}, {right}", Self::kind(is_wide, "double"))
    }

    fn select(mask: u32, is_wide: bool, choices: [Self; 2]) -> Self {
        let kind = Self::kind(is_wide, "double");
        let [then, otherwise] = choices.map(|number| number.operand(is_wide));
        Self::of_value(
            value!(
                "select {} %v{mask}, {kind} {then}, {kind} {otherwise}",
                Self::kind(is_wide, "i1")
            ),
            is_wide,
        )
    }

    /// Calls the library's scalar function for each lane.
    fn lane_by_lane<F: Function<N>, const N: usize>(arguments: [Self; N]) -> Self {
        extern "C" fn scalar<F: Function<N>, const N: usize>(x: f64, y: f64, z: f64) -> f64 {
            x.outlined(|| f64::elementary::<F, N>(std::array::from_fn(|index| [x, y, z][index])))
        }
        let address = (scalar::<F, N> as *const ()).expose_provenance();
        let call = |operands: [String; N]| {
            let list = [0, 1, 2]
                .map(|index| format!("double {}", operands[index.min(N - 1)]))
                .join(", ");
            value!("call double inttoptr (i64 {address} to ptr)({list}) cold")
        };
        let is_wide = any_wide(&arguments);
        let operands = arguments.map(|number| number.operand(is_wide));
        if lanes(is_wide) == 1 {
            return Self::of_value(call(operands), is_wide);
        }
        let kind = Self::kind(true, "double");
        (0..lanes(true)).fold(arguments[0], |all, lane| {
            let own = operands.each_ref().map(|operand| {
                format!(
                    "%v{}",
                    value!("extractelement {kind} {operand}, i32 {lane}")
                )
            });
            let result = call(own);
            let all = all.operand(true);
            Self::Wide(value!(
                "insertelement {kind} {all}, double %v{result}, i32 {lane}"
            ))
        })
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $instruction:literal),*) => {$(
        impl $name for Symbol {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.binary($instruction, other)
            }
        }
    )*};
}
operators!(Add add "fadd", Sub sub "fsub", Mul mul "fmul", Div div "fdiv");

impl Neg for Symbol {
    type Output = Self;

    fn neg(self) -> Self {
        let is_wide = any_wide(&[self]);
        let operand = self.operand(is_wide);
        Self::of_value(
            value!("fneg {} {operand}", Self::kind(is_wide, "double")),
            is_wide,
        )
    }
}

impl Number for Symbol {
    type Element = f64;
    const LANES: usize = 1;

    fn splat(self, value: f64) -> Self {
        Self::Constant(value)
    }

    fn load(self, values: &[f64]) -> Self {
        Self::Constant(values[0])
    }

    fn store(self, _: &mut [f64]) {
        unreachable!("{NO_LANES}")
    }

    fn first(self) -> f64 {
        unreachable!("{NO_LANES}")
    }

    fn all_finite(self) -> bool {
        unreachable!("{NO_LANES}")
    }

    fn equals(self, _: Self) -> bool {
        unreachable!("{NO_LANES}")
    }

    fn fma(self, factor: Self, addend: Self) -> Self {
        Self::intrinsic("fma", [self, factor, addend])
    }

    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        let is_wide = any_wide(&[self, limit, then, otherwise]);
        Self::select(self.is_below(limit, is_wide), is_wide, [then, otherwise])
    }

    /// Prints the path of ordinary arguments. If a lane has a rare one, the scalar function takes over, with the same bits.
    fn elementary<F: Function<N>, const N: usize>(arguments: [Self; N]) -> Self {
        let outer = PRINTER.with_borrow(|printer| printer.guards.len());
        let ordinary = F::on_lanes(arguments);
        let guards = PRINTER.with_borrow_mut(|printer| printer.guards.split_off(outer));
        match guards
            .into_iter()
            .reduce(|all, guard| value!("and i1 %v{all}, %v{guard}"))
        {
            Some(holds) => choose(
                holds,
                true,
                any_wide(&arguments),
                [&|| vec![ordinary], &|| {
                    vec![Self::lane_by_lane::<F, N>(arguments)]
                }],
            )[0],
            None => ordinary,
        }
    }

    fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

impl Float for Symbol {
    fn root(self) -> Self {
        Self::intrinsic("sqrt", [self])
    }

    fn magnitude(self) -> Self {
        Self::intrinsic("fabs", [self])
    }

    fn and(self, other: Self) -> Self {
        self.on_bits("and", other)
    }

    fn xor(self, other: Self) -> Self {
        self.on_bits("xor", other)
    }

    fn minus_bits(self, other: Self) -> Self {
        self.on_bits("sub", other)
    }

    fn shifted_left(self, places: u32) -> Self {
        self.on_bits("shl", Self::Constant(f64::from_bits(places.into())))
    }

    fn shifted_right(self, places: u32) -> Self {
        self.on_bits("lshr", Self::Constant(f64::from_bits(places.into())))
    }

    fn if_signed(self, then: Self, otherwise: Self) -> Self {
        let is_wide = any_wide(&[self, then, otherwise]);
        let bits = self.bits(is_wide);
        let zero = repeated(is_wide, "i64", "0".into());
        Self::select(
            value!("icmp slt {} %v{bits}, {zero}", Self::kind(is_wide, "i64")),
            is_wide,
            [then, otherwise],
        )
    }

    /// Says yes, and leaves it to `elementary` to check that when the code runs.
    fn all_below(self, limit: Self) -> bool {
        let is_wide = any_wide(&[self, limit]);
        let mask = self.is_below(limit, is_wide);
        let lanes = lanes(is_wide);
        let bits = value!("bitcast {} %v{mask} to i{lanes}", Self::kind(is_wide, "i1"));
        let guard = value!("icmp eq i{lanes} %v{bits}, -1");
        PRINTER.with_borrow_mut(|printer| printer.guards.push(guard));
        true
    }
}
