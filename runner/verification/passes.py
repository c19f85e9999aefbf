"""The check `passes`: the work that a method declares, against the work that it is seen to do.

It finds a gradient that is not charged, two fresh ones that are charged as one, and `passes` that
are cumulative or count samples or batches. The declared passes may fall short of the measured by 3%
plus 0.3 of a pass. The check cannot decide if the method:

- hides its work, as described below. Only cumulative passes and counts of samples are then found;
- declares more than is seen, as for products with a Hessian. It can then only look too slow;
- charges the expected cost of a random full gradient. Charge each one when it is computed;
- is not `repeatable`, and declares less than whole gradients.
"""

import bisect
from contextlib import suppress

import numpy as np

from ...problems import Problem
from .curves import first_difference
from .findings import Finding, Outcome
from .method import COLUMNS, MethodUnderTest
from .places import Site
from .recording import Recorder
from .small_problems import make_problem
from .work import MeasuredWork, RecordedRun, share_of_columns

_SLACK = 0.3
"""So many passes may be missing from a whole run, such as a batch that is evaluated ahead."""
_ROUNDING = 0.03
"""This share of the work may be missing, as when an epoch is rounded up to whole batches."""
_MOST_SITES = 8
_MEANING = "`passes` is the work since the last step, where the gradient of b rows is b/n."


def check_passes(method: MethodUnderTest) -> list[Finding]:
    """Compare the passes that a `method` declares with its evaluations of the loss."""
    method = method.without("log_every")  # Its points are computed twice, off the clock.
    run = RecordedRun.of(method, _problem(method))
    if len(run.steps) < 2:
        return [_undecided("It ends, or diverges, before there is enough work to count.")]
    if np.isnan(run.declared).any():
        return [_undecided("It declares no passes, so it can be compared by time alone.")]
    work = MeasuredWork(run)
    wrong_unit = _cumulative(run, work) or _in_samples(run, work)
    if wrong_unit:
        return [wrong_unit]
    if not work.all_calls[1:].any():
        return [
            _undecided(
                "Its work cannot be counted, so a gradient that is not charged would go unnoticed. "
                "We see no call of our loss, and no product of `problem.A` with a vector. Its "
                "passes look neither cumulative nor like samples.",
                "Take slopes from `problem.loss.derivatives`, or in a kernel from `derivative`. Or "
                "use `@` on `problem.A` or on its `toarray()`: we cannot follow a matrix that is "
                "made from them, as by `np.asarray` or `csr_matrix`.",
            )
        ]
    share = 1.0
    if _falls_short(run, work, share):
        if not _is_repeatable(run):
            return [
                _undecided(
                    f"{_comparison(run, work, share)} That is right only for a method by blocks, "
                    "and without repeatable runs we cannot tell whether it is one."
                )
            ]
        work = MeasuredWork(run, _idle_sites(run, work))
    if _falls_short(run, work, share):
        share = _share_in_use(run, work)
    if _falls_short(run, work, share):
        return [_shortfall(run, work, share)]
    notes = [*_note_on_snapshots(run, work, share), *_note_on_coordinates(run, work)]
    return [_agreement(run, work, share), *notes]


def _problem(method: MethodUnderTest) -> Problem:
    """Dense data and tiny weights, so that each gradient moves every coordinate that it is for."""
    problem = make_problem(
        method.n, COLUMNS, 1.0, method.losses[0], seed=method.seed, longest_row=1.0
    )
    return method.penalised(problem, 1e-5, 1e-2)


def _undecided(text: str, cause: str = "") -> Finding:
    return Finding("passes", Outcome.UNDECIDED, text, cause)


def _first_few(values: np.ndarray) -> str:
    return ", ".join(f"{value:.4g}" for value in values[:4]) + " and so on"


# Passes in the wrong unit


