"""Each stage against SciPy or a closed form."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import signal, stats

from twin import Subject
from twin.brain import adaptation, background, fading, filters, nonlinearity, resonance
from twin.brain.grid import Grid
from twin.brain.simulation import interpolate
from twin.brain.subject import SOURCES

GRID = Grid(250.0)


@pytest.fixture(autouse=True)
def strict_ranks():
    with jax.numpy_rank_promotion("raise"):
        yield


def person(**changes):
    return jax.tree.map(jnp.float32, Subject.preset("reference").replace(**changes))


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape).astype(np.float32)


@pytest.mark.parametrize("down", [1, 4])
def test_a_matrix_filter_is_a_convolution(down):
    taps, x = noise(21), noise(2, 20 + 128)
    found = filters.apply_fir(filters.fir_matrix(taps, 8, down=down), jnp.asarray(x), 8 * down)
    np.testing.assert_allclose(found, signal.lfilter(taps, 1, x)[:, 20::down], atol=1e-5)


@pytest.mark.parametrize("rate", [1e-4, 0.01, 2.0])
def test_the_low_pass_is_the_recursion(rate):
    x, last, pole = noise(2, 256), np.float32([0.5, -1]), np.exp(-rate)
    expected, _ = signal.lfilter([1 - pole], [1, -pole], x, zi=pole * last[:, None])
    np.testing.assert_allclose(jax.jit(filters.low_pass)(x, last, np.float32(rate)), expected, atol=1e-5)


def test_contrast_is_webers_and_fades_as_the_eye_adapts():
    subject = person(dark_level=0.1, adaptation_s=0.5)
    light = np.full((1, GRID.light_block), 0.6, np.float32)
    _, contrast = jax.jit(adaptation.contrast, static_argnums=1)(
        subject, GRID, adaptation.adapted_to(np.float32([0.2])), light
    )
    mean = 0.6 - 0.4 * np.exp(-np.arange(1, light.size + 1) / GRID.light_rate / 0.5)
    np.testing.assert_allclose(contrast[0, 50:], ((0.6 - mean) / (mean + 0.1))[50:], atol=1e-4)


def test_the_drive_is_a_polynomial_of_the_saturated_contrast():
    subject = person()
    contrast = 0.5 * np.sin(2 * np.pi * 3 * np.arange(GRID.light_block) / GRID.light_rate, dtype=np.float32)
    _, drive = jax.jit(nonlinearity.drive, static_argnums=1)(
        subject, GRID, nonlinearity.decimator(GRID), nonlinearity.at_rest(GRID, 1), contrast[None]
    )
    s = np.tanh(contrast[:: GRID.up] / float(subject.contrast_scale))
    expected = np.asarray(subject.weights) @ np.stack([s, s**2, s**3])
    np.testing.assert_allclose(drive[:, 0, 2 * GRID.lag :], expected[:, GRID.lag : -GRID.lag], atol=2e-3)


@pytest.mark.parametrize("fs", [100, 250, 256, 1000, 4096])
def test_the_anti_alias_filter_stops_all_above_nyquist(fs):
    grid = Grid(fs)
    hertz, gain = signal.freqz(nonlinearity.anti_alias_taps(grid), worN=4096, fs=grid.light_rate)
    assert np.abs(gain[hertz >= fs / 2]).max() < 1e-3
    np.testing.assert_allclose(np.abs(gain[hertz <= fs / 8]), 1, atol=2e-3)


def test_the_resonator_is_the_rlc_circuit():
    subject = person(resonance_hz=[11.25, 20, 30], damping=[0.19, 0.5, 1.0], delay_s=[0.1255, 0.1, 0.2])
    impulse = np.zeros((SOURCES, 1, GRID.block), np.float32)
    impulse[..., GRID.lag] = 1
    respond = jax.jit(lambda s: resonance.resonate(resonance.resonators(s, GRID), 0 * impulse, impulse)[1])
    hertz, found = np.fft.rfftfreq(GRID.block, 1 / GRID.fs)[:60], np.fft.rfft(respond(subject)[:, 0])
    for source in range(SOURCES):
        w, zeta = 2 * np.pi * float(subject.resonance_hz[source]), float(subject.damping[source])
        _, circuit = signal.freqs([2 * zeta * w, 0], [1, 2 * zeta * w, w**2], 2 * np.pi * hertz)
        delayed = circuit * np.exp(-2j * np.pi * hertz * float(subject.delay_s[source]))
        np.testing.assert_allclose(found[source, :60], delayed, atol=5e-3)


@jax.jit
def faded_steady_drive(subject):
    first, second = jax.random.split(jax.random.key(0), (2, 1500))
    drive = jnp.ones((SOURCES, 1500, GRID.block))
    return fading.fade(subject, GRID, fading.stationary(GRID, first), drive, fading.noise(second))[1][0]


@pytest.mark.parametrize("share", [0.0, 0.7])
def test_fading_is_a_steady_path_plus_gaussian_ones_of_the_remaining_power(share):
    gains = np.asarray(faded_steady_drive(person(line_of_sight=share)))[:, 100]
    assert stats.kstest(gains, stats.norm(np.sqrt(share), np.sqrt(1 - share)).cdf).pvalue > 1e-3


def test_fading_forgets_in_its_coherence_time():
    gains = np.asarray(faded_steady_drive(person(line_of_sight=0, coherence_s=1.0)))
    assert np.corrcoef(gains[:, 64], gains[:, 192])[0, 1] == pytest.approx(np.exp(-128 / 250), abs=0.06)


def test_the_background_density_has_its_stated_slope_and_alpha_peak():
    subject = person(exponent=[2.0], knee_hz=[0.3], aperiodic=[0.5], alpha=[3.0], alpha_hz=10, floor=[0.0])
    np.testing.assert_allclose(
        background.density(subject, np.array([10, 20, 40]))[0], [3.5, 1 / 8, 1 / 32], 1e-2
    )


def test_light_is_interpolated_not_held():
    def light(rate, samples):
        return 0.5 + 0.4 * np.sin(2 * np.pi * 40 * samples / rate)

    fine = interpolate(GRID, jnp.float32(light(GRID.fs, np.arange(-12, GRID.block + 12)))[None])
    np.testing.assert_allclose(fine[0], light(GRID.light_rate, np.arange(GRID.light_block)), atol=1e-3)
