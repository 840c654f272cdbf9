#!/usr/bin/env python3
"""Redo the draws of a public record with the standard library alone: python3 redo_draws.py public.json

It follows docs/formats.md and shares no code with capclear. It checks the fingerprint, the tickets, the seed, every
draw, the price limits and the result hash. It takes a beacon's signature on trust: compare that with a drand relay's.
"""

import json
import string
import sys
from collections import Counter
from decimal import Decimal
from hashlib import sha256
from pathlib import Path
from unicodedata import normalize


def line(field: object) -> str:
    if field is None:
        return ""
    if isinstance(field, bool):
        return str(field).lower()
    if isinstance(field, Decimal):
        return format(field.normalize(), "f")
    return str(field).replace("%", "%25").replace("\n", "%0A")


def hashed(*fields: object) -> str:
    return sha256("\n".join(map(line, fields)).encode()).hexdigest()


def nfc(name: str | None) -> str:
    return normalize("NFC", name or "")


def require(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"MISMATCH: {what}")


def seed_of(record: dict, number: int) -> str:
    """Return the seed of a draw. The number after the last draw's stands for settling."""
    source, randomness, context = (
        record["commitment"]["seed_from"],
        record["randomness"],
        record["commitment"]["fingerprint"],
    )
    if source["source"] == "given":
        return source["seed"]
    if source["source"] == "held":
        require(hashed("capclear-held-1", randomness) == source["seed_hash"], "the held seed")
        return randomness
    if source["source"] == "fresh":
        draw, randomness = [*record["draws"], {"item": "", "entrants": []}][number - 1], randomness[number - 1]
        beacon_round = randomness["round"] if source["description"] is None else None
        context = hashed(
            "capclear-entrants-1", context, number, nfc(draw["item"]), " ".join(draw["entrants"]), beacon_round
        )
    if isinstance(randomness, dict):
        require(randomness["round"] == source.get("round", randomness["round"]), "the beacon's round")
        result = sha256(bytes.fromhex(randomness["signature"])).hexdigest()
    else:
        kept = (c for c in nfc(randomness) if not c.isascii() or c in string.ascii_letters + string.digits)
        result = "".join(c.lower() if c.isascii() else c for c in kept)
    return hashed("capclear-seed-1", context, result)


def check_commitment(record: dict) -> None:
    made, source = record["commitment"], record["commitment"]["seed_from"]
    items = [f for i in made["items"] for f in (nfc(i["item"]), i["floor"], i["cap"], i["quantity"])]
    keys = [key for key in ("chain", "round", "rehearsal", "description", "seed", "seed_hash") if key in source]
    fields = [made["rule"], made["tick"], len(made["items"]), *items, made["buyers"], made["bids"], source["source"]]
    require(hashed("capclear-commitment-1", *fields, *map(source.get, keys)) == made["fingerprint"], "the fingerprint")
    tickets = [f for t in record["tickets"] for f in (t["ticket"], t["priority"], t["bid"])]
    require(hashed("capclear-bids-1", *tickets) == made["bids"], "the tickets")
    require(seed_of(record, len(record["draws"]) + 1) == record["seed"], "the seed")


def redo(record: dict) -> None:
    place = {t["ticket"]: at for at, t in enumerate(record["tickets"])}
    ticket = {t["ticket"]: t for t in record["tickets"]}
    for number, draw in enumerate(record["draws"], 1):
        queue = sorted(set(draw["entrants"]), key=place.__getitem__)
        classes = [ticket[entrant]["priority"] for entrant in queue]
        for j in range(len(draw["winners"])):
            h = int(sha256(f"capclear-draw-1\n{seed_of(record, number)}\n{number}\n{j}".encode()).hexdigest(), 16)
            k = j + h % classes[j:].count(classes[j])
            queue[j], queue[k] = queue[k], queue[j]
        require(queue[: len(draw["winners"])] == draw["winners"], f"the winners of draw {number}")
        require(all(ticket[w]["item"] == draw["item"] for w in draw["winners"]), f"the items of draw {number}")


def check_result(record: dict) -> None:
    sold, drawn = Counter(t["item"] for t in record["tickets"]), {d["item"] for d in record["draws"]}
    for item in record["commitment"]["items"]:
        name, price = item["item"], record["prices"][item["item"]]
        require(item["floor"] <= price and (item["cap"] is None or price <= item["cap"]), f"the price of {name}")
        require(name not in drawn or price == item["cap"], f"a draw for {name} below its cap")
        require(
            sold[name] == item["quantity"] or (sold[name] < item["quantity"] and price == item["floor"]),
            f"sales of {name}",
        )
    prices = [record["prices"][item] for item in sorted(record["prices"], key=nfc)]
    items = [nfc(t["item"]) for t in record["tickets"]]
    draws = [f for d in record["draws"] for f in (nfc(d["item"]), " ".join(d["entrants"]), " ".join(d["winners"]))]
    fields = [record["commitment"]["fingerprint"], record["seed"], *prices, *items, *draws]
    if isinstance(record["randomness"], list):
        fields += [fresh if isinstance(fresh, str) else fresh["signature"] for fresh in record["randomness"]]
    require(hashed("capclear-result-1", *fields) == record["result"], "the result hash")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        public = json.loads(Path(sys.argv[1]).read_bytes(), parse_float=Decimal)
        check_commitment(public)
        redo(public)
        check_result(public)
    except (OSError, ValueError, LookupError, TypeError, RecursionError) as error:
        sys.exit(f"Not a readable public record: {error!r}")
    print(f"Redid {len(public['draws'])} draw(s). Fingerprint: {public['commitment']['fingerprint']}")