def _cumulative(run: RecordedRun, work: MeasuredWork) -> Finding | None:
    """The fault of passes that rise steadily while the work of a step does not."""
    declared, rises = run.declared, np.diff(run.declared)
    if len(declared) < 6 or rises.min() <= 0 or declared[-1] < 2.5 * declared[0]:
        return None
    half = len(rises) // 2
    grows_by_a_factor = rises[half:].mean() > 2 * rises[:half].mean() and np.diff(rises).min() >= 0
    growth = declared[half:].mean() / declared[:half].mean()
    early_work, late_work = work.all_calls[:half].mean(), work.all_calls[half:].mean()
    if grows_by_a_factor or late_work > 0.75 * growth * early_work:
        return None
    text = f"`passes` looks cumulative. Its steps declare {_first_few(declared)}"
    if work.all_calls[1:].any():
        text += ", while the work that we measure in a step does not grow"
    cause = f"Do not yield a running total: the runner adds the steps up. {_MEANING}"
    return Finding("passes", Outcome.FAULT, f"{text}.", cause)


def _in_samples(run: RecordedRun, work: MeasuredWork) -> Finding | None:
    """The fault of passes that are far too many, and twice as far on twice the rows."""
    n = run.problem.n
    excess = _excess(run, work)
    if excess < 3:
        return None
    # With each row twice the objective is the same, and so is the work of an inner solver.
    twice = np.tile(np.arange(n), 2)
    larger = RecordedRun.of(
        run.method, run.problem.with_data(run.problem.A[twice], run.problem.y[twice])
    )
    if len(larger.steps) < 2:
        return None
    larger_work = MeasuredWork(larger)
    growth = _excess(larger, larger_work) / excess
    # Near the optimum, rounding decides how long an inner solver runs.
    early_growth = _excess(larger, larger_work, steps=4) / _excess(run, work, steps=4)
    doubles = 1.5 < growth < 2.7 and early_growth > 1.3
    # The growth of a method with random epochs is rough, but its excess speaks for itself.
    if not (doubles or (growth > 1.15 and excess > n / 3)):
        return None
    unit, remedy = "samples", "Divide it by `problem.n`."
    if excess > n * COLUMNS / 3:
        unit, remedy = "partial derivatives", "Divide it by `problem.n * problem.d`."
    elif excess < n / (1.5 * COLUMNS) or _is_one_for_each_call(run, work):
        unit, remedy = "steps or batches", "Count the rows, and divide by `problem.n`."
    text = f"`passes` looks like a number of {unit}. On {n} rows its steps declare "
    text += _first_few(run.declared)
    if work.all_calls[1:].any():
        text += f", while we measure at most {_first_few(work.all_calls)}"
    text += ". On twice the rows the excess grows with them."
    return Finding("passes", Outcome.FAULT, text, f"{remedy} {_MEANING}")


def _excess(run: RecordedRun, work: MeasuredWork, steps: int | None = None) -> np.float64:
    """The declared passes of so many `steps` over their evaluations, or each if none was seen."""
    declared = run.declared[1:steps]
    return declared.sum() / (work.all_calls[1:steps].sum() or len(declared))


def _is_one_for_each_call(run: RecordedRun, work: MeasuredWork) -> bool:
    calls_are_batches = len(work.calls) < work.all_calls.sum() * run.problem.n / 2
    return calls_are_batches and 0.4 < run.declared.sum() / len(work.calls) < 1.1


# Too few passes


def _falls_short(run: RecordedRun, work: MeasuredWork, share: float) -> bool:
    least = np.cumsum(work.least(share))
    missing = least - np.cumsum(run.declared) - work.ends_with_sweep
    # Several points may be yielded for work that is done at once. It is due when more begins.
    is_due = np.append(work.least(share)[1:] > 0, False)
    is_short = missing > _SLACK + _ROUNDING * least
    is_short_in_the_end = sum(_totals(work, share)) > run.declared.sum() + _SLACK
    return is_short_in_the_end and bool((is_short & is_due).any())


def _is_repeatable(run: RecordedRun) -> bool:
    if not run.method.spec.sample.repeatable:
        return False
    again = run.shifted(3, Recorder(run.method.interpretable))
    return first_difference(run.steps, again, tolerance=1e-13) is None


