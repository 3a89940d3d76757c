"""Prints the measurements in docs/paper.md: python benchmarks/paper_claims.py [key=value ...]

The overrides go to every experiment, as in `trials=1000 workers=1`.
"""

import sys

import numpy as np
import xarray as xr

import doabench
from doabench.figures.curves import rmse_curves
from doabench.score import errors_deg


def within(ds: xr.Dataset, limit_deg: float) -> xr.DataArray:
    """The number of trials with every source this close to the truth."""
    return (abs(errors_deg(ds)) <= limit_deg).all("source").sum("trial")


def drawn_to_strong_source(ds: xr.Dataset, limit_deg: float = 5) -> xr.DataArray:
    """The number of trials with both estimates this close to the second source."""
    return (abs(ds.estimate_deg - ds.doa_deg.isel(source=1, drop=True)) <= limit_deg).all("source").sum("trial")


def iterations_to_settle(ds: xr.Dataset, limit_deg: float = 0.1) -> xr.DataArray:
    """For each trial, the first iteration from which both angles stay this close to their final values."""
    away = (abs(ds.trace_deg - ds.estimate_deg) > limit_deg).any("source")
    return (ds.iteration * away).max("iteration") + 1


def excess_db(ds: xr.Dataset) -> xr.DataArray:
    """The leaderboard's excess over the CRB, before it is averaged over sources and conditions."""
    return 10 * np.log10((errors_deg(ds) ** 2 / ds.crb_deg2).mean("trial"))


def show(title: str, values: xr.DataArray) -> None:
    columns = [dim for dim in ("estimator", "source") if dim in values.dims]
    table = values.to_series()
    table = table.unstack(columns, sort=False) if values.ndim > len(columns) else table.to_frame("").T
    print(f"\n{title}\n{table.to_string(float_format='{:.3g}'.format)}")


def main(overrides: list[str]) -> None:
    def run(experiment: str) -> xr.Dataset:
        ds = doabench.run(experiment, overrides)
        failed = int(rmse_curves(ds).failed.sum())
        print(f"\n=== {experiment}: {ds.sizes['trial']} trials a condition, {failed} failed in all")
        return ds

    ds = run("paper/global_search")
    show("Both estimates within 5 degrees of the strong source", drawn_to_strong_source(ds))
    ds = run("paper/convergence")
    show("Median iterations to settle", iterations_to_settle(ds).median("trial"))
    show("Median microseconds an iteration", (1e6 * ds.seconds / ds.iterations).median("trial"))
    ds = run("paper/good_start")
    show("Within 2 degrees", within(ds, 2))
    show("RMSE, degrees", rmse_curves(ds).rmse_deg)
    ds = run("paper/bad_start")
    show("Within 2 degrees", within(ds, 2))
    show("Median estimate, degrees", ds.estimate_deg.median("trial"))
    show("Within 5 degrees", within(run("paper/coherent"), 5))
    show("Excess over the CRB, dB", excess_db(run("paper/rmse")))
    ds = run("paper/mismatch")
    for limit_deg in (1, 2, 5):
        show(f"Within {limit_deg} degrees", within(ds, limit_deg))
    for experiment in ("beyond_paper/starts", "beyond_paper/alpha_stable"):
        ds = run(experiment)
        show("Excess over the CRB, dB", excess_db(ds))
        show("More than 5 degrees off", ds.sizes["trial"] - within(ds, 5))


if __name__ == "__main__":
    main(sys.argv[1:])
