"""Says why a line is not LIBSVM. It runs only once the scanner has found a faulty line."""

import math
import re
import unicodedata

from .errors import shown
from .rows import LIMIT

_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_FORM = "a line is `label index:value index:value …`"
_ARFF = "an ARFF file; save it as CSV, which Weka and scipy.io.arff can help with"
_OTHER_FORMATS = {
    rb"PK\x03\x04": "a zip archive or a workbook; unpack or export it first",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use bz2, gz or xz",
    rb"BZh[1-9]1AY|\x1f\x8b|\xfd7zXZ": "compressed twice; unpack it once",
    rb"%%MatrixMarket": "a Matrix Market file; save the matrix and the labels as .npz or .mat",
    rb"\x93NUMPY": "a single NumPy array; save an .npz file with np.savez(file, A=A, y=y)",
    rb"version https://git-lfs": "a Git LFS pointer; `git lfs pull` fetches the data",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|\?xml|h1|title|meta|!--)": (
        "an HTML page, probably the error page of a failed download"
    ),
    rb"[^#]*[\x00-\x08]|\x89HDF|PAR1|MATLAB \d": "binary data, not text",
}


def other_format(start: bytes) -> str | None:
    """What a file or a line is instead, where its first bytes tell."""
    if re.search(rb"(?im)^(\xef\xbb\xbf)?@relation\b", start):
        return _ARFF
    matches = (what for pattern, what in _OTHER_FORMATS.items() if re.match(pattern, start[:1000]))
    return next(matches, None)


def explain(line: bytes, first: bool = False) -> str:
    """What is wrong with a line. `first` says that no row comes before it."""
    if what := other_format(line):
        return f"this is {what}"
    text = line.partition(b"#")[0].decode(errors="replace").lstrip("\ufeff").strip(" \t")
    label, *pairs = re.split(r"[ \t]+", text)
    if text.startswith("%"):
        return f"a comment starts with # and not with %, so this may be {_ARFF}"
    if re.fullmatch(r"\d+[ \t]+\d+([ \t]+\d+)?", text) and first:
        return (
            f"{shown(text)} looks like a header that counts rows, columns and labels, as in the "
            "Extreme Classification Repository; delete that line"
        )
    if re.fullmatch(rf"{_NUMBER}:{_NUMBER}", label[:1000]) and _is_weighted(label, pairs):
        return (
            f"the line starts with {shown(label)}, which is XGBoost's label:weight, or else it has "
            "no label; rows cannot have weights, so keep only the label"
        )
    if (
        ":" not in text
        and (pairs or re.search("[,;]", text))
        and text.isprintable() | ("\t" in text)
    ):
        return f"{shown(text)} looks like a row of a CSV file or a table; {_FORM}"
    if ":" in label:
        fault = "is not separated by spaces" if re.search("[,;]", label) else "has no label"
        weights = ", without XGBoost's weight after the label"
        return f"the line {fault}: it starts with {shown(label)}; {_FORM}{weights}"
    if re.fullmatch(rf"{_NUMBER}(,{_NUMBER})+", label[:1000]):
        return (
            f"the label {shown(label)} is multi-label or has a decimal comma; "
            "a row needs one number, written with a point"
        )
    if cause := _number_fault(label):
        return f"the label {shown(label)} {cause}"
    if pairs and re.fullmatch(r"(?i)qid:[0-9]+", pairs[0]):
        del pairs[0]
    seen: set[str] = set()
    for pair in pairs:
        if cause := _pair_fault(pair, seen):
            return f"{shown(pair)}: {cause}"
    return f"cannot read {shown(text)}; {_FORM}"


def _is_weighted(label: str, pairs: list[str]) -> bool:
    """Whether a line's first pair cannot be a feature, since the indices would not rise."""
    first, second = (pair.partition(":")[0] for pair in [label, *pairs, "inf"][:2])
    return not first.isdecimal() or (second.isdecimal() and float(second) <= float(first))


def _pair_fault(pair: str, seen: set[str]) -> str | None:
    index, colon, value = pair.partition(":")
    if cause := _foreign_character(pair):
        return f"it {cause}"
    if not colon:
        return "expected index:value"
    if ":" in value:
        return "two colons; is a space missing?"
    if index.lower() == "qid":
        return "qid takes a whole number, and comes right after the label"
    if not index.isdecimal():
        return "the index must be a whole number, without a sign"
    index = index.lstrip("0") or "0"
    if len(index) > 10 or int(index) > LIMIT:
        return f"the index is above the limit of {LIMIT:,}"
    if cause := _number_fault(value):
        return f"the value {cause}"
    if index in seen:
        return f"index {index} is repeated in this row"
    seen.add(index)
    return None


def _number_fault(token: str) -> str | None:
    if re.fullmatch(_NUMBER, token):
        return "is too large for a double" if math.isinf(float(token)) else None
    if not token:
        return "is missing"
    if re.fullmatch(r"(?i)[-+]?(nan|inf|infinity)", token):
        return "is NaN or infinite; every number must be finite"
    if re.search(r"\d,\d", token):
        return "has a decimal comma or a thousands separator; write 0.5 and 1000"
    return _foreign_character(token) or "is not a number"


def _foreign_character(token: str) -> str | None:
    if not (found := re.search(r"[^ -~]", token)):
        return None
    if found[0] == "\ufffd":
        return "holds bytes that are not text in UTF-8 or UTF-16"
    return f"holds the character U+{ord(found[0]):04X} {unicodedata.name(found[0], '')}".rstrip()
