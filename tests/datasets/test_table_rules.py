"""The rules for a table's columns and rows are the same in every format, and none is silent."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import io, sparse

from adsg_bench.datasets import DataError, Source, describe, keep, load

from .savers import MATRIX_SAVERS, SAVERS

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def loaded(capsys):
    """Loads a source and gives its notices too, which must be the same from the cache."""

    def loaded(**keys):
        data = load(Source(**keys))
        said = capsys.readouterr().err
        assert describe(Source(**keys)).cached
        assert load(Source(**keys)).checksum == data.checksum
        assert capsys.readouterr().err == said
        return data, said

    return loaded


def text(content, name="t.csv"):
    Path(name).write_text(content.replace(" / ", "\n") + "\n", encoding="utf-8")
    return name


def cells(data):
    return np.c_[data.A.toarray(), data.y].tolist()


def random_table(seed, only_numbers):
    """A frame with a few missing values, and the matrix and labels of its whole rows."""
    rng = np.random.default_rng(seed)
    n = rng.integers(14, 30)
    columns = {
        "mass": rng.normal(size=n).round(rng.integers(1, 6)) * (rng.random(n) < 0.8),
        "day count": rng.integers(-3, 2000, n),
        "out": rng.normal(size=n).round(2),
    }
    if not only_numbers:
        columns["wet"] = rng.random(n) < 0.5
        columns["größe"] = rng.choice(["low", "very high", "süß"], n)
        columns["out"] = rng.choice(["ash", "red oak"], n)
    frame = pd.DataFrame(columns)[rng.permutation(list(columns))]
    for name in rng.choice([name for name in frame if name != "wet"], rng.integers(0, 3)):
        frame[name] = frame[name].where(np.arange(n) != rng.integers(n))
    whole = frame.dropna()
    parts = [
        pd.get_dummies(column) if name == "größe" else column
        for name, column in whole.drop(columns="out").items()
    ]
    y = whole["out"] if only_numbers else whole["out"] == "red oak"
    return frame, pd.concat([*parts, y], axis=1).to_numpy(float).tolist()


@pytest.mark.parametrize("way", SAVERS | MATRIX_SAVERS)
def test_a_random_table_gives_the_same_rows_however_it_is_saved(way, loaded):
    for seed in range(2):
        frame, expected = random_table([seed, len(way)], way in MATRIX_SAVERS)
        keys = {"target": "out"} | (SAVERS | MATRIX_SAVERS)[way](frame)
        data, said = loaded(**keys, missing="drop")
        assert cells(data) == expected
        assert ("holds texts" in said) == (way in SAVERS)
        if len(expected) < len(frame):
            assert f"leaves out {len(frame) - len(expected)} of {len(frame)} rows" in said
            with pytest.raises(DataError, match="`missing: drop`"):
                load(Source(**keys))


@pytest.mark.parametrize("way", SAVERS)
def test_a_test_table_gets_the_columns_of_the_training_table(way, loaded):
    frame, expected = random_table(len(way), False)
    frame = frame.dropna()
    rows = np.flatnonzero(frame["größe"] != "low")[:3]
    Path("test").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir("test")
        test = Source(**SAVERS[way](frame.iloc[rows])).resolved(Path("test"))
    data, _ = loaded(**{"target": "out"} | SAVERS[way](frame), test=test)
    assert cells(data.test) == [expected[row] for row in rows]


INDEXED = pd.DataFrame({"a": [5, 3, 9], "y": [0.1, 0.2, 0.3]})


@pytest.mark.parametrize("name", ["rownames", "row.names", "row_names", "index", "Unnamed: 0"])
def test_a_row_index_is_left_out_in_any_place_and_format(name, loaded):
    for place in range(3):
        frame = INDEXED.copy()
        frame.insert(place, name, [1, 2, 3])
        frame.to_csv("t.csv", index=False)
        frame.to_parquet("t.parquet")
        np.savez(
            "t.npz",
            X=frame.drop(columns="y"),
            y=frame["y"],
            feature_names=[*frame.drop(columns="y")],
        )
        for path in ("t.csv", "t.parquet", "t.npz", keep(frame), keep(pa.table(frame))):
            data, said = loaded(path=path)
            assert (cells(data), data.features) == (INDEXED.to_numpy().tolist(), ("a",))
            assert f"{name!r} is left out as a row index" in said


NO_HEADER = {"format": {"name": "csv", "header": False}, "target": 3}
WEKA = "@relation r / @attribute {} / @attribute k {} / @data / {}"
SHUFFLED = [[7 * row % 10 + 1, row % 2] for row in range(10)]
SPECTRA = "wood,400,410 / ash,.1,.2 / oak,.2,.1 / ash,.3,.1"


@pytest.mark.parametrize(
    ("content", "keys", "expected", "notice"),
    [
        (",a,y / 0,5,1 / 1,3,2 / 0,4,3", {}, [[5, 1], [3, 2], [4, 3]], "row index"),
        ("index,y / 1.5,1 / 1.3,2", {}, [[1.5, 1], [1.3, 2]], "'index' is named like.*`ignore`"),
        ("userId,y / 9,1 / 4,2", {}, [[9, 1], [4, 2]], "'userId' is named like an ID.*`ignore`"),
        ("t,y / 1,1 / 2,0 / 5,1", {}, [[1, 1], [2, 0], [5, 1]], "'t' only counts up.*`ignore`"),
        ("acid,y / 9,1 / 4,2", {}, [[9, 1], [4, 2]], "^$"),
        ('"a" "b" "y" / "2" 5 1 1 / "7" 6 2 0', {}, [[5, 1, 1], [6, 2, 0]], "row index"),
        ("a b y / 2 5 1 1 / 7 6 2 0", {}, [[5, 1, 1], [6, 2, 0]], "row index"),
        (",0,1 / 0,5,1 / 1,6,0", {"target": -1}, [[5, 1], [6, 0]], "row index"),
        (
            SPECTRA,
            {"target": 1},
            [[400, 410, 2], [0.1, 0.2, 0], [0.2, 0.1, 1], [0.3, 0.1, 0]],
            "line 1 is taken for a sample.*header: true",
        ),
        (SPECTRA, {"target": "wood"}, [[0.1, 0.2, 0], [0.2, 0.1, 1], [0.3, 0.1, 0]], "^$"),
        *[
            (
                "True,False,yes / False,True,no / True,True,yes",
                keys,
                [[1, 0, 1], [0, 1, 0], [1, 1, 1]],
                notice,
            )
            for keys, notice in [(NO_HEADER, "^$"), ({"target": 3}, "taken for a sample")]
        ],
        ("id,a,y / # 1,5,1 / # 2,3,0", {"ignore": "id"}, [[5, 1], [3, 0]], "^$"),
        ("id,a,y / # 1,5,1 / b,3,0", {"ignore": [1]}, [[5, 1], [3, 0]], "^$"),
        ("a,y / # 5,1 / 3,0", {}, [[3, 0]], "line 2.*comments: false"),
        ("Survey / a,y / 3,0 / a,y / 1,1", {}, [[3, 0], [1, 1]], "(?s)title.*repeat"),
        ("a,y / T,1 / F,2", {}, [[1, 1], [0, 2]], "^$"),
        ("g,y / AA,1 / aa,2 / AA,3", {}, [[1, 0, 1], [0, 1, 2], [1, 0, 3]], "'AA' and 'aa'"),
        ("c,class / x,y / b,n / x,n", {}, [[0, 1, 1], [1, 0, 0], [0, 1, 0]], "holds texts"),
        ("p,q / x,e / b,n / x,n", {"target": 2}, [[0, 1, 0], [1, 0, 1], [0, 1, 1]], "header: f"),
        ("a,y / ?,1 / 2,NA / 3,0", {"missing": "drop"}, [[3, 0]], "leaves out 2 of 3 rows"),
        ("a,y / 2,2020-01-02 / 1,2020-01-01", {}, [[2, 1], [1, 0]], "labels are dates"),
        ("a,y / 5,1 / 3,0 / 4,1 / 12,2", {}, [[5, 1], [3, 0], [4, 1], [12, 2]], "sums.*`rows: 3`"),
        (
            "n,a,y / p,5,1 / q,3,0 / r,2,1 / Mean,3.333,0.6667 / SD,1.5,0.6",
            {"ignore": "n"},
            [[5, 1], [3, 0], [2, 1], [3.333, 0.6667], [1.5, 0.6]],
            "line 5.*means.*`rows: 3`",
        ),
        ("X,y / " + " / ".join(f"{x},{y}" for x, y in SHUFFLED), {}, SHUFFLED, "another order"),
        ("a,y / 5,AA / 3,Aa / 4,b", {}, [[5, 0], [3, 0], [4, 1]], "'AA', 'Aa'.*one class"),
        (WEKA.format("y real", "{p}", "5,p / 3,p"), {}, [[1, 5], [1, 3]], "not the last"),
        (WEKA.format("a real", "{1,more}", "5,1 / 3,more"), {}, [[5, 0], [3, 1]], ""),
        (WEKA.format("a {NA,EU}", "real", "NA,1 / EU,0"), {}, [[0, 1, 1], [1, 0, 0]], "'NA'"),
        (
            WEKA.format("a {1,2,3}", "real", "3,1 / 1,0 / 2,0"),
            {},
            [[3, 1], [1, 0], [2, 0]],
            "'a' is declared to hold categories",
        ),
        ("a,b, / 5,2,1 / 3,4,0", {"target": -1}, [[5, 2, 1], [3, 4, 0]], "^$"),
        ('"a","y","" / 5,1,2 / 3,0,4', {}, [[5, 2, 1], [3, 4, 0]], "column 3 has no name"),
        ("a,y,, / 5,1,, / 3,0,,see / 4,1,,", {"ignore": 4}, [[5, 1], [3, 0], [4, 1]], "^$"),
        ("# made on a monday / 5 1 / 3 0", {"target": 2}, [[5, 1], [3, 0]], "for a sample"),
        ("% made on a monday / % a y / 5 1 / 3 0", {}, [[5, 1], [3, 0]], "^$"),
        (
            "a,y / Fiat,5,1 / Audi,3,0",
            {"format": {"name": "csv", "row_names": True}},
            [[5, 1], [3, 0]],
            "row index",
        ),
        (
            "a,'the y' / 5,'u, v' / 3,'it\\'s'",
            {"format": {"name": "csv", "quote": "'"}, "target": "the y"},
            [[5, 1], [3, 0]],
            "^$",
        ),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_what_is_read_and_said(loaded, content, keys, expected, notice):
    data, said = loaded(path=text(content), **keys)
    assert cells(data) == expected
    assert re.search(notice, said)


@pytest.mark.parametrize(
    ("content", "keys", "cause"),
    [
        ("NA,NA,yes / 1,2,no / 3,4,yes", NO_HEADER, "line 1.*`missing: drop`"),
        ("NA,NA,yes / 1,2,no / 3,4,yes", {"target": 3}, "line 1.*`missing: drop`"),
        ("a,y / 1,1 / low,0 / low,1 / 1,1", {}, "line 3.*'low' is text.*numbers too.*`ignore`"),
        ("a,y / 2020-01-01,1 / 2020-01-01,0", {}, "date or a time.*`ignore`"),
        ("a,y / 5%,1 / 5%,0 / 5%,1", {}, "plain numbers.*`ignore`"),
        ("a,b,y / 1,,1 / 2,,0", {"missing": "drop"}, "'b'.*no value at all.*`ignore`"),
        ("a,b,y / 1,,1 / ,2,0", {"missing": "drop"}, "every row.*`ignore`"),
        ("a,y / inf,1 / 1,0", {"missing": "drop"}, "infinite"),
        ("a,y, / 5,1, / 3,0,see", {}, "column 3.*a note.*`ignore`"),
        ("a,y, / 5,1, / 3,5,0,", {}, "line 3.*decimal comma"),
        ("a,y, / 5,1, / 3,0,7", {}, "column 3.*no name.*`ignore`"),
        ("a,y / Fiat,5,1 / Audi,3,0", {}, "row_names: true"),
        ("a,y / 5,'u, v' / 3,w", {}, 'quote: "\'"'),
        (",1,2 / 0,5,1 / 1,3,0", {"target": -1}, "line 1 is taken for a sample.*header: true"),
        ("2019,2020 / 5,1 / 3,0", {"target": 2020}, "no column 2020.*header: true"),
        ("index,y / 5,1 / 2,0", {}, "no column of features.*rename it"),
        ("@relation r / @attribute a real / @attribute b real / @data / 1,2,{3}", {}, "weight"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_what_is_refused(content, keys, cause):
    with pytest.raises(DataError, match=cause):
        load(Source(path=text(content), **keys))


def test_dates_in_parquet_are_never_fitted_as_numbers(loaded):
    frame = pd.DataFrame({"a": [3, 1], "y": pd.to_datetime(["2020-01-02", "2020-01-01"])})
    frame.to_parquet("t.parquet")
    data, said = loaded(path="t.parquet")
    assert (data.y.tolist(), "the labels are dates" in said) == ([1, 0], True)
    with pytest.raises(DataError, match=r"'y'.*date or a time.*`ignore`"):
        load(Source(path="t.parquet", target="a"))


def test_durations_as_labels_are_numbers_in_a_unit_that_is_told(loaded):
    data, said = loaded(path=keep([[3], [1]], np.array([90, 5], "m8[s]")))
    assert (data.y.tolist(), "are read in s" in said) == ([90, 5], True)


def test_a_file_in_the_place_of_a_frame_inherits_none_of_its_columns():
    frame = Source(path=keep(INDEXED, target="a"), target="a")
    assert Source(path="t.npz").prepared_like(frame).target is None


def test_the_first_of_two_structs_is_taken_with_a_notice(loaded):
    io.savemat("t.mat", {"train": {"X": A, "y": Y}, "test": {"X": 2 * A, "y": Y}})
    data, said = loaded(
        path="t.mat", test={"path": "t.mat", "matrix": "test.X", "target": "test.y"}
    )
    assert (cells(data), data.test.A[0, 0]) == (ROWS, 8)
    assert said.count("'train.X', 'train.y' are taken") == 1


def test_missing_drop_hides_no_other_fault_of_an_array():
    rows = list(np.ma.masked_equal(A, 3))
    assert cells(load(Source(path=keep(rows, Y, missing="drop")))) == ROWS[:2]
    with pytest.raises(DataError, match="complex"):
        keep(A * 1j, Y, missing="drop")


def test_labels_in_another_order_than_the_frame_get_a_notice(loaded):
    assert "another order" in loaded(path=keep(INDEXED[["a"]], INDEXED["y"][::-1]))[1]


@pytest.mark.parametrize("value", ["1,5", "1.5D+02"])
def test_matrix_market_takes_no_part_of_a_number_for_the_whole(value):
    content = f"%%MatrixMarket matrix coordinate real general / 2 1 1 / 1 1 {value}"
    with pytest.raises(DataError, match="line 3"):
        load(Source(path=text(content, "t.mtx"), labels=text("1 / 0", "y.txt")))


def test_arff_with_sparse_rows_texts_and_nominal_numbers(loaded):
    header = (
        "@RELATION r / @ATTRIBUTE 'the name' string / @attribute a REAL / "
        "@attribute doors {2, 5more} / @attribute play {no,yes} / @DATA / "
    )
    rows = "'O\\'Neil, J', 1.5, 5more, yes % a remark / {0 x, 1 -2}"
    data, said = loaded(path=text(header + rows, "t.txt"), ignore="the name")
    assert cells(data) == [[1.5, 0, 1, 1], [-2, 1, 0, 0]]
    assert data.features == ("a", "doors=2", "doors=5more")
    assert "the last column, 'play', is taken for the labels" in said


def test_a_workbook_names_its_sheets_and_reads_numbers_that_are_texts(loaded):
    with pd.ExcelWriter("t.xlsx") as book:
        INDEXED.to_excel(book, sheet_name="large", index=False)
        small = pd.DataFrame({"a": ["1,5", 1.234], "y": [True, False]})
        small.to_excel(book, sheet_name="small", index=False)
    assert "'large' is read, and not 'small'" in loaded(path="t.xlsx")[1]
    data, said = loaded(path="t.xlsx", format={"name": "xlsx", "sheet": "small"})
    assert (cells(data), said) == ([[1.5, 1], [1.234, 0]], "")
    with pytest.raises(DataError, match="no `sheet` 3; it has 'large', 'small'"):
        load(Source(path="t.xlsx", format={"name": "xlsx", "sheet": 3}))


A, Y = np.array([[4.0, 0], [1, 2], [3, 1]]), np.array([1.0, 0, 1])
ROWS = np.c_[A, Y].tolist()
SAVE = {
    "t.npz": lambda **arrays: np.savez("t.npz", **arrays),
    "t.mat": lambda **arrays: io.savemat("t.mat", arrays),
}


@pytest.mark.parametrize("path", SAVE)
def test_columns_that_are_saved_apart_are_not_left_out_in_silence(path, loaded):
    SAVE[path](x=A[:, :1], age=A[:, 1:2], y=Y)
    data, said = loaded(path=path)
    assert data.A.shape == (len(Y), 1)
    assert "'x' is the only feature, without 'age'" in said


@pytest.mark.parametrize("path", SAVE)
def test_arrays_are_named_by_target_and_matrix(path, loaded):
    SAVE[path](x_train=A.T, t_train=Y, x_test=np.ones((4, 2)), t_test=np.ones(4))
    with pytest.raises(DataError, match=r"`target`.*'x_train', 't_train'"):
        load(Source(path=path))
    data, said = loaded(path=path, target="t_train")
    assert cells(data) == ROWS
    assert re.search("(?s)'x_train' is taken for the matrix.*transposed", said)
    SAVE[path](P=A, Q=2 * A, y=Y)
    for name, factor in (("P", 1), ("Q", 2)):
        data, _ = loaded(path=path, matrix=name, test=path)
        assert data.A.toarray().tolist() == data.test.A.toarray().tolist() == (factor * A).tolist()


@pytest.mark.parametrize("path", SAVE)
@pytest.mark.parametrize("form", [np.array, sparse.csc_array])
def test_ignore_works_on_arrays(path, form, loaded):
    SAVE[path](A=form(A), y=Y, feature_names=["id", "mass"])
    for column in ("id", 1):
        data, _ = loaded(path=path, ignore=[column])
        assert (cells(data), data.features) == ([row[1:] for row in ROWS], ("mass",))
    with pytest.raises(DataError, match="no column 'idd' for `ignore`"):
        load(Source(path=path, ignore="idd"))
    assert cells(load(Source(path=keep(form(A), Y, ignore=1)))) == [row[1:] for row in ROWS]


@pytest.mark.parametrize(
    "labels",
    [
        "1 / 0 / 1",
        "1,0,1",
        "y / 1 / 0 / 1",
        "0 / 1 / 0 / 1",
        ",0 / 0,1 / 1,0 / 2,1",
        '"x" / "1" 1 / "2" 0 / "3" 1',
        "red oak / ash tree / red oak",
        "wood / oak / ash / oak",
        "id,class / a,y / b,n / c,y",
        "Outcomes of 2024 /  / y / 1 / 0 / 1",
        "Trees, by kind / wood / oak / ash / oak",
        "The outcomes / 1 / 0 / 1",
        'A report / "" / y / 1 / 0 / 1',
        "sep=, / y / 1 / 0 / 1",
        "y, / 1, / 0, / 1,",
        "y / y / n / y",
        "y / 1,0 / 0,0 / 1,0",
    ],
)
def test_labels_in_a_second_file(labels, loaded):
    keys = {"path": text("a,b / 4,0 / 1,2 / 3,1"), "labels": text(labels, "y.txt")}
    assert cells(loaded(**keys)[0]) == ROWS
    assert cells(loaded(**keys, rows=2)[0]) == ROWS[:2]


def test_labels_in_a_second_file_are_never_shifted_or_shuffled_in_silence(loaded):
    path = text(",a / 0,5 / 1,3 / 2,7")
    with pytest.raises(DataError, match=r"line 3.*`missing: drop`"):
        load(Source(path=path, labels=text('0 / 1.0 / "" / 0.0', "y.csv")))
    with pytest.raises(DataError, match=r"3 rows, but y\.csv has 4 labels"):
        load(Source(path=path, labels=text("oak / ash / oak / ash", "y.csv")))
    assert "another order" in loaded(path=path, labels=text(",y / 2,1 / 0,0 / 1,1", "y.csv"))[1]


def test_an_edit_to_the_labels_counts_and_their_number_must_fit():
    source = Source(path=text("a,b / 4,0 / 1,2"), labels=text("1 / 2", "y.txt"))
    assert load(source).y.tolist() == [1, 2]
    text("3 / 4", "y.txt")
    assert load(source).y.tolist() == [3, 4]
    text("3 / 4 / 5", "y.txt")
    with pytest.raises(DataError, match=r"2 rows, but y\.txt has 3 labels"):
        load(source)


@pytest.mark.parametrize("suffix", ["mat", "npz", "parquet"])
def test_libsvm_text_under_the_suffix_of_a_binary_format(suffix):
    assert cells(load(Source(path=text("1 1:4 / 0 1:1 2:2", f"t.{suffix}")))) == ROWS[:2]


def test_a_test_table_keeps_the_training_categories_whatever_it_has(loaded):
    train = text("id,sex,y / 1,F,1 / 2,M,0 / 3,F,1")
    for rows, expected, notice in [
        ("y,sex / 1,F / 0,?", [[1, 0, 1]], "leaves out 1 of 2"),
        ("y,sex / 1,X / 0,M", [[0, 0, 1], [0, 1, 0]], "'X', which the training data lacks"),
    ]:
        data, said = loaded(path=train, test=text(rows, "u.csv"), ignore="id", missing="drop")
        assert (cells(data.test), notice in said) == (expected, True)


@pytest.mark.parametrize("row", ["1,0", "1,2,3,0"])
def test_a_dense_test_table_of_another_width_is_refused(row):
    with pytest.raises(DataError, match=r"columns, not 2.*`ignore`"):
        load(Source(path=text("5,2,0 / 3,4,1"), target=-1, test=text(row, "u.csv")))
    with pytest.raises(DataError, match="columns, not 2"):
        load(Source(path=keep(A, Y), test=keep([[1] * row.count(",")], [1])))


def test_test_labels_that_are_spelt_otherwise(loaded):
    train = text("a,y / 2,>50K / 1,<=50K")
    data, said = loaded(path=train, test=text("a,y / 2,<=50K. / 1,>50K.", "u.csv"))
    assert (data.test.y.tolist(), data.label_values([">50K", ">50K."])) == ([0, 1], (1,))
    assert "full stop" in said
    data, _ = loaded(path=train, test=text("a,y / 2,poor / 1,rich", "u.csv"))
    assert np.isin(data.test.y, data.label_values([">50K", "rich"])).tolist() == [False, True]
    for positive in (None, [">50K"]):
        with pytest.raises(DataError, match=r"'poor', 'rich'.*`positive`"):
            data.label_values(positive)


def test_the_first_rows_are_called_so_though_some_are_dropped():
    data = load(Source(path=text("a,y / 1,1 / ?,0 / 3,0 / 2,1"), rows=3, missing="drop"))
    assert (data.name, len(data.y)) == ("t-first-3", 2)
