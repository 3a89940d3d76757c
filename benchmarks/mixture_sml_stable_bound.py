"""How far the true stochastic bound lies above the deterministic CRB on the paper's scene in alpha-stable noise.

    python -m benchmarks.mixture_sml_stable_bound

As mixture_sml_bound.py, but the score is sampled, and the noise's law and the source covariance are known, which can
only lower the bound. Squares are products of two independent chains, so the chains' own noise cancels.
"""

import argparse

import numpy as np

from benchmarks.efficiency import PaperTrials
from benchmarks.sampled_mixture import SampledMixture
from doabench.registry import Registry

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

    rng = np.random.default_rng(given.seed)
    noise = Registry.load().get("noise", "alpha_stable").build({"alpha": given.alpha})
    paper = PaperTrials(noise, given.snr_db, given.trials, rng)
    law = binned(noise.textures(rng, (TEXTURE_DRAWS,)), given.bin_width)
    model = SampledMixture(paper.array, paper.doa_deg, paper.source_covariance, *law)

    chains = np.array([[model.angle_scores(trial, rng, given.sweeps) for trial in paper.snapshots] for _ in range(2)])
    products = np.einsum("kti,ktj->ij", *chains) / given.trials
    inverse = np.linalg.inv((products + products.T) / 2)
    efficient_squares = (chains.sum(axis=2) @ inverse).prod(axis=0)
    print("dB: mean (weak, strong)")
    print("bound", paper.over_crb(inverse.diagonal()))
    print("mixture_sml over efficient", paper.mixture_sml_over(efficient_squares))


if __name__ == "__main__":
    main()
