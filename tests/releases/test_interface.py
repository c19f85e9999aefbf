"""Every name, argument, flag and config key of a release is still offered."""

from pathlib import Path

import pytest

from .interface import interface

LISTS = sorted(Path(__file__).parent.glob("*/interface.txt"))


@pytest.mark.parametrize("file", LISTS, ids=lambda file: file.parent.name)
def test_nothing_that_a_release_offered_is_gone(file):
    then = file.read_text(encoding="utf-8").splitlines()
    assert len(then) > 500
    # The arguments of an enumeration are Python's own, and differ between its versions.
    then = [line for line in then if ".Ending(" not in line and ".Status(" not in line]
    assert sorted(set(then) - set(interface())) == []
