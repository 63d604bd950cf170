//! The function that is being printed: its loops, branches, loads and stores.
//!
//! Its body runs once for each vector of lanes. Values are in SSA form from the start, so LLVM need run no passes.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{Arguments, Write};
use std::mem::{Discriminant, discriminant};

use super::Symbol;

/// What is read of a list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// The present lanes of this row.
    Lanes(usize),
    /// Its first lane, which stands for all.
    Shared(usize),
    /// All of it, in fours.
    Table,
}

pub struct Printed {
    pub(super) text: String,
    pub(super) lanes: usize,
    /// Each list's number, the last row that is used in one way, and whether that is written.
    pub(super) uses: Vec<(usize, Extent, bool)>,
}

#[derive(Default)]
pub(super) struct Printer {
    pub lanes: usize,
    /// What comes before the loop over the lanes, and the rest.
    entry: String,
    body: String,
    /// Values and blocks are numbered together.
    count: u32,
    block: u32,
    /// The values that hold each list's start, length and stride.
    lists: BTreeMap<usize, [u32; 3]>,
    uses: BTreeSet<(usize, Extent, bool)>,
    /// The conditions under which the function that is being traced is right.
    pub guards: Vec<u32>,
}

thread_local! {
    // A `Number` is `Copy` and its operators take no context.
    pub(super) static PRINTER: RefCell<Printer> = RefCell::default();
}

/// Prints an instruction, and returns the number of its value.
macro_rules! value {
    ($($text:tt)*) => {{
        let number = $crate::llvm::text::fresh();
        $crate::llvm::text::line(format_args!("%v{number} = {}", format_args!($($text)*)));
        number
    }};
}
pub(super) use value;

pub(super) fn fresh() -> u32 {
    PRINTER.with_borrow_mut(|printer| {
        printer.count += 1;
        printer.count
    })
}

pub(super) fn line(text: Arguments) {
    let text = text.to_string();
    PRINTER.with_borrow_mut(|printer| {
        writeln!(printer.body, "{text}").expect("a string takes any text")
    });
}

fn begin_block(block: u32) {
    line(format_args!("b{block}:"));
    PRINTER.with_borrow_mut(|printer| printer.block = block);
}

/// Returns the block that it ends.
fn jump(target: u32) -> u32 {
    line(format_args!("br label %b{target}"));
    PRINTER.with_borrow(|printer| printer.block)
}

/// Prints what `work` does before the loop over the lanes.
fn hoisted<R>(work: impl FnOnce() -> R) -> R {
    let swap =
        || PRINTER.with_borrow_mut(|printer| std::mem::swap(&mut printer.entry, &mut printer.body));
    swap();
    let result = work();
    swap();
    result
}

/// The values of a list's start, length and stride.
fn argument(list: usize, extent: Extent, is_written: bool) -> [u32; 3] {
    let known = PRINTER.with_borrow_mut(|printer| {
        printer.uses.insert((list, extent, is_written));
        printer.lists.get(&list).copied()
    });
    known.unwrap_or_else(|| {
        let field = |(index, kind): (usize, &str)| {
            let place = value!("getelementptr i64, ptr %lists, i64 {}", 3 * list + index);
            value!("load {kind}, ptr %v{place}")
        };
        let fields = hoisted(|| [(0, "ptr"), (1, "i64"), (2, "i64")].map(field));
        PRINTER.with_borrow_mut(|printer| printer.lists.insert(list, fields));
        fields
    })
}

fn address(list: usize, extent: Extent, is_written: bool) -> u32 {
    let [start, _, stride] = argument(list, extent, is_written);
    let (Extent::Lanes(row) | Extent::Shared(row)) = extent else {
        return start;
    };
    let offset = value!("mul i64 %v{stride}, {row}");
    let first = value!("getelementptr double, ptr %v{start}, i64 %v{offset}");
    match extent {
        Extent::Lanes(_) => value!("getelementptr double, ptr %v{first}, i64 %lane"),
        _ => first,
    }
}

pub fn load(list: usize, extent: Extent) -> Symbol {
    let is_wide = matches!(extent, Extent::Lanes(_));
    let place = address(list, extent, false);
    Symbol::of_value(
        value!(
            "load {}, ptr %v{place}, align 8",
            Symbol::kind(is_wide, "double")
        ),
        is_wide,
    )
}

pub fn store(list: usize, row: usize, number: Symbol) {
    let place = address(list, Extent::Lanes(row), true);
    line(format_args!(
        "store {} {}, ptr %v{place}, align 8",
        Symbol::kind(true, "double"),
        number.operand(true)
    ));
}

/// The results of one of two `arms`: the first if the value `condition` is true.
pub(super) fn choose(
    condition: u32,
    is_likely: bool,
    is_wide: bool,
    arms: [&dyn Fn() -> Vec<Symbol>; 2],
) -> Vec<Symbol> {
    let blocks = [fresh(), fresh()];
    let join = fresh();
    let hint = if is_likely { ", !prof !0" } else { "" };
    line(format_args!(
        "br i1 %v{condition}, label %b{}, label %b{}{hint}",
        blocks[0], blocks[1]
    ));
    let [(first, first_block), (second, second_block)] = [0, 1].map(|arm| {
        begin_block(blocks[arm]);
        let operands = Vec::from_iter(
            arms[arm]()
                .into_iter()
                .map(|number| number.operand(is_wide)),
        );
        (operands, jump(join))
    });
    begin_block(join);
    let kind = Symbol::kind(is_wide, "double");
    let merge = |(first, second)| {
        Symbol::of_value(
            value!("phi {kind} [{first}, %b{first_block}], [{second}, %b{second_block}]"),
            is_wide,
        )
    };
    first.iter().zip(&second).map(merge).collect()
}

