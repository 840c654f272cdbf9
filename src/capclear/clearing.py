"""`clear`: from a market to an outcome."""

from capclear.model.market import Market
from capclear.model.outcome import Outcome, Rule
from capclear.model.progress import Progress, silent
from capclear.protocol import run_auction


def clear(
    market: Market, *, seed: str | int | None = None, rule: Rule = "standard", progress: Progress = silent
) -> Outcome:
    """Find prices and an allocation, drawing lots where demand exceeds supply at the cap.

    The same market, seed and rule always give the same outcome. With no seed, an unpredictable one is made
    and kept in `outcome.seed`.
    """
    return run_auction(market, seed=seed, rule=rule, progress=progress)
