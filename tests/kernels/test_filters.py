import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from latido import InputError, kernels

pytestmark = pytest.mark.usefixtures("backend")

TOLERANCE = {np.float64: 1e-9, np.float32: 1e-6}
DESIGNS = {
    "qrs band": (2, (5, 15), "bandpass"),
    "wide band": (4, (0.5, 40), "bandpass"),
    "baseline": (4, 0.5, "highpass"),
    "odd order": (3, 30, "lowpass"),
    "first order": (1, 30, "lowpass"),
}
SOS = signal.butter(4, (5, 15), "bandpass", fs=360, output="sos")
B, A = signal.butter(4, 40, fs=360)
LONG = np.random.default_rng(1).normal(size=60_000)


def assert_near(actual, expected, dtype=np.float64):
    assert actual.dtype == dtype
    atol = TOLERANCE[dtype] * np.nanmax(np.abs(expected), initial=0)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=atol)


@pytest.mark.parametrize("dtype", TOLERANCE)
@pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
@pytest.mark.parametrize("length", [40, 1001, 400_003])
def test_results_are_scipys(rng, design, length, dtype):
    x = (rng.normal(size=length) + 3).astype(dtype)
    sos, (b, a) = (signal.butter(*design, fs=360, output=form) for form in ("sos", "ba"))
    assert_near(kernels.sosfilt(sos, x), signal.sosfilt(sos, x), dtype)
    assert_near(kernels.sosfiltfilt(sos, x), signal.sosfiltfilt(sos, x.astype(float)), dtype)
    assert_near(kernels.lfilter(b, a, x), signal.lfilter(b, a, x), dtype)


@pytest.mark.parametrize(
    ("b", "a"),
    [
        ([2.0], [4.0]),
        (np.hanning(41), 1),
        ([1], [2, -1, 0.3]),
        ([1], [1, -1]),
        (np.r_[1, np.zeros(5), -2, np.zeros(5), 1], [1, -2, 1]),
        (np.r_[1, np.zeros(99), 1], np.r_[1, np.zeros(99), -0.5]),
    ],
    ids=["gain", "fir", "unnormalised", "integrator", "pan-tompkins", "comb"],
)
def test_unusual_filters(b, a):
    assert_near(kernels.lfilter(b, a, LONG), signal.lfilter(b, a, LONG))


@pytest.mark.parametrize("view", [np.s_[::3], np.s_[::-1], np.s_[5:-7]])
def test_any_stride_and_read_only(view):
    x = LONG.copy()[view]
    x.flags.writeable = False
    assert_near(kernels.sosfilt(SOS, x), signal.sosfilt(SOS, x))
    assert_near(kernels.lfilter(B, A, x), signal.lfilter(B, A, x))


def test_unaligned_and_broadcast_input():
    packed = np.zeros(100, [("flag", "u1"), ("value", "f8")])
    packed["value"] = LONG[:100]
    for x in (packed["value"], np.broadcast_to(2.0, 50_000)):
        assert_near(kernels.sosfilt(SOS, x), signal.sosfilt(SOS, x))


@given(cuts=st.lists(st.integers(0, len(LONG)), max_size=8))
def test_any_chunking_gives_the_result_of_one_call(cuts):
    for run, state in (
        (lambda x, zi: kernels.sosfilt(SOS, x, zi=zi), np.ones((4, 2))),
        (lambda x, zi: kernels.lfilter(B, A, x, zi=zi), np.ones(4)),
    ):
        (whole, final), parts = run(LONG, state), []
        for block in np.split(LONG, sorted(cuts)):
            part, state = run(block, state)
            parts.append(part)
        assert_near(np.concatenate(parts), whole)
        assert_near(state, final)


def test_state_is_scipys_and_is_not_written_to():
    zi = signal.sosfilt_zi(SOS)
    for ours, theirs in zip(
        kernels.sosfilt(SOS, LONG, zi=zi), signal.sosfilt(SOS, LONG, zi=zi), strict=True
    ):
        assert_near(ours, theirs)
    np.testing.assert_array_equal(zi, signal.sosfilt_zi(SOS))


@pytest.mark.parametrize("at", [0, 17_001, 59_990])
def test_a_nan_spoils_all_that_follows_and_nothing_before(at):
    x = LONG.copy()
    x[at] = np.nan
    assert_near(kernels.sosfilt(SOS, x), signal.sosfilt(SOS, x))


@pytest.mark.parametrize("length", [0, 1, 2, 5])
def test_tiny_lengths(length):
    x = LONG[:length]
    assert_near(kernels.lfilter(B, A, x), signal.lfilter(B, A, LONG)[:length])
    assert_near(kernels.sosfilt(SOS, x), signal.sosfilt(SOS, LONG)[:length])
    expected = signal.sosfiltfilt(SOS, x, padlen=length - 1) if length > 1 else 0 * x
    np.testing.assert_allclose(kernels.sosfiltfilt(SOS, x), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: kernels.sosfilt(SOS, np.zeros((3, 3))), "x must be one-dimensional"),
        (lambda: kernels.sosfilt(SOS[:, :5], LONG), r"shape \(sections, 6\)"),
        (lambda: kernels.sosfilt(2 * SOS, LONG), "a0 = 1"),
        (lambda: kernels.sosfilt(SOS, LONG, zi=np.zeros(8)), r"zi must have shape \(4, 2\)"),
        (lambda: kernels.lfilter(B, [0, 1], LONG), "not zero"),
        (lambda: kernels.lfilter([np.nan], A, LONG), "b must be finite"),
        (lambda: kernels.lfilter(B, A, ["a"]), "real numbers"),
    ],
)
def test_bad_arguments_name_their_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize("length", [1_000, 100_000])
def test_a_gap_passes_through_a_filter_without_feedback(backend, rng, length):
    x, taps = rng.normal(size=length), signal.firwin(21, 0.2)
    x[rng.integers(length, size=9)] = np.nan
    np.testing.assert_allclose(kernels.lfilter(taps, 1, x), signal.lfilter(taps, 1, x), atol=1e-12)


def test_the_way_back_in_blocks(backend, rng, monkeypatch):
    monkeypatch.setattr("latido.kernels.filters._BACKWARD_BLOCK", 7_001)
    x, sos = rng.normal(size=30_000), signal.butter(4, 0.2, output="sos")
    np.testing.assert_allclose(kernels.sosfiltfilt(sos, x), signal.sosfiltfilt(sos, x), atol=1e-12)


@pytest.mark.parametrize("order", range(1, 7))
def test_each_low_order_on_a_long_signal(backend, rng, order):
    x, (b, a), zi = rng.normal(size=50_000), signal.butter(order, 0.3), rng.normal(size=order)
    pairs = zip(kernels.lfilter(b, a, x, zi=zi), signal.lfilter(b, a, x, zi=zi), strict=True)
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, atol=1e-11)