def _idle_sites(run: RecordedRun, work: MeasuredWork) -> list[Site]:
    """The sites whose results never reach x, such as that of a gradient whose norm is reported."""
    last_needed: dict[Site, int] = {}
    calls_seen: dict[Site, int] = {}
    for call in work.calls:
        calls_seen[call.site] = calls_seen.get(call.site, 0) + 1
        if calls_seen[call.site] <= 3:
            last_needed[call.site] = call.stop
    idle = []
    for site in list(filter(None, last_needed))[:_MOST_SITES]:
        count = min(int(np.searchsorted(run.ends, last_needed[site])) + 3, len(run.steps))
        with suppress(Exception):  # A method that fails on shifted results has used them.
            steps = run.shifted(count, Recorder(run.method.interpretable, shift_site=site))
            if not first_difference(run.steps, steps, tolerance=1e-13):
                idle.append(site)
    return idle


def _share_in_use(run: RecordedRun, work: MeasuredWork) -> float:
    """The share of the columns that an evaluation is for, which is below 1 in a method by blocks.

    The last evaluation that a step depends on is shifted, and the entries of x that change are
    counted. Earlier ones would reach further entries through the later updates.
    """
    counts = []
    for step in range(min(len(run.steps), 12)):
        with suppress(Exception):
            counts.append(_entries_reached(run, work, step))
        if np.count_nonzero(counts) == 3:
            break
    d = run.problem.d
    return share_of_columns(min(filter(None, counts), default=d), d)


def _entries_reached(run: RecordedRun, work: MeasuredWork, step: int) -> int:
    """How many entries of a step's x depend on the last evaluation that any depends on."""

    def changed(position: int, shift: float = 0.05, least: float = 1e-13) -> np.ndarray:
        recorder = Recorder(run.method.interpretable, shift_from=position, shift=shift)
        return np.abs(run.shifted(step + 1, recorder)[step].x - run.steps[step].x) > least

    def matters(position: int) -> bool:
        return bool(changed(position).any())

    positions = work.beginnings[work.beginnings < run.ends[step]][::-1]
    last = 0
    if len(positions) and not matters(positions[0]):
        last = bisect.bisect(positions, False, lo=1, key=matters)
    if last == len(positions):
        return 0
    reached = changed(positions[last])
    # A choice of entries by their size, as top-k makes, needs all of them.
    for shift in 30.0, -30.0:
        if (changed(positions[last], shift, least=1e-9) & ~reached).any():
            return run.problem.d
    return int(reached.sum())


def _totals(work: MeasuredWork, share: float) -> tuple[float, float]:
    """The passes in full gradients and in single rows, as the method's author would count them."""
    rows = work.rows.sum()
    with_chance_repeats = work.all_rows.sum() - work.rows_again.sum()
    # A row may be drawn twice at one point, and an epoch's first batch is at its snapshot.
    for count in with_chance_repeats, work.all_rows.sum():
        if count < 1.25 * work.rows.sum():
            rows = count
    return float(work.full_gradients(share).sum()), float(share * rows)


def _comparison(run: RecordedRun, work: MeasuredWork, share: float) -> str:
    full, rows = _totals(work, share)
    declared = run.declared.sum()
    # A greedy method needs a whole gradient to move one coordinate.
    if abs(work.sweeps + rows - declared) < abs(full + rows - declared):
        full = work.sweeps
    text = (
        f"In {len(run.steps):,} steps it declares {declared:.1f} passes, and we measure "
        f"{full + rows:.1f}: {full:.1f} on all rows at once and {rows:.1f} on sampled rows."
    )
    if share < 1 or full < work.sweeps / 2:
        text += " It works by coordinates or blocks, so we count the least that those can cost."
    if any(call.is_product for call in work.calls):
        text += " Where it has its own formula for the loss, its products with A were counted."
    return text


