import numpy as np
import pytest

import latido
from latido.kernels import twins
from latido.kernels.backends import engine
from latido.simulate import simulate

ROWS = 53
compiled = pytest.mark.parametrize("name", [n for n in latido.available_backends() if n != "numba"])


def shapes_by(kernels, signal, positions, width):
    shapes = np.empty((signal.shape[1], ROWS, len(positions)), np.float32)
    for lead, table in zip(signal.T, shapes, strict=True):
        kernels.cut_shapes(np.ascontiguousarray(lead), positions, width, 0, table)
    return shapes


@compiled
@pytest.mark.parametrize(("fs", "leads", "beats"), [(128, 1, 2), (250, 2, 63), (1000, 3, 301)])
def test_the_lanes_agree_with_the_matrices_of_the_twin(monkeypatch, rng, name, fs, leads, beats):
    monkeypatch.setenv("LATIDO_BACKEND", name)
    truth = simulate(400, fs=fs, leads=leads, ectopic_pct=15)
    signal, positions = truth.recording.read() + 1e4, truth.beats.times[:beats] * fs
    signal[round(positions[1]), 0] = np.nan
    positions[0] = 3.3  # so that it reaches outside the signal
    ours, theirs = (shapes_by(k, signal, positions, fs / 128) for k in (engine(), twins))
    np.testing.assert_allclose(ours, theirs, atol=1e-3)
    assert not ours[0, :, 1].any()

    votes, found = rng.random(beats, np.float32), np.empty((2, 4 + leads, beats), np.float32)
    engine().compare_shapes(ours, votes, found[0])
    twins.compare_shapes(ours, votes, found[1])
    np.testing.assert_allclose(*found, rtol=1e-3, atol=1e-4)
