"""Twins of `sosfilt.cpp` and `lfilter.cpp`: the plain recursions."""

import numpy as np

from latido.arrays import Floats, Reals
from latido.kernels.twins.jit import exact_jit, jit

_TILE = 512
_NEGLIGIBLE = 1e-290


@exact_jit
def _flush_denormals(state: Floats) -> None:
    """A recursion that has decayed would crawl on them for ever."""
    for i in range(len(state)):
        if abs(state[i]) < _NEGLIGIBLE:
            state[i] = 0


@jit
def sosfilt(sos: Floats, x: Reals, state: Floats, out: Reals) -> None:
    """Four sections go together, so that each hides the others' latency."""
    count = -(-len(sos) // 4) * 4
    rows, held, tile = np.zeros((count, 6)), np.zeros((count, 2)), np.empty(_TILE)
    rows[:, 0] = 1  # those that are left over pass the signal on
    rows[: len(sos)], held[: len(sos)] = sos, state
    for first in range(0, len(x), _TILE):
        source, target = x[first : first + _TILE], out[first : first + _TILE]
        for i in range(len(source)):
            tile[i] = source[i]
        for s in range(0, count, 4):
            _four_sections(rows[s : s + 4], held[s : s + 4], tile[: len(source)])
        for i in range(len(target)):
            target[i] = tile[i]
        _flush_denormals(held.ravel())
    state[:] = held[: len(sos)]


@jit
def _four_sections(rows: Floats, held: Floats, samples: Floats) -> None:
    a, b, c, d = _taps(rows[0]), _taps(rows[1]), _taps(rows[2]), _taps(rows[3])
    (a1, a2), (b1, b2), (c1, c2), (d1, d2) = held
    for i in range(len(samples)):
        value, a1, a2 = _section(a, samples[i], a1, a2)
        value, b1, b2 = _section(b, value, b1, b2)
        value, c1, c2 = _section(c, value, c1, c2)
        samples[i], d1, d2 = _section(d, value, d1, d2)
    held[:, 0], held[:, 1] = (a1, b1, c1, d1), (a2, b2, c2, d2)


@jit
def _taps(row: Floats) -> tuple[float, ...]:
    return row[0], row[1], row[2], row[4], row[5]


@jit
def _section(
    taps: tuple[float, ...], x: float, first: float, second: float
) -> tuple[float, float, float]:
    b0, b1, b2, a1, a2 = taps
    y = b0 * x + first
    return y, b1 * x + second - a1 * y, b2 * x - a2 * y


@exact_jit
def lfilter(b: Floats, a: Floats, x: Reals, state: Floats, out: Reals) -> None:
    """The first state lives in a register, as it is on the critical path."""
    order = len(state)
    if order == 0:
        for i in range(len(x)):
            out[i] = b[0] * x[i]
        return
    held, feedback = np.zeros(order + 1), a[1:].any()
    held[:order] = state
    for first in range(0, len(x), _TILE):
        head = held[0]
        for i in range(first, min(first + _TILE, len(x))):
            value = np.float64(x[i])
            out[i] = y = head + b[0] * value
            y = y if feedback else 0.0
            head = held[1] + b[1] * value - a[1] * y
            for k in range(2, order + 1):
                held[k - 1] = held[k] + b[k] * value - a[k] * y
        held[0] = head
        _flush_denormals(held)
    state[:] = held[:order]
