"""Scenes for the likelihood methods' tests, written without the scenario and noise plugins."""

import numpy as np

from doabench import ULA, Array
from tests.draws import complex_normal

CIRCLE = 2 * np.pi * np.arange(8) / 8
ARRAYS = {
    "ula4": ULA(4),
    "ula8": ULA(8),
    "quarter_wavelength": ULA(8, 0.25),
    "nested": Array(-0.5 * np.array([0, 1, 2, 3, 7, 11])),
    "coprime": Array(-0.5 * np.array([0, 2, 3, 4, 6, 9])),
    "line_along_y": Array([(0.3, 0.5 * n) for n in range(6)]),
    "uca": Array(0.65 * np.column_stack([np.cos(CIRCLE), np.sin(CIRCLE)])),
    "scattered": Array(np.random.default_rng(1).uniform(0, 2, (7, 2))),
}


def simulate(array, doa_deg, snr_db, *, seed=0, snapshots=200, impulses=0.05, coherent=False):
    """Gaussian sources over unit noise, of which a share `impulses` has variance 20. snr_db may be one a source."""
    rng = np.random.default_rng(seed)
    waveforms = complex_normal(rng, len(doa_deg), snapshots)
    if coherent:
        waveforms = waveforms[:1] * np.exp(2j * np.pi * rng.random((len(doa_deg), 1)))
    noise = complex_normal(rng, array.sensors, snapshots)
    noise *= np.where(rng.random(noise.shape) < impulses, np.sqrt(20), 1)
    return array.steering(doa_deg) @ (waveforms * 10 ** (np.reshape(snr_db, (-1, 1)) / 20)) + noise


def random_angles(rng, array, sources, separation_deg=15):
    """Ascending, and 25 degrees or more from the sector's ends."""
    low, high = array.sector_deg
    offsets = np.sort(rng.uniform(low + 25, high - 25 - separation_deg * (sources - 1), sources))
    return offsets + separation_deg * np.arange(sources)
