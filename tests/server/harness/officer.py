"""An officer's account, and the steps in which they set up a sale."""

import csv
import io
import re
from html import unescape

from capclear.files.markets import buyers_table, items_table, set_asides_table
from capclear.files.write import csv_bytes
from tests.server.harness.pages import submit, words
from tests.server.harness.sale import TOMORROW, Sale
from tests.server.harness.samples import FLATS, ITEM_USES, ITEMS, PEOPLE

PASSWORD = "a long enough passphrase"
# What a sale is, unless a test says otherwise.
USUAL = {"title": "Flats", "kind": "live", "seeding": "held", "round_seconds": 3600, "seed_delay": 1, "event": "Dice"}
AGENCY = {"agency": "Housing Office", "contacts": "555 0100"}
IN_ONE_REQUEST = {*USUAL, "rule", "ranked", "long_steps", "shape"}


def join(client, code, name):
    """Use an invitation, and say whether that signed the client in."""
    account = {"code": code, "username": name, "password1": PASSWORD, "password2": PASSWORD}
    return submit(client, "/setup", account).url.path == "/operator/"


def code_in(text):
    return re.search(r"/setup#(\w+)", text)[1]


class Operator:
    """The first operator of a server, signed in."""

    def __init__(self, server):
        self.server = server
        self.client = server.client()
        assert join(self.client, code_in(server.printed), "officer")

    def colleague(self, name, role):
        """Return a client that is signed in as a new colleague."""
        page = submit(self.client, "/operator/colleagues", {"invitee": name, "role": role})
        client = self.server.client()
        assert join(client, code_in(page.text), name)
        return client

    def create(self, market, files=None, **options):
        """Set up a sale of a market, make its links, and return it unopened.

        `files` are the items, the buyers, the set-asides and the priorities by item, in place of the market's own.
        `options` are the answers to the steps. A market with set-asides has the queue, and any other the standard rule.
        A script's two requests are quicker than the steps, so they are used where they can say the same.
        """
        items, buyers, set_asides, priorities = (*(files or _files_of(market)), None, None)[:4]
        answers = USUAL | {"rule": "queue" if set_asides else "standard", "tick": str(market.tick)} | options
        if not files and options.keys() <= IN_ONE_REQUEST:
            preview = self.upload(items, buyers, set_asides, **answers)
            assert preview.status_code == 200, words(preview)
            slug = re.search(r'name="key" value="([^"]+)"', preview.text)[1]
            submit(self.client, "/operator/save", {"key": slug}, follow=False)
            sale = self.with_links(slug, market)
            sale.change("auction", **AGENCY)
            return sale
        answers |= AGENCY | {"who": "list", "scope": "all"}
        answers.setdefault("record", "results")
        answers["bidding"] = "live" if answers["kind"] == "live" else "ranks" if options.get("ranked") else "amounts"
        tables = {"files/items": (items, "items.csv"), "files/buyers": (buyers, "buyers.csv")}
        setup = Setup(self, answers["title"])
        while step := setup.at:
            if step in tables:
                setup.take(*tables[step])
            elif step == "set-asides" and set_asides:
                setup.upload(set_asides, "set-asides.csv")
            else:
                setup.send(302, **{} if step in ("limits", "eligibility") else answers)
        if priorities:
            setup.go("priorities").upload(priorities, "priorities.csv")
        return self.with_links(setup.send().slug, market)

    def with_links(self, slug, market):
        """Make the links of a saved sale, and return it."""
        links = submit(self.client, f"/operator/{slug}/links").raise_for_status().content.decode("utf-8-sig")
        tokens = [row["link"].partition("#")[2] for row in csv.DictReader(io.StringIO(links))]
        return Sale(self.server, self.client, slug, market, tokens)

    def draft(self, market=FLATS, **options):
        """Return a sealed sale that is not open yet."""
        return self.create(market, **{"kind": "sealed", "seeding": "event"} | options)

    def sealed(self, market=FLATS, **options):
        return self.draft(market, **options).do("open", **TOMORROW)

    def live(self, market, **options):
        return self.create(market, **options).do("open")

    def upload(self, items, buyers, set_asides=None, priorities=None, **options):
        """Send a whole sale in one request, as a script does, and return the preview or the refusal."""
        files = {"items": ("items.csv", items), "buyers": ("buyers.csv", buyers)}
        files |= {"set_asides": ("set-asides.csv", set_asides)} if set_asides else {}
        files |= {"priorities": ("priorities.csv", priorities)} if priorities else {}
        return submit(self.client, "/operator/new", USUAL | options, files)


