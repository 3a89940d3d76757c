"""How far the true stochastic bound lies above the deterministic CRB on the paper's scene in its mixture noise.

    python -m benchmarks.mixture_sml_bound

The Fisher information is the covariance of the exact likelihood's score, over simulated snapshots. The angles, the
source covariance and the noise's weights and variances are all unknown. `mixture_sml` runs on the same trials beside
the efficient estimate, the truth plus the inverse information times the score, which makes their gap precise.
"""

import argparse

import numpy as np

from benchmarks.exact_mixture import ExactMixture
from benchmarks.timing import PAPER
from doabench.bounds import trial_bounds
from doabench.registry import Registry
from doabench_plugins.estimators.mixture_sml import MixtureSML

SNRS_DB = (-5, 0, 10, 30)
CORRELATIONS = [4, 5]  # their places among the scores of two sources


def excesses_db(snr_db: float, trials: int, seed: int) -> dict[str, np.ndarray]:
    """For each source: both bounds over the deterministic CRB, and the estimator's MSE over the efficient one's."""
    registry, rng, problem = Registry.load(), np.random.default_rng(seed), PAPER.problem
    noise = registry.get("noise", "gaussian_mixture").build({})
    scene = registry.get("scenario", "far_field").build({"snr_db": snr_db}).simulate(rng, problem.array, range(trials))
    snapshots = scene.signal + noise.sample(rng, scene.signal.shape)
    crb_deg2 = trial_bounds(problem.array, scene, noise).crb_deg2
    law = np.array(noise.weights, float), np.array(noise.variances, float)
    exact = ExactMixture(problem.array, scene.doa_deg[0], scene.source_covariance, *law)

    scores = np.array([exact.scores(trial) for trial in snapshots])
    information = np.einsum("kti,ktj->ij", scores, scores) / trials
    known = np.delete(np.arange(len(information)), CORRELATIONS)
    inverse = np.linalg.inv(information[np.ix_(known, known)])[:2]
    efficient_deg = scores.sum(axis=1)[:, known] @ inverse.T
    errors_deg = np.array([MixtureSML().estimate(trial, problem).doa_deg for trial in snapshots]) - scene.doa_deg
    return {
        "bound": 10 * np.log10(np.linalg.inv(information).diagonal()[:2] / crb_deg2.mean(axis=0)),
        "bound if uncorrelated": 10 * np.log10(inverse.diagonal() / crb_deg2.mean(axis=0)),
        "mixture_sml over efficient": 10 * np.log10((errors_deg**2).sum(axis=0) / (efficient_deg**2).sum(axis=0)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--trials", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print("dB: mean (weak, strong)")
    for snr_db in SNRS_DB:
        row = excesses_db(snr_db, arguments.trials, arguments.seed)
        cells = [f"{name} {value.mean():.2f} ({value[0]:.2f}, {value[1]:.2f})" for name, value in row.items()]
        print(f"{snr_db:3d} dB: {'; '.join(cells)}", flush=True)


if __name__ == "__main__":
    main()
