"""Machine operations that numba lacks, written as portable LLVM vector code."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 4

_INT, _WORD = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_WORDS = ir.VectorType(_WORD, LANES)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT, LANES)(order))


def _spread(builder: Any, kind: Any, value: Any) -> Any:
    return _shuffle(builder, builder.insert_element(kind(ir.Undefined), value, _INT(0)), [0] * LANES)


@intrinsic
def set_and_scan(typing: Any, array: Any, row: Any, column: Any, value: Any, blocks: Any) -> Any:
    """Set `array[row + column]`, and return the row's maximum and the first column that has it.

    The row is `len(blocks) * LANES` entries long. `blocks` is a tuple, so that is a constant.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = _address(context, builder, array, args[0], args[1])
        first = builder.bitcast(first, _VECTOR.as_pointer())
        columns, values = _spread(builder, _WORDS, args[2]), _spread(builder, _VECTOR, args[3])

        def larger(a: Any, b: Any) -> Any:
            return builder.select(builder.fcmp_ordered(">", a, b), a, b)

        vectors, top = [], None
        for block in range(len(blocks)):
            place = builder.gep(first, [_WORD(block)])
            numbers = _WORDS([block * LANES + i for i in range(LANES)])
            here = builder.icmp_unsigned("==", columns, numbers)
            # Storing the whole vector lets the next load of it skip a store-forwarding stall.
            vectors.append(builder.select(here, values, builder.load(place, align=8)))
            builder.store(vectors[-1], place, align=8)
            top = vectors[-1] if top is None else larger(top, vectors[-1])
        for order in ([2, 3, 0, 1], [1, 0, 3, 2]):
            top = larger(top, _shuffle(builder, top, order))
        mask = _WORD(0)
        for block, vector in enumerate(vectors):
            # Unordered, so that a NaN still gives a column inside the row.
            equal = builder.bitcast(builder.fcmp_unordered("==", vector, top), ir.IntType(LANES))
            mask = builder.or_(mask, builder.shl(builder.zext(equal, _WORD), _WORD(block * LANES)))
        results = [builder.extract_element(top, _INT(0)), builder.cttz(mask, ir.IntType(1)(1))]
        return context.make_tuple(builder, signature.return_type, results)

    result = types.Tuple((types.float64, types.int64))
    return result(array, types.uint64, types.uint64, types.float64, blocks), generate


@intrinsic
def pick(typing: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no`, marked so that the compiler does not make it a branch."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        result = builder.select(*args)
        result.set_metadata("unpredictable", builder.module.add_metadata([]))
        return result

    return types.uint64(types.boolean, types.uint64, types.uint64), generate


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the cache."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        place = builder.bitcast(_address(context, builder, array, *args), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [place, _INT(0), _INT(3), _INT(1)])
        return context.get_dummy_value()

    return types.void(array, types.uint64), generate
