import shutil
from types import SimpleNamespace

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from adsg_bench.runner import run
from adsg_bench.runner.cli import main

CONFIG = {
    "dataset": {"name": "synthetic-gisette", "rows": 200, "columns": 30, "normalize": "rows"},
    "problem": {"name": "lasso", "loss": "squared", "l1": 2e-3},
    "budget": {"passes": 20},
    "trials": 5,
    "solvers": ["svrg", "pg", {"name": "rbcd", "blocks": 10, "active_set": True}],
}


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    run(CONFIG, out=folder, plot=False)
    return folder


@pytest.fixture
def command(capsys):
    def command(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as end:
            main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        return SimpleNamespace(status=end.value.code, out=out, err=err)

    return command


@pytest.fixture
def saved(original, command, tmp_path):
    file = tmp_path / "baseline.yaml"
    assert command("baseline", original, "--out", file).status == 0
    return file


@pytest.fixture
def rerun(tmp_path):
    """Runs the config with some keys changed."""

    def rerun(folder="rerun", **changes):
        run(CONFIG | changes, out=tmp_path / folder, plot=False)
        return tmp_path / folder

    return rerun


@pytest.fixture
def edited(original, tmp_path):
    """The original results, with one solver's rows passed through a function."""

    def edited(label, change):
        folder = shutil.copytree(original, tmp_path / "edited")
        table = pq.read_table(folder / "curves.parquet")
        frame = table.to_pandas()
        own = frame["solver"] == label
        frame = pd.concat([frame[~own], change(frame[own])])
        table = pa.Table.from_pandas(frame, table.schema, preserve_index=False)
        pq.write_table(table, folder / "curves.parquet")
        return folder

    return edited
