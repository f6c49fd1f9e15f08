"""Passes over a trials × columns table that NumPy would make twice, or with a copy of the table."""

import numpy as np

from wirework.arrays import Floats
from wirework.compiled import compiled
from wirework.threads import in_parts

_FLOPS_PER_ENTRY = 20  # these loops wait on memory, so they are worth sharing sooner than BLAS is


def subtract_and_project(table: Floats, coefficients: Floats, residual: Floats, weights: Floats) -> Floats:
    """`residual -= table @ coefficients` in place; then return `(weights * residual) @ table`."""
    single = coefficients.astype(np.float32)

    def work(part: slice) -> Floats:
        return _subtract_and_project(table[part], single, residual[part], weights[part])

    return np.asarray(np.sum(in_parts(work, len(table), _FLOPS_PER_ENTRY * table.size), 0, np.float64))


def squares_times(table: Floats, values: Floats) -> Floats:
    """`table**2 @ values`."""
    single = values.astype(np.float32)
    parts = in_parts(
        lambda part: _squares_times(table[part], single), len(table), _FLOPS_PER_ENTRY * table.size
    )
    return np.concatenate(parts)


def times_squares(weights: Floats, table: Floats) -> Floats:
    """`weights @ table**2`."""
    parts = in_parts(
        lambda part: _times_squares(weights[part], table[part]), len(table), _FLOPS_PER_ENTRY * table.size
    )
    return np.asarray(np.sum(parts, 0))


@compiled("f4[::1](f4[:, ::1], f4[::1], f8[::1], f8[::1])")
def _subtract_and_project(table: Floats, coefficients: Floats, residual: Floats, weights: Floats) -> Floats:
    total = np.zeros(table.shape[1], np.float32)
    for trial in range(len(table)):
        row, fitted = table[trial], np.float32(0)
        for column in range(len(row)):
            fitted += row[column] * coefficients[column]
        residual[trial] -= fitted
        pull = np.float32(weights[trial] * residual[trial])
        for column in range(len(row)):
            total[column] += pull * row[column]
    return total


@compiled("f8[::1](f4[:, ::1], f4[::1])")
def _squares_times(table: Floats, values: Floats) -> Floats:
    totals = np.empty(len(table))
    for trial in range(len(table)):
        row, total = table[trial], np.float32(0)
        for column in range(len(row)):
            total += row[column] * row[column] * values[column]
        totals[trial] = total
    return totals


@compiled("f4[::1](f8[::1], f4[:, ::1])")
def _times_squares(weights: Floats, table: Floats) -> Floats:
    totals = np.zeros(table.shape[1], np.float32)
    for trial in range(len(table)):
        row, weight = table[trial], np.float32(weights[trial])
        for column in range(len(row)):
            totals[column] += weight * row[column] * row[column]
    return totals
