"""What the seller and the buyers say to each other. Prices are in ticks."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class ReportDemand:
    """Seller: "These are the prices. Report your demand." Answer with a `Demand`."""

    round: int
    prices: Mapping[str, int]


@dataclass(frozen=True)
class SoldOut:
    """Seller: "Sorry, `items` have been sold. Report your new demand." Answer with a `Demand`."""

    round: int
    prices: Mapping[str, int]
    items: frozenset[str]


@dataclass(frozen=True)
class ReportStep:
    """Seller: "`rising` is about to rise. How far before your demand changes?" Answer with a `Step`."""

    round: int
    prices: Mapping[str, int]
    rising: frozenset[str]


@dataclass(frozen=True)
class Award:
    """Seller: "You get `item` at `price`", or None at 0. It needs no answer."""

    item: str | None
    price: int


@dataclass(frozen=True)
class Demand:
    """Buyer: "These are my best options, all equally good." None among them is "nothing"."""

    items: frozenset[str | None]


@dataclass(frozen=True)
class Step:
    """Buyer: "No rise of fewer than `ticks` changes my demand." Step(1) is always true."""

    ticks: int


Question = ReportDemand | SoldOut | ReportStep
Message = Question | Award
Answer = Demand | Step
