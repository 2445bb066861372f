"""Where a backtest's prices come from: a model's draws, or closes that were observed."""

import math
from typing import Any

import numpy as np

from .._engine.contract import PRICERS, Pricer, bind
from .._inputs.errors import must
from .._inputs.rules import money, single
from .._inputs.schedule import date_times
from .._inputs.terms import Terms
from .._models.model import Model
from .._numerics.types import Array, Mask
from ._clocks import clock_windows
from ._scenario import Scenario, among, timeline

MOST_CELLS = 20_000_000


def one_contract(pricer: Pricer, model: Model, terms: dict[str, Any]) -> Terms:
    contract, arguments = bind(pricer, terms)
    rows = contract.read(model, arguments)
    rows.require_one("hedge takes one contract at a time", vars(model) | arguments)
    if rows.row(0).market.log_price().is_sure(float(rows.maturity[0])):
        raise must("volatility" if rows.maturity[0] else "maturity", "be above 0: there is nothing to hedge")
    return rows.where(slice(None))


def simulated(
    rows: Terms, trades: int | Array | None, world: Model, count: int, random: np.random.Generator
) -> tuple[Scenario, Mask]:
    """The paths, and the times at which the hedge is adjusted."""
    if not isinstance(world, Model) or any(np.ndim(getattr(world, name)) for name in world.RULES):
        raise must("world", "be one Market or Merton, with no arrays", world)
    maturity, dates = float(rows.maturity[0]), _watched(rows)
    if trades is None:
        trades = dates if rows.given("dates") else max(math.ceil(252 * maturity - 1e-6), 1)
    trades = date_times(trades, maturity, "trades")
    times = timeline(maturity, dates, trades)
    if "dates" in rows.settings and not rows.given("dates"):
        if not (rows.given("barrier") and world.continuous):
            raise must("dates", "be given: only one barrier can be watched continuously, and with no jumps")
        # No stay may fill its window between two closes.
        shortest = min((window for window in clock_windows(rows) if window > 0), default=maturity)
        if np.diff(times).max() > shortest * (1 + 1e-9):
            steps = min(math.ceil(maturity / shortest), MOST_CELLS)
            times = timeline(maturity, times, date_times(steps, maturity))
    if times.size * count > MOST_CELLS:
        raise must(
            "paths", f"be at most {MOST_CELLS // times.size:,} for {times.size:,} times; got {count:,}"
        )
    moves = np.vstack([np.zeros(count), world.log_returns(random, np.diff(times), count)])
    scenario = Scenario(times, rows.spot * np.exp(moves.cumsum(axis=0)), among(times, "dates", dates))
    return scenario, among(times, "trades", trades)


def observed(pricer: Pricer, model: Model, closes: Any, terms: dict[str, Any]) -> tuple[Terms, Scenario]:
    """The contract as it stood at the first of the `closes`, and those as its paths."""
    times, prices = _read(closes)
    if times is not None:
        if abs(single("maturity", terms.get("maturity", times[-1])) - times[-1]) > 1e-6:
            raise must("maturity", f"be left out: the closes span {times[-1]:.6g} years")
        terms = terms | dict(maturity=times[-1])
    if "dates" in PRICERS[pricer].rules and terms.get("dates") is None:
        terms = terms | dict(dates=len(prices) - 1 if times is None else times[1:])
    rows = one_contract(pricer, model.at(dict(spot=float(prices[0, 0]))), terms)
    maturity, dates = float(rows.maturity[0]), _watched(rows)
    if times is None:
        own = timeline(maturity, dates)
        times = own if own.size == len(prices) else np.linspace(0, maturity, len(prices))
    return rows, Scenario(times, prices, among(times, "dates", dates))


def _watched(rows: Terms) -> Array:
    return date_times(rows.dates, float(rows.maturity[0])) if rows.given("dates") else np.empty(0)


def _read(closes: Any) -> tuple[Array | None, Array]:
    """The times, if `closes` has dates, and the prices as (times, paths)."""
    dates = getattr(closes, "dates", None)
    prices = np.asarray(money("a close").read("closes", closes if dates is None else closes.prices))
    if prices.ndim not in (1, 2) or prices.shape[-1] < 2 or not prices.size:
        allowed = "Closes, or an array with a row for each path, of today's price and at least one more"
        raise must("closes", f"be {allowed}; got shape {prices.shape}")
    if prices.size > MOST_CELLS:
        raise must("closes", f"hold at most {MOST_CELLS:,} prices; got {prices.size:,}")
    times = None if dates is None else (dates - dates[0]) / np.timedelta64(365, "D")
    return times, np.atleast_2d(prices).T
