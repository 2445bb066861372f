"""One payoff on many paths, a batch at a time."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .._inputs.errors import InputError
from .._models.model import Model
from .._numerics.errors import ConvergenceError
from .._numerics.types import Array
from .._paths.continuous import FEW_PATHS, Continuous
from .._paths.dated import Dated
from .._paths.paths import Paths
from .._paths.walk import Question, Unforeseen
from .tally import Tally

_BATCH_POINTS = 2**17
_BATCHES_IN_FLIGHT = 64
_MOST_QUESTIONS = 100


class Job(NamedTuple):
    """`cash` has a row for the discounted payoff, and one for each control. The rest is as in `Walk`."""

    cash: Callable[[Paths], Array]
    model: Model
    life: float
    dates: Array | None
    paths: int
    seed: int
    questions: frozenset[Question] = frozenset()


class _Batch(NamedTuple):
    """There is no tally if the payoff `wanted` to ask something new."""

    tally: Tally | None
    wanted: set[Question]
    doubts: dict[str, str]
    points: int


def run(job: Job, executor: Executor | None, report: Callable[[float], None]) -> tuple[Tally, dict[str, str]]:
    """The tally of all the paths, and any warnings.

    A new question starts the run again. Nearly always it comes in the first batch, which is small. To redraw
    only the batch that asked would favour paths that do not lead to the question.
    """
    while len(job.questions) <= _MOST_QUESTIONS:
        total: Tally | None = None
        doubts: dict[str, str] = {}
        for batch in _batches(job, executor):
            if batch.tally is None:
                job = job._replace(questions=job.questions | batch.wanted)
                break
            total = batch.tally if total is None else total.joined(batch.tally)
            doubts |= batch.doubts
            report(total.paths / job.paths)
        else:
            assert total is not None
            return total, doubts
    raise InputError(
        "payoff",
        f"payoff asks more than {_MOST_QUESTIONS} different questions of a continuous path. Its levels must be "
        "fixed numbers, not drawn from the paths. With dates there is no such limit",
    )


def _batches(job: Job, executor: Executor | None) -> Iterator[_Batch]:
    """Results in the batches' order, which makes the sum independent of the workers."""
    start = min(FEW_PATHS, job.paths, max(_BATCH_POINTS // _walk(job, 0, 0).times.size, 1))
    yield (first := _draw(job, 0, start))
    # A power of two, so that similar terms have the same batches, and so the same random numbers.
    size = 2 ** max(math.floor(math.log2(_BATCH_POINTS * start / first.points)), 0)
    size = min([size, *(int(number) for topic, number in job.questions if topic == "batch")])
    rest = ((number, min(size, job.paths - number)) for number in range(start, job.paths, size))
    yield from (_draw(job, *batch) for batch in rest) if executor is None else _farmed(job, rest, executor)


def _farmed(job: Job, batches: Iterable[tuple[int, int]], executor: Executor) -> Iterator[_Batch]:
    # Executor.map would submit every batch at once, and memory would grow with the paths.
    pending: deque[Future[_Batch]] = deque()
    try:
        for batch in batches:
            pending.append(executor.submit(_draw, job, *batch))
            if len(pending) >= _BATCHES_IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _walk(job: Job, number: int, count: int) -> Continuous | Dated:
    kind = Continuous if job.dates is None else Dated
    return kind(
        model=job.model,
        life=job.life,
        dates=job.dates,
        random=np.random.Generator(np.random.SFC64([job.seed, number])),
        count=count,
        run=job.paths,
        questions=job.questions,
    )


def _draw(job: Job, number: int, count: int) -> _Batch:
    walk, tally = _walk(job, number, count), None
    # A payoff may meet infinity in a branch that it then discards. What it keeps is checked.
    with np.errstate(all="ignore"), suppress(Unforeseen):
        tally = Tally.of(job.cash(Paths(walk)))
    walk.finished = True
    if tally is None or walk.wanted:
        return _Batch(None, walk.wanted, {}, 0)
    if not np.isfinite(tally.products).all():
        raise ConvergenceError(
            "a simulated payoff overflowed: the volatility or the maturity is too large, or it used a time that "
            "never comes, which is infinity"
        )
    return _Batch(tally, set(), walk.doubts, walk.cost)
