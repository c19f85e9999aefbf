"""What the checks of a method have found, and its form in words."""

import textwrap
from dataclasses import dataclass
from enum import StrEnum


class Outcome(StrEnum):
    """How a check has ended."""

    OK = "ok"
    """The check found no fault."""
    FAULT = "FAULT"
    """The method is wrong. After a fault of `runs`, the remaining checks are not made."""
    UNDECIDED = "cannot decide"
    """This is no fault, but the report's last line says that the method is only partly checked."""
    NOTE = "note"
    """A remark, which comes in addition to a check's outcome."""


@dataclass(frozen=True)
class Finding:
    """One result of a check."""

    check: str
    """`runs`, `seed`, `passes`, `optimum` or `against`."""
    outcome: Outcome
    text: str
    """What was seen."""
    cause: str = ""
    """What usually leads to it, or what to do."""


@dataclass(frozen=True)
class Verification:
    """All that `verify` has found. As text, it is what the command prints.

    Its `faults` and `undecided` list the findings with those outcomes, so a strict test can assert
    that `undecided` is empty.
    """

    solver: str
    """What the method is called."""
    findings: tuple[Finding, ...]
    """Each has a `check` such as `passes`, an `outcome`, a `text` and the usual `cause`."""

    @property
    def faults(self) -> list[Finding]:
        """The findings that are faults."""
        return [finding for finding in self.findings if finding.outcome is Outcome.FAULT]

    @property
    def undecided(self) -> list[Finding]:
        """The findings of the checks that could not decide."""
        return [finding for finding in self.findings if finding.outcome is Outcome.UNDECIDED]

    def __str__(self) -> str:
        lines = []
        for finding in self.findings:
            lines.append(f"{finding.check}: {finding.outcome}")
            for line in [*finding.text.splitlines(), *finding.cause.splitlines()]:
                if line.startswith(" "):  # A line of code stays as it is.
                    lines.append(f"    {line}")
                else:
                    lines += _wrapped(line)
        return "\n".join([*lines, "", self._conclusion()])

    def _conclusion(self) -> str:
        count = len(self.faults)
        checks = ", ".join(dict.fromkeys(finding.check for finding in self.undecided))
        if count == 0 and checks:
            return (
                f"{self.solver} is only partly checked. Not decided: {checks}. "
                "The other checks found no fault."
            )
        if count == 0:
            conclusion = f"No fault was found in {self.solver}."
        elif count == 1 and self.faults[0].check == "against":
            conclusion = f"{self.solver} does not match the other version. Either may be at fault."
        elif count == 1:
            conclusion = f"{self.solver} has a fault."
        else:
            conclusion = f"{self.solver} has {count} faults."
        if checks:
            conclusion += f" Not decided: {checks}."
        return conclusion


def _wrapped(paragraph: str) -> list[str]:
    """Indented lines. A path is never broken, so that a terminal can make a link of it."""
    lines = textwrap.wrap(paragraph, 96, break_long_words=False, break_on_hyphens=False)
    return [f"    {line}" for line in lines]


class VerificationError(AssertionError):
    """A method has a fault. The message is the whole report, and `verification` holds its parts."""

    def __init__(self, verification: Verification) -> None:
        super().__init__(verification)
        self.verification = verification
