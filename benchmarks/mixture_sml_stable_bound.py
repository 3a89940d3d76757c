"""How far the true stochastic bound lies above the deterministic CRB on the paper's scene in alpha-stable noise.

    python -m benchmarks.mixture_sml_stable_bound

As mixture_sml_bound.py, but the score is sampled, and the noise's law and the source covariance are known, which can
only lower the bound. Squares are products of two independent chains, so the chains' own noise cancels.
"""

import argparse

import numpy as np

from benchmarks.sampled_mixture import SampledMixture
from benchmarks.timing import PAPER
from doabench.bounds import trial_bounds
from doabench.registry import Registry
from doabench_plugins.estimators.mixture_sml import MixtureSML

TEXTURE_DRAWS = 10_000_000


def binned(textures: np.ndarray, width: float) -> tuple[np.ndarray, np.ndarray]:
    """Weights and variances. A bin is `width` wide in the logarithm at the median, and wider far from it."""
    logs = np.log(textures)
    _, bins, counts = np.unique(
        np.floor(np.arcsinh(logs - np.median(logs)) / width), return_inverse=True, return_counts=True
    )
    return counts / counts.sum(), np.exp(np.bincount(bins, logs) / counts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    defaults = {"alpha": 1.3, "snr-db": 10.0, "trials": 2000, "seed": 0, "sweeps": 30, "bin-width": 0.1}
    for name, default in defaults.items():
        parser.add_argument(f"--{name}", type=type(default), default=default)
    given = parser.parse_args()

    registry, rng, problem = Registry.load(), np.random.default_rng(given.seed), PAPER.problem
    noise = registry.get("noise", "alpha_stable").build({"alpha": given.alpha})
    scenario = registry.get("scenario", "far_field").build({"snr_db": given.snr_db})
    scene = scenario.simulate(rng, problem.array, range(given.trials))
    snapshots = scene.signal + noise.sample(rng, scene.signal.shape)
    law = binned(noise.textures(rng, (TEXTURE_DRAWS,)), given.bin_width)
    model = SampledMixture(problem.array, scene.doa_deg[0], scene.source_covariance, *law)

    chains = np.array([[model.angle_scores(trial, rng, given.sweeps) for trial in snapshots] for _ in range(2)])
    products = np.einsum("kti,ktj->ij", *chains) / given.trials
    inverse = np.linalg.inv((products + products.T) / 2)
    efficient_squares = (chains.sum(axis=2) @ inverse).prod(axis=0)
    errors_deg = np.array([MixtureSML().estimate(trial, problem).doa_deg for trial in snapshots]) - scene.doa_deg
    ratios = {
        "bound": inverse.diagonal() / trial_bounds(problem.array, scene, noise).crb_deg2.mean(axis=0),
        "mixture_sml over efficient": (errors_deg**2).sum(axis=0) / efficient_squares.sum(axis=0),
    }
    print("dB: mean (weak, strong)")
    for name, ratio in ratios.items():
        weak, strong = 10 * np.log10(ratio)
        print(f"{name} {(weak + strong) / 2:.2f} ({weak:.2f}, {strong:.2f})")


if __name__ == "__main__":
    main()
