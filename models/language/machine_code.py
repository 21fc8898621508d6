"""A listing as machine code, by LLVM: void run(double time, double *x, double *p, double *out)."""

import struct
from collections.abc import Iterator
from functools import lru_cache

import llvmlite.binding as llvm

from models.base import budget
from models.base.arrays import Array
from models.base.compiled import INT, MATRIX, READ_MATRIX, READ_VECTOR, evaluate, kernel
from models.language.listing import Listing

MOST_KEPT = 128
# Above this many steps the optimiser's time grows faster than the listing, so it is left out.
_MOST_OPTIMISED = 1_500
_ARITHMETIC = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_COMPARISONS = {"<": "olt", "<=": "ole", "==": "oeq"}
_CALLS = {name: f"llvm.{name}.f64" for name in ("exp", "log", "sqrt", "sin", "cos", "floor")}
_CALLS |= {"tanh": "tanh", "^": "llvm.pow.f64"}

llvm.initialize_native_target()
llvm.initialize_native_asmprinter()
_TARGET = llvm.Target.from_triple(llvm.get_process_triple())
_MACHINES = {level: _TARGET.create_target_machine(opt=level, jit=True) for level in (0, 1)}


def _instructions(own: str, operator: str, operands: list[str]) -> Iterator[str]:
    a, b = operands[0], operands[-1]
    if operator in _ARITHMETIC:
        yield f"{own} = {_ARITHMETIC[operator]} double {a}, {b}"
    elif operator == "neg":
        yield f"{own} = fneg double {a}"
    elif operator in _COMPARISONS:
        yield f"{own}.holds = fcmp {_COMPARISONS[operator]} double {a}, {b}"
        yield f"{own} = uitofp i1 {own}.holds to double"
    elif operator == "select":
        yield f"{own}.holds = fcmp une double {a}, 0.0"
        yield f"{own} = select i1 {own}.holds, double {operands[1]}, double {b}"
    elif operator == "xlogy":
        yield from _instructions(f"{own}.log", "log", [b])
        yield from _instructions(f"{own}.product", "*", [a, f"{own}.log"])
        yield from _instructions(own, "select", [a, f"{own}.product", "0.0"])
    else:
        arguments = ", ".join(f"double {operand}" for operand in operands)
        yield f"{own} = call double @{_CALLS[operator]}({arguments})"


def assembly(listing: Listing) -> str:
    """LLVM's text for a listing. Operations keep their order, so results match Python's."""
    lines: list[str] = []
    names: list[str] = []
    for index, (operator, *operands) in enumerate(listing.steps):
        own = f"%v{index}"
        if operator == "number":
            own = f"0x{struct.pack('>d', operands[0]).hex()}"
        elif operator == "t":
            own = "%t"
        elif operator in ("x", "p"):
            lines.append(f"{own}.at = getelementptr double, ptr %{operator}, i64 {operands[0]:d}")
            lines.append(f"{own} = load double, ptr {own}.at")
            if operator == "x" and listing.rooted:
                lines.append(f"{own}.below = fcmp olt double {own}, 0.0")
                lines.append(f"{own}.kept = select i1 {own}.below, double 0.0, double {own}")
                own += ".kept"
        else:
            lines += _instructions(own, operator, [names[operand] for operand in operands])
        names.append(own)
    for slot, output in enumerate(listing.outputs):
        lines.append(f"%out{slot} = getelementptr double, ptr %out, i64 {slot}")
        lines.append(f"store double {names[output]}, ptr %out{slot}")
    declarations = [
        f"declare double @{name}({'double, double' if operator == '^' else 'double'})"
        for operator, name in _CALLS.items()
    ]
    head = "define void @run(double %t, ptr %x, ptr %p, ptr noalias %out) nounwind {"
    return "\n".join([*declarations, head, *lines, "ret void", "}"])


class MachineCode:
    """`address` is valid only while this object lives: hold it for as long as a loop runs.

    `cost` is about the number of operations in one call.
    """

    def __init__(self, listing: Listing) -> None:
        self.cost = 10 + len(listing.steps) + len(listing.outputs)
        machine = _MACHINES[self.cost <= _MOST_OPTIMISED]
        # LLVM keeps every constant for as long as its context, and code for as long as its engine.
        # So each listing has its own of both.
        with (
            llvm.create_context() as context,
            llvm.parse_assembly(assembly(listing), context) as ir,
        ):
            ir.triple = machine.triple
            ir.data_layout = str(machine.target_data)
            code = machine.emit_object(ir)
        self._engine = llvm.create_mcjit_compiler(
            llvm.parse_assembly(""), _TARGET.create_target_machine(jit=True)
        )
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self.address = self._engine.get_function_address("run")


@lru_cache(MOST_KEPT)
def _slot(digest: bytes) -> list[MachineCode]:
    """Keyed by the digest, so that the cache keeps no listing alive."""
    return []


def machine_code(listing: Listing) -> MachineCode:
    """Models that differ only in their names and values share their code."""
    slot = _slot(listing.digest)
    if not slot:
        budget.check()
        with budget.once():
            slot.append(MachineCode(listing))
    return slot[0]


@kernel(INT, READ_VECTOR, READ_MATRIX, READ_MATRIX, MATRIX)
def evaluate_rows(address: int, times: Array, states: Array, sets: Array, out: Array) -> None:
    """Each argument has a row for each row of `out`, or one row for them all."""
    for row in range(len(out)):
        time = times[row if len(times) > 1 else 0]
        state = states[row if len(states) > 1 else 0]
        evaluate(address, time, state, sets[row if len(sets) > 1 else 0], out[row])
