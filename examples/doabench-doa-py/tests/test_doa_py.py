import numpy as np
import pytest

import doabench
from doabench.testing import check_estimator


@pytest.mark.filterwarnings("error::doabench.testing.ContractWarning")
@pytest.mark.parametrize("name", ["doa_py_root_music", "doa_py_esprit"])
def test_keeps_the_contract(name):
    check_estimator(name)


def test_declines_an_uneven_line():
    array = doabench.Array([0, 0.5, 1.5, 3])
    snapshots = array.steering([70]) @ np.exp(1j * np.arange(20))[None]
    with pytest.raises(doabench.UserError, match="uniform line"):
        doabench.estimate(snapshots, 1, "doa_py_esprit", array=array)
