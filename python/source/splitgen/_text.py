"""Formulas and conditions as the text that the formula compiler reads."""

import functools
import numbers
import re
import sys
from typing import Any, TypeAlias

# A string, a number or a SymPy expression.
Formula: TypeAlias = Any
# Formulas, each with the text that an error is to show.
Texts: TypeAlias = list[tuple[str, str]]


def _is_sympy(value: object) -> bool:
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


@functools.cache
def _printer() -> Any:
    from sympy.printing.str import StrPrinter

    class Printer(StrPrinter):  # type: ignore[misc]
        def _print_Float(self, number: Any) -> str:
            # SymPy would print 15 digits, and a double needs up to 17.
            return repr(float(number)) if number._prec <= 53 else str(number)

        def _print_Exp1(self, _: Any) -> str:
            return "exp(1)"

    return Printer


def text(name: str, formula: Formula) -> str:
    if isinstance(formula, str):
        return formula
    if _is_sympy(formula):
        return str(_printer()().doprint(formula))
    if isinstance(formula, numbers.Rational):
        return str(formula)
    if isinstance(formula, numbers.Real):
        return repr(float(formula))
    raise TypeError(f"{name} must be a formula, as a string or a SymPy expression, not {type(formula).__name__}")


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def texts(name: str, formulas: Formula) -> list[str]:
    """One formula, a list of them, or none."""
    if formulas is None:
        return []
    if is_list(formulas) and not len(formulas):
        raise ValueError(f"{name} is an empty list; give at least one formula, or None")
    return [text(name, formula) for formula in (formulas if is_list(formulas) else [formulas])]


def observables(name: str, formulas: Formula) -> Texts | None:
    return [(formula, formula) for formula in texts(name, formulas)] or None


def _condition_text(condition: Formula) -> str:
    if not _is_sympy(condition):
        return text("stop_when", condition)
    import sympy

    def comparison(relation: Any) -> str:
        if not relation.is_Relational:
            raise ValueError(f"stop_when must be made of comparisons, such as x > 1, and `{relation}` is none")
        return f"{text('stop_when', relation.lhs)} {relation.rel_op} {text('stop_when', relation.rhs)}"

    clauses = sympy.Or.make_args(sympy.to_dnf(condition))
    return " or ".join(" and ".join(map(comparison, sympy.And.make_args(clause))) for clause in clauses)


def condition(formula: Formula) -> tuple[Texts, list[list[bool]]]:
    """The smaller and the larger side of each comparison, and for each clause which of its comparisons allow equality."""
    whole = _condition_text(formula)
    sides: Texts = []
    clauses: list[list[bool]] = [[]]
    start = 0
    chain: list[str] = []
    signs: list[str] = []
    for match in re.finditer(r"<=|>=|[<>≤≥]|\band\b|\bor\b|\Z", whole):
        # The padding keeps the place of an error.
        chain.append(" " * len(whole[:start].encode()) + whole[start : match.start()])
        start = match.end()
        if match[0] not in ("and", "or", ""):
            signs.append(match[0])
            continue
        if not signs or any(not side.strip() or side.count("(") != side.count(")") for side in chain):
            raise ValueError(f"stop_when must be comparisons by < or >, joined by `and` and `or` with no brackets around them, not {whole!r}")
        for sign, left, right in zip(signs, chain, chain[1:], strict=False):
            sides += [(side, whole) for side in ((left, right) if sign[0] in "<≤" else (right, left))]
            clauses[-1].append(sign not in ("<", ">"))
        chain, signs = [], []
        if match[0] == "or":
            clauses.append([])
    return sides, clauses