def _files_of(market):
    tables = [items_table, buyers_table, *([set_asides_table] if market.terms.set_asides else [])]
    return [csv_bytes(table(market)) for table in tables]


class Setup:
    """An operator who goes through the steps that set a sale up, or edit it. `page` is what they are looking at."""

    def __init__(self, operator, title="Spring sale"):
        self.client = operator.client
        self.server = operator.server
        self.page = submit(self.client, "/operator/start", {"title": title})
        self.slug = self.page.url.path.split("/")[2]

    @property
    def path(self):
        return self.page.headers.get("Location", self.page.url.path)

    @property
    def at(self):
        """Where they are, after /edit/."""
        return self.path.partition("/edit")[2].lstrip("/")

    @property
    def text(self):
        return words(self.page)

    def go(self, place=""):
        self.page = self.client.get(f"/operator/{self.slug}/edit/{place}".rstrip("/"), follow_redirects=True)
        return self

    def send(self, status=200, files=None, **data):
        """Send the page's form. With the status 302, the next page is not loaded."""
        self.page = submit(self.client, self.path, data, files, follow=status != 302)
        assert self.page.status_code == status, self.text
        return self

    def refused(self, files=None, **data):
        """Send answers that are not taken, and return the page's text."""
        return self.send(422, files, **data).text

    def upload(self, content, name="upload.csv"):
        return self.send(files={"file": (name, content)})

    def guesses(self):
        found = re.findall(r'<label for="id_column_\d+">(.*?)</label>.*?"([^"]+)" selected', self.page.text, re.DOTALL)
        return {unescape(header): use for header, use in found}

    def match(self, uses=None, status=200):
        chosen = self.guesses() | (uses or {})
        return self.send(status, **{f"column_{at}": use for at, use in enumerate(chosen.values())})

    def answer(self, start, typed=None):
        """Choose the answer whose label starts so."""
        radios = re.findall(r'name="answer" value="(\d+)"[^>]*>\s*(.*?)</label>', self.page.text, re.DOTALL)
        found = [at for at, label in radios if unescape(label).startswith(start)]
        assert found, self.text
        mark = re.search(r'name="question" value="(\w+)"', self.page.text)[1]
        return self.send(question=mark, answer=found[0], **({f"value_{found[0]}": typed} if typed else {}))

    def take(self, content, name):
        """Upload a table, agree with how its columns were matched, pass over each doubt, and use it."""
        self.upload(content, name).match(status=302)
        while self.at.endswith("/question"):
            self.go(self.at).answer(("That is right", "Keep them all"))
        return self.send(302)

    def up_to_items(self, rule="queue", bidding="amounts"):
        self.send(agency="Housing Office", contacts="555 0100").send(rule=rule).send(bidding=bidding)
        if bidding == "live":
            self.send(round_seconds=3600)
        self.send(currency="$", tick="1")
        return self.send() if self.at == "questions" else self

    def with_items(self):
        return self.upload(ITEMS, "flats.csv").match(ITEM_USES).send()

    def with_list(self, who="list"):
        return self.send(who=who).upload(PEOPLE, "people.csv").match({"Passport": "ignore"}).send()

    def finish(self):
        """Pass over the steps that are left, and save."""
        while self.at in ("questions", "claims", "groups", "set-asides", "limits", "eligibility", "conditions"):
            self.send(**{"scope": "all"} if self.at == "set-asides" else {})
        if self.at == "record":
            self.send(record="results")
        self.send(seeding="event", event="Dice", shape="6 digits from 1 to 6").send()
        assert self.page.url.path == f"/operator/{self.slug}/"
        return self

    def stored(self, table, columns):
        """Return some columns of the sale's items or buyers."""
        own = f"auction_id = (SELECT id FROM server_auction WHERE slug = '{self.slug}')"
        return self.server.sql(f"SELECT {columns} FROM server_{table} WHERE {own} ORDER BY id")

    def terms(self):
        """Open the sale, and return its terms as the API gives them to the first applicant."""
        links = submit(self.client, f"/operator/{self.slug}/links").text
        submit(self.client, f"/operator/{self.slug}/do/open", TOMORROW)
        self.applicant = self.server.client(re.search(r"#(\w+)", links)[1])
        return self.applicant.get("/api/v1/me/terms").json()
