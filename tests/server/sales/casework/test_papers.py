"""An acceptance that waits until an officer has passed the applicant's papers."""

from tests.server.harness import everything_stored
from tests.server.harness.importing import exported
from tests.server.harness.mail import give_addresses
from tests.server.harness.proof import ask, documents, told, upload


def promised(sale):
    """Have ann accept hill in a sale that checks papers."""
    sale.do("offers/terms", days=7, checks_papers="on").start_round()
    sale.respond("ann", "accept").raise_for_status()
    return sale.end_round(1)


def test_an_acceptance_holds_the_unit_and_becomes_final_when_the_papers_pass(published):
    assert "does not wait" in published.refusal(published.of("ann", "papers/pass"))
    assert published.me("ann")["papers"] is None
    sale = promised(give_addresses(published))
    me = sale.me("ann")
    assert (me["papers"], me["offers"]["promised"], me["offers"]["final"]) == ("awaited", True, None)
    assert me["offers"]["summary"] == "You have accepted hill, subject to checks."
    assert "subject to checks" in sale.me("bo")["next_steps"][0]

    ask(sale, "ann")
    assert sale.me("ann")["next_steps"][-1] == "Send the documents that the agency has asked for."
    (file,) = upload(sale, "ann").json()["files"]
    assert "Another file has come" in sale.refusal(sale.of("ann", "papers/pass"))
    assert "becomes final" in sale.text(sale.of("ann", "papers/pass"))
    sale.do(sale.of("ann", "papers/pass"), last=file["id"], reason="Two payslips seen")
    offers = sale.offers("ann")
    assert (offers["final"], offers["promised"], documents(sale, "ann")["request"]) == ("accept", False, None)
    assert [news["text"] for news in offers["history"]] == [
        "You accepted hill, subject to checks.",
        "Your acceptance of hill became final.",
    ]
    assert told(sale, "ann") == "An officer found your documents in order. The reason given: Two payslips seen"
    assert ("papers" in sale.actions(), sale.mailed("notice")) == (True, {"ann"})
    assert "passed already" in sale.refusal(sale.of("ann", "papers/pass"))

    assert "is final, and stays" in sale.text(sale.of("ann", "papers/take-back"))
    sale.do(sale.of("ann", "papers/take-back"), reason="The wrong file")
    assert (sale.me("ann")["papers"], sale.offers("ann")["final"]) == ("awaited", "accept")


def test_papers_that_were_passed_by_mistake_make_an_acceptance_wait_again(published):
    sale = published.do("offers/terms", days=7, checks_papers="on")
    for name in ("ann", "bo"):
        sale.do(sale.of(name, "papers/pass"))
    sale.do(sale.of("ann", "papers/take-back"), reason="Those were Bo's")
    assert "has taken that back" in told(sale, "ann")
    sale.start_round("accept").seen_by("ann", "bo").end_round(1)
    assert [sale.offers(name)["final"] for name in ("ann", "bo")] == [None, "accept"]
    assert sale.offers("ann")["promised"]

    sale.change("auction", next_steps="Bring your payslips.")
    assert sale.start_round().me("ann")["next_steps"][-1] == "Bring your payslips."
    me = sale.do(sale.of("ann", "papers/pass")).me("ann")
    assert (me["offers"]["promised"], me["offers"]["summary"]) == (True, "You have accepted hill.")
    assert me["next_steps"] == ["The agency has checked your documents, and they are in order."]


def test_someone_whose_acceptance_waits_can_give_it_up_even_while_others_answer(published):
    sale = promised(published).start_round()
    assert sale.respond("ann", "decline", round=2).status_code == 409
    offers = sale.call("ann", "PUT", "/leaving", json={"item": "hill"}).json()["offers"]
    assert (offers["leaving"], offers["summary"]) == (True, "You have declined hill.")
    assert sale.end_round(2).holders() == {"bo": "hill", "cy": "hill", "di": "park"}


def test_someone_released_while_their_acceptance_waits_is_not_shown_as_having_declined(published):
    sale = published.do("offers/terms", days=7, checks_papers="on").start_round()
    sale.respond("ann", "accept").raise_for_status()
    sale.respond("bo", "decline").raise_for_status()
    sale.end_round(1).do(sale.of("ann", "release"), reason="No lease was signed")
    standings = dict(exported(sale, "applicants", "id", "offers"))
    assert (standings["ann"], standings["bo"]) == ("released", "declined")
    assert "Released" in sale.text(sale.of("ann"))
    assert "Declined" in sale.text(sale.of("bo"))


def test_erasure_leaves_nothing_of_the_check(published):
    sale = published.do("offers/terms", days=7, checks_papers="on")
    sale.do(sale.of("ann", "papers/pass"), reason="Passport X123").do("finish").do("erase", understood="on")
    assert sale.server.sql("SELECT * FROM server_passedpapers") == []
    assert "X123" not in everything_stored(sale.server)


def test_the_officer_is_reminded_before_publishing_only_until_the_check_is_turned_on(operator):
    sale = operator.draft().opened().do("close").reach("committed")
    sale.do("seed", number=1, randomness="1").reach("cleared")
    assert "say so first" in sale.text()
    assert "say so first" not in sale.do("offers/terms", days=7, checks_papers="on").text()
