"""What is stored is renewed by an edit that can change it, and by no other."""

import pytest

from adsg_bench.plugins.stamp import ROOT, source_digest, stamped_files

pytestmark = pytest.mark.slow

SOURCE = """
def refusal(loss):
    if loss == "hinge":
        warn("slow")
        raise ValueError(f"not {loss}")
    return "it is too large" if loss == "huber" else None

def split(line):
    return line.split(",")
"""


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("not {loss}", "{loss!r} will not do", False),
        ("slow", "this takes long", False),
        ("it is too large", "too large", False),
        ("def split(line):", 'def split(line):\n    """Words."""  # and more', False),
        ('"hinge"', '"squared"', True),
        ('"huber"', '"squared"', True),
        ("ValueError", "TypeError", True),
        ('","', '";"', True),
    ],
)
def test_only_words_for_people_are_left_out(old, new, matters):
    assert old in SOURCE
    assert (source_digest(SOURCE.replace(old, new)) != source_digest(SOURCE)) == matters


def covered(file):
    return {path.relative_to(ROOT).as_posix() for path in stamped_files(ROOT / file)}


def test_a_methods_stamp_has_its_kernels_but_no_other_method_and_no_certificate():
    files = covered("solvers/svrg.py")
    kernels = {"solvers/kernels/variance_reduced/lazy.py", "native/matrix.py", "native/lanes.py"}
    assert kernels | {"solvers/sampling.py", "problems/gradient.py"} <= files
    left_out = "solvers/adsg.py", "problems/duality", "problems/inputs.py", "plugins", "runner"
    assert [file for file in files if file.startswith(left_out)] == []


def test_the_stamp_of_the_search_for_the_optimum_has_the_certificate():
    assert "problems/duality/repair.py" in covered("problems/reference/__init__.py")


def test_a_formats_stamp_has_its_whole_parser():
    assert "datasets/formats/libsvm/scanner.py" in covered("datasets/formats/libsvm/__init__.py")
    assert "datasets/numerals.py" in covered("datasets/formats/csv/__init__.py")
    assert "problems/inputs.py" in covered("datasets/formats/npz.py")
    assert "datasets/download/transfer.py" not in covered("datasets/formats/libsvm/__init__.py")
    assert "datasets/catalogue.py" not in covered("datasets/download/dorothea.py")


def test_an_edit_to_a_parser_reaches_cached_data(checkout):
    (checkout.work / "table.csv").write_text("a,y\n1,2\n3,4\n")
    script = """
        from adsg_bench.datasets import Source, describe, load
        source = Source(path="table.csv", transform="bias")
        print(describe(source).cached, load(source).y.tolist())
    """
    assert checkout.python(script) == "False [2.0, 4.0]"
    assert checkout.python(script) == "True [2.0, 4.0]"
    with (checkout.root / "datasets/formats/csv/reader.py").open("a", encoding="utf-8") as file:
        file.write("\nusual = read\n")
        file.write("read = lambda *given: (rows := usual(*given))._replace(labels=-rows.labels)\n")
    assert checkout.python(script) == "False [-2.0, -4.0]"


def test_a_reworded_message_keeps_stored_trials_and_a_new_step_does_not(checkout):
    script = """
        from pathlib import Path
        from adsg_bench.runner import run
        config = {"dataset": "digits-sparse", "problem": {"l2": 0.1}, "solvers": ["pg"]}
        run(config, passes=2, trials=1, out="out", plot=False)
        print(len(list(Path("out/trials").glob("*.parquet"))))
    """
    assert checkout.python(script) == "1"
    checkout.edit("solvers/parameters.py", "give step or step_scale, not both", "give only one")
    checkout.edit("solvers/needs.py", "it can start only from 0", "it must start from 0")
    checkout.edit("problems/composite.py", "intercept must be true or false", "say true or false")
    assert checkout.python(script) == "1"
    checkout.edit("solvers/parameters.py", "self.step_scale / problem.smoothness()", "0.5")
    assert checkout.python(script) == "2"
