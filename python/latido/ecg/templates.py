"""How each beat's shape compares with its neighbours and with a running sinus template."""

from typing import NamedTuple

import numpy as np

from latido.arrays import Floats, Singles
from latido.kernels.backends import engine
from latido.rolling import rolling_quantile

VOTE_BY_INTERVAL = ((0.8, 0.98), (-0.3, 1.0))


class Likeness(NamedTuple):
    """For each beat. Correlations are pooled over the leads, by their noise."""

    to_sinus: Singles
    """Correlation of the QRS with the template."""
    size: Singles
    """Its size over the template's."""
    p_wave: Singles
    """Correlation of the stretch before the QRS with the template's."""
    kin_p_wave: Singles
    """The same with the mean of the other beats of its own shape."""
    recurrence: Singles
    """(lead, beat): the best correlation with any other beat of its group. Noise does not recur."""


def compare_shapes(shapes: Singles, times: Floats) -> Likeness:
    """`shapes` is (lead, row, beat), as the kernel `cut_shapes` fills it."""
    pooled = len(Likeness._fields) - 1
    rows = np.zeros((pooled + len(shapes), len(times)), np.float32)
    likeness = Likeness(*rows[:pooled], rows[pooled:])  # type: ignore[call-arg]
    if len(times) < 2:
        likeness.size[:] = 1
    else:
        engine().compare_shapes(shapes, _sinus_votes(times), rows)
    return likeness


def _sinus_votes(times: Floats) -> Singles:
    """A beat that comes on time votes for its shape, and an early one against."""
    intervals = np.diff(times, prepend=np.nan)
    ratio = intervals / rolling_quantile(intervals, 7, 0.7)
    return np.interp(np.nan_to_num(ratio, nan=1), *VOTE_BY_INTERVAL).astype(np.float32)
