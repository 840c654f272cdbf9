"""`capclear serve`, `backup`, `reset-password`, `agent` and `rehearse`. They need the extra `server`."""

import asyncio
import logging
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from capclear.cli.options import AsJson, Files, ReaderOptions, Seed
from capclear.cli.sale.clear import require_equilibrium
from capclear.cli.sale.summary import show_summary
from capclear.cli.terminal import notice, say, say_json, showing_progress
from capclear.files.atomic import check_targets, replacing
from capclear.files.columns import named_columns
from capclear.files.text import decode_text
from capclear.model.errors import InputError
from capclear.model.lottery.picks import seed_or_new
from capclear.model.money import Tick
from capclear.model.summary import counted
from capclear.rules import RULES
from capclear.rules.choosing import rule_for

# Only an engine can clear as many buyers as a server takes.
SERVED_RULES = [name for name, rule in RULES.items() if rule.engine and rule.auctioneer]

DataFolder = Annotated[Path, Option(metavar="FOLDER", help="Where the database and the key are kept.")]
DEFAULT_DATA = Path("capclear-data")


def _require(*modules: str) -> None:
    if not all(map(find_spec, modules)):
        raise InputError('This command needs the extra "server": in a clone, run pip install ".[server]".')


def serve(
    data: DataFolder = DEFAULT_DATA,
    port: Annotated[int, Option(metavar="N", min=0, max=65_535, help="0 takes any free port.")] = 8000,
    host: Annotated[str, Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    workers: Annotated[
        int | None, Option(metavar="N", min=1, max=64, help="Default: 1, or 2 to 4 on PostgreSQL. Always 1 on Windows.")
    ] = None,
    new_operator: Annotated[
        bool, Option("--new-operator", help="Print a link that creates another account. The server may be running.")
    ] = False,
    check: Annotated[bool, Option("--check", help="Run Django's deployment check, and stop.")] = False,
    demo: Annotated[bool, Option("--demo", help="Start with an open synthetic sale to try.")] = False,
) -> None:
    """Run the portal, where officers set up allocations and people apply."""
    _require("django", "django_otp", "ninja", "uvicorn")
    from capclear.server.process import accounts, launch

    # What the readers say of an upload belongs on the operator's page, not in the server's log.
    logging.getLogger("capclear").handlers[:] = [logging.NullHandler()]
    if check:
        launch.configure(data)
        launch.check_deployment()
        return
    try:
        launch.serve(data, host, port, workers, new_operator, demo)
    except launch.PortInUse:
        if not new_operator:
            raise
        link = accounts.invitation_link(data, host, port)
        notice(f"Port {port} is in use, so no second server was started. The link is for the one that uses {data}.")
        print(f"Create an officer's account with this one-time link: {link}")


def reset_password(
    username: Annotated[str, Argument(metavar="USERNAME", help="The officer's or auditor's username.")],
    data: DataFolder = DEFAULT_DATA,
    lost_phone: Annotated[bool, Option("--lost-phone", help="Also remove their app and recovery codes.")] = False,
    port: Annotated[
        int, Option(metavar="N", min=1, max=65_535, help="The server's port, if CAPCLEAR_URL is not set.")
    ] = 8000,
) -> None:
    """Print a link that sets a new password. The server may be running."""
    _require("django", "django_otp", "ninja", "uvicorn")
    from capclear.server.process.accounts import reset_link

    print(reset_link(data, username, port, lost_phone=lost_phone))
    removal = " and removes their app and recovery codes" if lost_phone else ""
    notice(f"Give this link to {username} alone. It works once, within an hour, and sets a new password{removal}.")


def backup(
    file: Annotated[Path, Argument(metavar="FILE", help="The backup to write: .tar.gz or .tgz.")],
    data: DataFolder = DEFAULT_DATA,
) -> None:
    """Back up a server's SQLite database, key and messages. The server may be running."""
    _require("django", "uvicorn")
    from capclear.server.process.backup import back_up

    with showing_progress() as progress:
        sales = back_up(data, file, progress)
    say(
        f"Backed up {counted(sales, 'sale')} from {data} to {file}. Keep it private: it holds every bid and secret.",
        "To restore it, stop the server, unpack it into a new folder with tar -xf, and serve that folder with --data.",
    )


def agent(
    link: Annotated[str, Argument(metavar="LINK", help="Your private link, in quotes, or a file that holds it.")],
    values: Annotated[Path, Argument(metavar="VALUES", help="Your bid: the columns item and value, or item and rank.")],
    wait: Annotated[bool, Option("--wait", help="After a sealed bid, wait for the result.")] = False,
    receipt: Annotated[Path | None, Option(metavar="FILE", help="Save your receipt: .json.")] = None,
    column: Annotated[list[str] | None, Option(metavar="ROLE=HEADER", help="Name a column. Repeatable.")] = None,
    decimal: Annotated[str | None, Option(metavar="MARK", help='The decimal mark, "." or ",", where unclear.')] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's encoding, such as cp1252.")] = None,
    as_json: AsJson = False,
) -> None:
    """Bid from your own machine. In a live auction your values never leave it."""
    _require("httpx")
    check_targets([(receipt, [".json"])], [values])
    reading: dict[str, Any] = {"columns": named_columns(column or []), "decimal": decimal, "encoding": encoding}
    standing = asyncio.run(_bid(_link_in(link), values, reading, wait))
    if receipt and standing["receipt"]:
        with replacing(receipt, private=True) as file:
            file.write(standing["receipt"].encode() + b"\n")
        notice(f"Wrote {receipt}.")
    if as_json:
        say_json(standing)
    elif result := standing["result"]:
        headline = " ".join(filter(None, [result["headline"], result.get("details")]))
        say(headline, *(f"  {reason['item']}: {reason['text']}" for reason in result["reasons"]))
    elif standing["status"] == "cancelled":
        say(f"The auction was cancelled: {standing['cancel_reason']}")
    else:
        say(f"Your bid is saved as version {standing['bid']['revision']}. Keep this receipt:", standing["receipt"])


def _link_in(given: str) -> str:
    """A link in a file stays out of the shell's history and the list of processes."""
    try:
        if "://" not in given and Path(given).is_file():
            with Path(given).open("rb") as file:
                return decode_text(file.read(4_000), given)
    except OSError as error:
        raise InputError(f"Cannot read the link's file: {error.strerror}.") from None
    return given


async def _bid(link: str, path: Path, reading: dict[str, Any], wait: bool) -> dict[str, Any]:
    from capclear.client.agent import bid_live, bid_sealed
    from capclear.client.connection import Connection
    from capclear.files.read.further.bid import read_bid

    async with Connection(link) as line:
        terms, standing = await line.call("GET", "/terms"), await line.call("GET", "")
        tick, ranked = Tick.of(terms["tick"]), terms.get("ranked", False)
        items = [item["item"] for item in terms["items"]]
        values = read_bid(path, standing["buyer"], items, tick, ranked=ranked, **reading)
        size = counted(len(values), "choice" if ranked else "value")
        for paragraph in terms.get("publication", ()):
            notice(paragraph)
        notice(f'Bidding as {standing["buyer"]} in "{terms["title"]}", with {size}.')
        for question in (question for question in terms.get("questions", ()) if question["kind"] == "party"):
            party = standing["facts"].get(question["name"], {"value": 1})["value"]
            notice(f"The size of your party is {party}. To change that, open your link in a browser.")
        if standing["status"] in ("draft", "paused"):
            notice("Waiting for the auction to open.")
        elif standing["live"] and (place := standing.get("queue")):
            number = place["number"]
            notice(f"Your queue number is {number:,}." if number else "Waiting for the queue numbers to be drawn.")

        if standing["live"] and standing["live"]["out"]:
            notice("Note: an earlier answer, or a missed timer, has put you out of this auction. Waiting for its end.")

        def tell(asked: dict[str, Any], answer: dict[str, Any]) -> None:
            demand = ", ".join(item or "nothing" for item in answer["demand"] or ())
            said = demand or f"no change before a rise of {tick.text(answer['step'])}"
            notice(f"Round {asked['live']['round'] + 1}: {said}")

        if terms["kind"] == "live":
            return await bid_live(line, values, tell)
        return await bid_sealed(line, values, wait=wait, ranked=ranked)


def _served_rule(name: str) -> str:
    if name not in SERVED_RULES:
        raise BadParameter(f"a server runs {' or '.join(SERVED_RULES)}, not {name!r}.")
    return name


def rehearse(
    files: Files,
    reading: ReaderOptions,
    seed: Seed = None,
    rule: Annotated[
        str | None, Option(metavar="|".join(SERVED_RULES), parser=_served_rule, help="How to decide, as for clear.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run a market as a live auction on a throwaway server, with an HTTP agent for each buyer."""
    _require("django", "django_otp", "ninja", "uvicorn", "httpx")
    from capclear.client import rehearsal

    seed = seed_or_new(seed)
    with showing_progress() as progress:
        market = files.read(reading, progress, rule and _served_rule(rule))
        chosen = rule_for(market, rule)
        if chosen.name not in SERVED_RULES:
            raise InputError(f"The {chosen.name} rule has no live rounds to rehearse. Use capclear clear.")
        notice(f"Starting a server on loopback and {counted(len(market.buyers), 'agent')}.")

        def tell(asked: dict[str, Any], answer: dict[str, Any]) -> None:
            progress(f"Round {asked['live']['round'] + 1}", 0, None)

        outcome = rehearsal.rehearse(market, seed, rule=chosen.name, on_answer=tell).outcome
        require_equilibrium(market, outcome)
    if as_json:
        say_json(outcome.to_dict())
    else:
        show_summary(market, outcome)
