"""The shipped configs give the papers' published curves on real data."""

import numpy as np
import pandas as pd
import pytest

from adsg_bench.plots import read
from adsg_bench.plots.claims import judge
from adsg_bench.runner import run
from adsg_bench.runner.config.document import read_document
from adsg_bench.runner.shipped import shipped_configs


def first_figure(name, keep):
    """A shipped config with its main reading alone, and the problems that `keep` accepts."""
    file = shipped_configs()[name]
    config = read_document(file).plain()
    main = next(iter(config["readings"]))
    config["readings"] = {main: config["readings"][main]}
    config["published"]["path"] = file.parent / config["published"]["path"]
    for section in [config, *config["dataset"]]:
        if isinstance(section, dict):
            section["problem"] = list(filter(keep, section["problem"]))
    for key in ("figures", "tables", "claims", "profiles"):
        del config[key]
    return config | {"figures": [{"name": "passes"}], "reference": {"seconds": 20}}


@pytest.mark.parametrize("problem", ["l1l2-logistic", "ridge"])
def test_adsg_figure_1_on_a_stand_in_for_news20(problem, real_data, tmp_path):
    config = first_figure("adsg_fig1", lambda each: each["name"] == problem)
    data = f"news20={real_data / 'news20-like.bz2'}"
    curves = run(config, out=tmp_path, only="news20", dataset=data, passes=60, trials=1, plot=False)
    published = pd.read_csv(config["published"]["path"], comment="#")
    theirs = published.query("data == 'news20' and problem == @problem and passes == 60")
    ours = curves[curves["passes"] >= 60].groupby("solver")["relative_suboptimality"].first()
    apart = np.log10(ours / theirs.set_index("solver")["relative_suboptimality"]).abs()
    assert set(apart.dropna().index) == {"ADSG", "Katyusha", "SVRG", "MRBCD"}
    assert apart.max() < 0.5, apart


def test_approx_figure_2_on_dorothea(real_data, tmp_path):
    config = first_figure("approx_fig2", lambda each: "solvers" not in each)
    config["dataset"] = {"path": real_data / "dorothea-train.bz2", "role": "dorothea"}
    config["dataset"]["solvers"] = {"SPCDM": {"threads": 1}, "APPROX": {"threads": 1}}
    run(config, out=tmp_path, passes=1000, trials=1, plot=False)
    apart = judge(read(tmp_path)).set_index("solver")["measured"]
    assert set(apart.index) == {"Gradient", "Accelerated gradient", "SPCDM", "APPROX"}
    assert apart.max() < 0.1, apart
