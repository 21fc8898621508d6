"""Small dense linear systems within compiled loops, by elimination with partial pivoting."""

from models.base.arrays import Array
from models.base.compiled import inner


@inner
def factorise(matrix: Array, pivots: Array) -> None:
    """Replace a square matrix by its LU factors. A singular one leaves infinities or NaN."""
    size = len(pivots)
    for column in range(size):
        pivot = column
        for row in range(column + 1, size):
            if abs(matrix[row, column]) > abs(matrix[pivot, column]):
                pivot = row
        pivots[column] = pivot
        if pivot != column:
            for index in range(size):
                held = matrix[column, index]
                matrix[column, index] = matrix[pivot, index]
                matrix[pivot, index] = held
        inverse = 1 / matrix[column, column]
        source = matrix[column, column + 1 : size]
        for row in range(column + 1, size):
            if matrix[row, column] != 0:  # most are zero, as few compartments act on each other
                factor = matrix[row, column] * inverse
                matrix[row, column] = factor
                target = matrix[row, column + 1 : size]
                for index in range(len(source)):
                    target[index] -= factor * source[index]


@inner
def substitute(factors: Array, pivots: Array, side: Array) -> None:
    """Replace a right-hand side by the solution, given what `factorise` left."""
    size = len(pivots)
    for row in range(size):
        total = side[pivots[row]]
        side[pivots[row]] = side[row]
        for index in range(row):
            total -= factors[row, index] * side[index]
        side[row] = total
    for row in range(size - 1, -1, -1):
        total = side[row]
        for index in range(size - 1, row, -1):
            total -= factors[row, index] * side[index]
        side[row] = total / factors[row, row]