def _shortfall(run: RecordedRun, work: MeasuredWork, share: float) -> Finding:
    full, rows = _totals(work, share)
    declared = run.declared
    missing = full + rows - declared.sum()
    text = _comparison(run, work, share)
    charged_for_full = declared.sum() - rows
    is_by_chance = np.ptp(declared[1:]) < 1e-12 and np.ptp(work.full_gradients()[1:]) > 0
    missing_at_first = work.least(share)[0] - declared[0]
    if is_by_chance and rows and charged_for_full > full / 3 and missing < 3 * np.sqrt(full):
        cause = "Charge each full gradient when it is computed, and this can be checked."
        return _undecided(f"{text} It seems to charge the expected cost of a step.", cause)
    causes = []
    if missing_at_first > _SLACK and missing < missing_at_first + _SLACK + _ROUNDING * (
        full + rows
    ):
        causes.append(
            "the work before the first step is not charged, such as the first full gradient or "
            "the filling of a table"
        )
    else:
        if abs(missing - full) < 0.15 * full + 1.1:
            causes.append("full gradients are not charged, though each is 1 pass")
        if abs(missing - rows / 2) < 0.1 * rows:
            causes.append(
                "two fresh gradients of a batch are charged as one: SARAH and PAGE evaluate it at "
                "the new and at the last point, which is 2b/n"
            )
            causes.append("only half of the sampled rows are charged")
        if abs(missing - rows) < 0.15 * rows:
            causes.append("the sampled rows are not charged, though b of them are b/n")
    cause = f"Look for a gradient that is left out of `passes`. {_MEANING}"
    if causes:
        cause = f"The difference is what would be missing if {'; or if '.join(causes)}."
    text += " So it would look faster than it is."
    return Finding("passes", Outcome.FAULT, text, cause)


# Enough passes


def _agreement(run: RecordedRun, work: MeasuredWork, share: float) -> Finding:
    text = _comparison(run, work, share)
    if run.declared.sum() > 1.15 * work.all_calls.sum() + 1:
        return _undecided(
            f"{text} It declares more than we can see.",
            "That is right if the rest is work without our loss, such as products with a Hessian. "
            "Otherwise it looks slower than it is: we charge nothing for a prox, a smoothness "
            "constant, or a slope that was stored.",
        )
    if _may_hide_rows(run, work):
        return _undecided(
            f"{text} But it also seems to evaluate sampled rows by a formula that we cannot see.",
            "If so, those rows are not charged. Take slopes from `problem.loss.derivatives`, or "
            "in a kernel from `derivative`, and they can be counted.",
        )
    return Finding("passes", Outcome.OK, text)


def _may_hide_rows(run: RecordedRun, work: MeasuredWork) -> bool:
    """Whether the order of the rows matters, though we see only about one full gradient a step."""
    is_in_pieces = any(call.stop - call.start != run.problem.n for call in work.calls)
    # With more calls, it has workers or goes by coordinates.
    if work.all_rows.any() or is_in_pieces or work.all_calls.mean() > 3:
        return False
    # Only the first rows change places, so that a worker with a range of rows keeps its own.
    order = np.arange(run.problem.n)
    order[:4] = 3, 2, 1, 0
    reordered = run.problem.with_data(run.problem.A[order], run.problem.y[order])
    return first_difference(run.steps[:20], run.method.steps(reordered), tolerance=1e-7) is not None


def _note_on_snapshots(run: RecordedRun, work: MeasuredWork, share: float) -> list[Finding]:
    again = share * work.rows_again.sum()
    if work.rows_again.sum() <= 0.3 * work.all_rows.sum():
        return []
    is_charged = run.declared.sum() > sum(_totals(work, share)) + again / 2
    text = (
        f"It computes slopes at a snapshot again, for {again:.1f} more passes, and "
        f"{'charges' if is_charged else 'does not charge'} them. Either is accepted."
    )
    convention = (
        "Our methods store those slopes and do not charge them, so an epoch of SVRG with n steps "
        "costs 2 passes and not 3."
    )
    return [Finding("passes", Outcome.NOTE, text, convention)]


def _note_on_coordinates(run: RecordedRun, work: MeasuredWork) -> list[Finding]:
    if not 0 < 3 * work.least().sum() < min(run.declared.sum(), work.sweeps):
        return []
    text = "It moves only a few coordinates after each evaluation of all rows, but charges more."
    convention = (
        "That is right if it needs the whole gradient, as a greedy choice does. Otherwise one "
        "coordinate of the gradient is 1/d of a pass."
    )
    return [Finding("passes", Outcome.NOTE, text, convention)]
