"""The field GF(2^64), eight elements at a time.

Elements are polynomials over GF(2) modulo x^64 + x^4 + x^3 + x + 1. Each operation on a vector
of eight is written as LLVM vector code, so that a kernel keeps it in registers.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, models, register_model

from fpt.core.jit import kernel
from fpt.core.types import Array

LANES = 8

_WORD, _INDEX = ir.IntType(64), ir.IntType(32)
_VECTOR = ir.VectorType(_WORD, LANES)


class _VectorType(numba.types.Type):  # type: ignore[misc]
    """LLVM would split a tuple of words into scalars wherever a loop carries it."""


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES_TYPE = _VectorType("gf64x8")


def _carryless_width() -> int:
    """How many words the widest carry-less multiplication takes; 0 if there is none."""
    features = set(cpu_target.target_context.codegen().magic_tuple()[2].split(","))
    if {"+vpclmulqdq", "+avx512f"} <= features:
        return 8
    if {"+vpclmulqdq", "+avx2"} <= features:
        return 4
    return 2 if "+pclmul" in features else 0


def _shuffle(builder: Any, one: Any, other: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(one, other, ir.Constant(ir.VectorType(_INDEX, len(lanes)), lanes))


def _each(value: int) -> Any:
    return ir.Constant(_VECTOR, [value] * LANES)


def _hardware_product(builder: Any, left: Any, right: Any, width: int) -> tuple[Any, Any]:
    """The low and high words of each 128-bit product. One instruction does every other lane."""
    part = ir.VectorType(_WORD, width)
    name = "llvm.x86.pclmulqdq" + {2: "", 4: ".256", 8: ".512"}[width]
    signature = ir.FunctionType(part, [part, part, ir.IntType(8)])
    instruction = cgutils.get_or_insert_function(builder.module, signature, name)
    halves = []
    for selector in (0x00, 0x11):
        pieces = []
        for start in range(0, LANES, width):
            lanes = list(range(start, start + width))
            factors = [_shuffle(builder, vector, vector, lanes) for vector in (left, right)]
            pieces.append(builder.call(instruction, [*factors, ir.IntType(8)(selector)]))
        while len(pieces) > 1:
            lanes = list(range(2 * pieces[0].type.count))
            pieces = [
                _shuffle(builder, a, b, lanes)
                for a, b in zip(pieces[::2], pieces[1::2], strict=True)
            ]
        halves.append(pieces[0])
    low = [lane // 2 * 2 + lane % 2 * LANES for lane in range(LANES)]
    return _shuffle(builder, halves[0], halves[1], low), _shuffle(
        builder, halves[0], halves[1], [i + 1 for i in low]
    )


def _portable_product(builder: Any, left: Any, right: Any) -> tuple[Any, Any]:
    low = high = _each(0)
    for bit in range(64):
        chosen = builder.and_(left, builder.ashr(builder.shl(right, _each(63 - bit)), _each(63)))
        low = builder.xor(low, builder.shl(chosen, _each(bit)))
        if bit:
            high = builder.xor(high, builder.lshr(chosen, _each(64 - bit)))
    return low, high


def _multiplier(width: int) -> Any:
    @intrinsic
    def multiply(_context: Any, left: Any, right: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            one, other = arguments
            if width:
                low, high = _hardware_product(builder, one, other, width)
            else:
                low, high = _portable_product(builder, one, other)
            folded = high  # x^64 is x^4 + x^3 + x + 1, which overflows by four bits once more.
            for shift in (1, 3, 4):
                folded = builder.xor(folded, builder.lshr(high, _each(64 - shift)))
            for shift in (0, 1, 3, 4):
                low = builder.xor(low, builder.shl(folded, _each(shift)))
            return low

        return _LANES_TYPE(_LANES_TYPE, _LANES_TYPE), generate

    return multiply


CARRYLESS_WIDTH = _carryless_width()
multiply = _multiplier(CARRYLESS_WIDTH)
_multiply_portably = _multiplier(0)


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    matrix = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(builder.bitcast(matrix.data, _VECTOR.as_pointer()), [arguments[1]])


@intrinsic
def _load(_context: Any, matrix: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _row_pointer(context, builder, signature, arguments)
        return builder.load(pointer, align=8)

    return _LANES_TYPE(matrix, numba.int64), generate


@intrinsic
def _store(_context: Any, matrix: Any, row: Any, words: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _row_pointer(context, builder, signature, arguments)
        builder.store(arguments[2], pointer, align=8)

    return numba.void(matrix, numba.int64, _LANES_TYPE), generate


@intrinsic
def _prefetch(_context: Any, matrix: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = builder.bitcast(
            _row_pointer(context, builder, signature, arguments), cgutils.voidptr_t
        )
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, _INDEX, _INDEX, _INDEX])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [pointer, _INDEX(0), _INDEX(3), _INDEX(1)])  # Data, to be read soon.

    return numba.void(matrix, numba.int64), generate


@intrinsic
def _add(_context: Any, left: Any, right: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.xor(*arguments)

    return _LANES_TYPE(_LANES_TYPE, _LANES_TYPE), generate


@intrinsic
def _spread(_context: Any, word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_each(0), arguments[0], _INDEX(0))
        return _shuffle(builder, first, first, [0] * LANES)

    return _LANES_TYPE(numba.uint64), generate


load: Any = _load  # load(matrix, row): the vector in a row of a matrix from `vectors`.
store: Any = _store  # store(matrix, row, vector)
prefetch: Any = _prefetch  # prefetch(matrix, row)
add: Any = _add  # add(vector, vector)
spread: Any = _spread  # spread(word): the word in every lane.


def vectors(count: int) -> Array:
    """A matrix of zero vectors, each within one cache line."""
    words = np.zeros((count + 1) * LANES, np.uint64)
    start = -words.ctypes.data // 8 % LANES
    return words[start : start + count * LANES].reshape(count, LANES)


@kernel
def products(left: Array, right: Array, portable: bool) -> Array:
    """Multiply two matrices of vectors element by element, with either implementation."""
    result = np.empty_like(left)
    for row in range(len(left)):
        one, other = load(left, row), load(right, row)
        store(result, row, _multiply_portably(one, other) if portable else multiply(one, other))
    return result
