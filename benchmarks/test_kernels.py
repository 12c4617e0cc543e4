import numpy as np
import pytest
import pywt
from scipy import interpolate, ndimage, signal

import latido
from benchmarks.measuring import PEER, call, on_each_backend
from benchmarks.tables import COPY
from latido import kernels

SOS = signal.butter(4, (5, 15), "bandpass", fs=360, output="sos")
B, A = signal.butter(4, 40, fs=360)
TIME_WINDOW, LAG_WINDOW, BINS = np.hamming(21), np.hamming(129), 256
BANDS = np.array([(0.003, 0.04), (0.04, 0.15), (0.15, 0.5)]) / 2


@pytest.fixture(scope="module")
def beats(lead):
    return latido.detect_beats(lead, 360)


@pytest.fixture(scope="module")
def analytic(beats):
    rr = np.interp(np.arange(0, beats.times[-1], 0.5), beats.times[1:], np.diff(beats.times))
    return signal.hilbert(rr - rr.mean())


def numpy_energy(x, window):
    slope = np.convolve(x, np.array([2, 1, 0, -1, -2]) / 10)[: len(x)]
    return ndimage.uniform_filter1d(slope**2, window, mode="constant", origin=(window - 1) // 2)


def numpy_spwv(z):
    around = np.lib.stride_tricks.sliding_window_view(np.pad(z, 64), 129)
    products = around[:, 64:] * around[:, 64::-1].conj()
    smooth = ndimage.convolve1d(
        products.view(float), TIME_WINDOW / TIME_WINDOW.sum(), axis=0, mode="constant"
    )
    return np.fft.hfft(smooth.view(complex) * LAG_WINDOW[64:], BINS)


def numpy_band_power(z):
    plane = numpy_spwv(z)
    return np.column_stack(
        [plane[:, a:b].sum(axis=1) for a, b in np.ceil(BANDS * 2 * BINS).astype(int)]
    ) / (2 * BINS)


def scipy_spline(t, y, grid):
    return interpolate.CubicSpline(t, y)(grid)


def pywt_argmax(x, starts, length, scale):
    transform = pywt.cwt(x, scale, "mexh")[0][0]
    return starts + transform[starts[:, None] + np.arange(length)].argmax(axis=1)


def sides(peer, ours, *arguments):
    return {PEER: call(peer, *arguments)} | on_each_backend(call, ours, *arguments)


@pytest.mark.parametrize("name", ["sosfilt", "sosfiltfilt"])
def test_sections(race, lead, name):
    runners = sides(getattr(signal, name), getattr(kernels, name), SOS, lead)
    race(f"`{name}`, 4 sections", runners | {COPY: call(lead.copy)}, "SciPy")


def test_lfilter(race, lead):
    runners = sides(signal.lfilter, kernels.lfilter, B, A, lead)
    race("`lfilter`, order 4", runners | {COPY: call(lead.copy)}, "SciPy")


def test_qrs_energy(race, lead):
    runners = sides(numpy_energy, kernels.qrs_energy, lead, 54)
    race("`qrs_energy`", runners | {COPY: call(lead.copy)}, "NumPy, `uniform_filter1d`")


def test_cwt(race, lead):
    runners = sides(pywt.cwt, kernels.cwt, lead, 6, "mexh")
    race("`cwt`, scale 6", runners | {COPY: call(lead.copy)}, "PyWavelets")


def test_cwt_argmax(race, lead, beats):
    runners = sides(pywt_argmax, kernels.cwt_argmax, lead, beats.samples[1:-1] - 27, 54, 6)
    race("`cwt_argmax`, 150 ms a beat", runners, "PyWavelets", rounds=2)


def test_spline_resample(race, beats):
    t, rr = beats.times[1:], np.diff(beats.times)
    runners = sides(scipy_spline, kernels.spline_resample, t, rr, np.arange(t[0], t[-1], 0.25))
    race("`spline_resample`, to 4 Hz", runners, "`CubicSpline`", rounds=25)


def test_spwv(race, analytic):
    def ours(z):
        return kernels.spwv(z, TIME_WINDOW, LAG_WINDOW, BINS)

    race("`spwv`, 2 Hz, 256 bins", sides(numpy_spwv, ours, analytic), "NumPy")
    start = analytic[:900]
    np.testing.assert_allclose(ours(start)[99:-99], numpy_spwv(start)[99:-99], atol=1e-9)


def test_spwv_band_power(race, analytic):
    def ours(z):
        return kernels.spwv_band_power(z, TIME_WINDOW, LAG_WINDOW, BANDS)

    race("`spwv_band_power`, 3 bands", sides(numpy_band_power, ours, analytic), "NumPy", rounds=3)