/// The results of the first of two `arms` if `flag` is not zero, and else of the second. All lanes must share the flag.
pub fn branch(flag: Symbol, arms: [&dyn Fn() -> Vec<Symbol>; 2]) -> Vec<Symbol> {
    choose(
        value!("fcmp one double {}, 0.0", flag.operand(false)),
        true,
        true,
        arms,
    )
}

/// Passes `state` through `stage` for each four numbers of a list, as often as the call repeats.
pub fn each_stage(
    list: usize,
    state: Vec<Symbol>,
    stage: impl FnOnce(&[Symbol], [Symbol; 4]) -> Vec<Symbol>,
) -> Vec<Symbol> {
    let [table, len, _] = argument(list, Extent::Table, false);
    let kind = Symbol::kind(true, "double");
    let [head, latch, exit, next_place, next_round] = [(); 5].map(|()| fresh());
    let starts = Vec::from_iter(state.iter().map(|number| (number.operand(true), fresh())));
    let before = jump(head);
    begin_block(head);
    let place = value!("phi i64 [0, %b{before}], [%v{next_place}, %b{latch}]");
    let round = value!("phi i64 [0, %b{before}], [%v{next_round}, %b{latch}]");
    let carried = |(start, next): &(String, u32)| {
        Symbol::of_value(
            value!("phi {kind} [{start}, %b{before}], [%v{next}, %b{latch}]"),
            true,
        )
    };
    let state = Vec::from_iter(starts.iter().map(carried));
    let row = value!("getelementptr double, ptr %v{table}, i64 %v{place}");
    let entries = [0, 1, 2, 3].map(|index| {
        let entry = value!("getelementptr double, ptr %v{row}, i64 {index}");
        Symbol::of_value(value!("load double, ptr %v{entry}"), false)
    });
    let ends = Vec::from_iter(
        stage(&state, entries)
            .iter()
            .map(|number| number.operand(true)),
    );
    let last = jump(latch);
    begin_block(latch);
    for ((_, next), end) in starts.iter().zip(ends) {
        line(format_args!("%v{next} = phi {kind} [{end}, %b{last}]"));
    }
    let further = value!("add i64 %v{place}, 4");
    let wraps = value!("icmp eq i64 %v{further}, %v{len}");
    let carry = value!("zext i1 %v{wraps} to i64");
    line(format_args!(
        "%v{next_place} = select i1 %v{wraps}, i64 0, i64 %v{further}"
    ));
    line(format_args!(
        "%v{next_round} = add i64 %v{round}, %v{carry}"
    ));
    let goes_on = value!("icmp ult i64 %v{next_round}, %repeats");
    line(format_args!(
        "br i1 %v{goes_on}, label %b{head}, label %b{exit}, !prof !0"
    ));
    begin_block(exit);
    starts
        .iter()
        .map(|&(_, next)| Symbol::of_value(next, true))
        .collect()
}

/// The function that does what `body` traces, on so many `lanes` at a time.
pub fn print(lanes: usize, body: impl FnOnce()) -> Printed {
    PRINTER.set(Printer {
        lanes,
        ..Printer::default()
    });
    body();
    let mut text = String::new();
    for is_wide in [false, true].into_iter().take(lanes.min(2)) {
        let kind = Symbol::kind(is_wide, "double");
        let suffix = Symbol::suffix(is_wide);
        text += &format!(
            "declare {kind} @llvm.fma.{suffix}({kind}, {kind}, {kind})\n\
             declare {kind} @llvm.sqrt.{suffix}({kind})\n\
             declare {kind} @llvm.fabs.{suffix}({kind})\n"
        );
    }
    let Printer {
        entry,
        body,
        block,
        uses,
        ..
    } = PRINTER.take();
    text += &format!(
        "define void @kernel(ptr %lists, i64 %first, i64 %last, i64 %repeats) nounwind {{\n\
         entry:\n{entry}br label %b0\n\
         b0:\n%lane = phi i64 [%first, %entry], [%next, %b{block}]\n{body}\
         %next = add i64 %lane, {lanes}\n%more = icmp ult i64 %next, %last\nbr i1 %more, label %b0, label %end\n\
         end:\nret void\n}}\n\
         !0 = !{{!\"branch_weights\", i32 1000, i32 1}}\n"
    );
    // They are sorted, so the last of a kind has the highest row.
    let kind = |&(list, extent, is_written): &(usize, Extent, bool)| -> (usize, Discriminant<Extent>, bool) { (list, discriminant(&extent), is_written) };
    let mut last = Vec::new();
    for used in uses.into_iter().rev() {
        if last.iter().all(|other| kind(other) != kind(&used)) {
            last.push(used);
        }
    }
    Printed {
        text,
        lanes,
        uses: last,
    }
}
