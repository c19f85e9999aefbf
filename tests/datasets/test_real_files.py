import bz2

import numpy as np
import pytest
from sklearn.datasets import load_svmlight_file

from adsg_bench.datasets import DataError, Source, load

from . import plain

REFUSED = {
    "inconsistentNumLabels.txt": "line 2: .*multi-label",
    "multilabel.txt": "line 2: .*multi-label",
    "multioutput.txt": "line 2: .*multi-label",
    "noLabels.txt": "line 2: .*no label",
    "svmlight_invalid.txt": "line 1: the label 'python'",
    "svmlight_multilabel.txt": "line 2: .*multi-label",
}


def test_other_readers_test_files(real_data):
    files = sorted(real_data.glob("format/*/*"))
    assert set(REFUSED) < {file.name for file in files}
    for file in files:
        if file.name in REFUSED:
            with pytest.raises(DataError, match=REFUSED[file.name]):
                load(Source(path=file))
        else:
            assert plain.contents(load(Source(path=file))) == plain.parse(file.read_bytes()), file


@pytest.mark.parametrize("name", ["leu", "w8a", "url-4k", "real-sim-3k", "housing_scale"])
def test_real_sets_equal_scikit_learns(real_data, name):
    data = load(Source(path=real_data / f"{name}.bz2"))
    with bz2.open(real_data / f"{name}.bz2") as file:
        A, y = load_svmlight_file(file)
    assert (data.name, data.A.shape) == (name, A.shape)
    assert data.copy_of == ("leukemia" if name == "leu" else None)
    assert not (data.A - A).nnz
    np.testing.assert_array_equal(data.y, y)
