"""An applicant's page in a live auction."""

from concurrent.futures import ThreadPoolExecutor

from playwright.sync_api import expect

from capclear import Item, Market
from tests.server.harness import run_agents, until

MARKET = Market.from_values([Item("a", 1, 9), Item("b", 1, 9)], {"x": {}, "y": {}, "z": {}})


def test_an_applicant_names_a_price_and_never_pays_more(served, visit):
    market = Market.from_values([Item("flat", 200_000, 290_000)], {"x": {}, "y": {"flat": 260_000}})
    auction = served.live(market, long_steps="on")
    phone = visit(auction.links["x"])
    phone.says("Round 1: you have a question")
    assert auction.me("x")["live"]["round"] == 0
    phone.box("flat at 200,000").check()
    phone.look("live-question")
    phone.press("Send my answer")
    with ThreadPoolExecutor() as pool:
        rival = pool.submit(run_agents, auction, ["y"])
        limit = phone.page.get_by_label("flat costs 200,000 now. At what amount")
        for typed, complaint in (("30,000", "above what it costs now"), ("2,300,000", "far above the most")):
            limit.fill(typed)
            phone.press("Send my answer")
            phone.complains(complaint)
        phone.look("live-step")
        limit.fill("230,000")
        phone.press("Send my answer")
        phone.sees("Do you still want flat at 230,000?")
        phone.page.get_by_label("this is the most that I would pay").check()
        phone.press("Send my answer")
        result = rival.result()[0]["result"]
    assert (result["item"], result["price"]) == ("flat", 230_000)
    phone.sees("You did not get any of your choices")


def test_each_new_price_is_put_plainly_and_sending_no_choice_drops_nobody_out(served, visit):
    items = [Item("flat", 50, 70), Item("room", 10, 10)]
    auction = served.live(Market.from_values(items, {"x": {}, "y": {"flat": 60}, "z": {"flat": 55}}))
    phone = visit(auction.links["x"])

    def send_no_choice(question):
        phone.sees(question)
        expect(phone.page.locator("#question input:checked")).to_have_count(0)
        phone.press("Send my answer")
        phone.complains("Choose one of the answers")
        assert auction.me("x")["live"]["question"]

    phone.box("flat at 50").check()
    phone.press("Send my answer")
    with ThreadPoolExecutor() as pool:
        rivals = pool.submit(run_agents, auction, ["y", "z"])
        send_no_choice("Do you still want flat at 51?")
        phone.look("live-still")
        phone.page.get_by_label("Something else is now just as good").check()
        phone.box("Nothing").check()
        phone.press("Send my answer")
        phone.complains("you would still take flat at these amounts")
        phone.look("live-still-other")
        phone.page.get_by_label("Yes, and I would pay more").check()
        phone.page.reload()
        phone.press("Send my answer")
        send_no_choice("Do you still want flat at 52?")
        phone.page.get_by_label("this is the most that I would pay").check()
        phone.press("Send my answer")
        send_no_choice("Your last answer was: flat, but at no higher cost. Only one answer fits")
        phone.look("live-past-the-limit")
        phone.page.get_by_label("Leave this auction").check()
        phone.page.once("dialog", lambda dialog: dialog.accept())
        phone.press("Send my answer")
        result = rivals.result()[0]["result"]
    assert (result["item"], result["price"]) == ("flat", 55)
    phone.sees("You did not get any of your choices")


def test_a_page_says_what_is_promised_waits_for_the_queue_and_then_answers_by_amounts(served, visit):
    market = Market.from_values([Item("a", 1, 2)], {"x": {}, "y": {"a": 5}}, priority={"y": 1})
    auction = served.live(market, rule="queue", seeding="event", shape="7 numbers from 1 to 49")
    phone = visit(auction.links["x"])
    phone.sees("Give the most that you would really pay")
    phone.page.locator("#rule summary").click()
    phone.sees("It may not hold for later offers")
    phone.sees("Download it before the draw")
    phone.look("rule")
    sent = []
    phone.page.on("request", lambda request: request.post_data and sent.append(request.post_data_json))
    phone.send(a=9)
    phone.says("The queue numbers are not drawn yet")
    phone.look("queue-awaited")
    auction.do("seed", number=1, randomness="4 8 15 16 23 42 7")
    phone.sees(f"Your queue number is {auction.me('x')['queue']['number']} of 2.")
    with ThreadPoolExecutor() as pool:
        assert pool.submit(run_agents, auction, ["y"]).result()[0]["result"]["item"] == "a"
    expect(phone.page.locator("#why")).to_contain_text("priority")
    assert phone.page.evaluate("localStorage.length") == 0
    assert {key for body in sent for key in body} - {"language"} == {"question", "demand"}
    auction.do("publish")
    phone.press("Check my receipt")
    phone.sees("Your receipt matches the public record.")


def test_a_live_page_keeps_its_typing_and_sends_the_last_answer_given_offline(served, visit):
    phone = visit(served.live(MARKET).links["x"])
    phone.box("Nothing").check()
    with phone.page.expect_event("dialog") as asked:
        phone.page.once("dialog", lambda dialog: dialog.dismiss())
        phone.press("Send my answer")
    assert "for good" in asked.value.message
    phone.box("Nothing").uncheck()
    phone.box("a at 1").check()
    phone.enter(a=8)
    phone.page.reload()
    expect(phone.box("a")).to_have_value("8")
    phone.go_home()
    expect(phone.box("a at 1")).to_be_checked()
    phone.go_offline()
    phone.press("Send my answer")
    phone.box("b at 1").check()
    phone.press("Send my answer")
    phone.page.context.set_offline(False)
    phone.says("Your answer stands: a, b")
    phone.send()
    phone.complains("do not fit your last answer")
    phone.send(b=8)
    phone.says("answering for you")
    phone.enter(b=9)
    phone.says("still answering by your earlier amounts")


def test_an_applicant_who_was_away_is_told_that_time_ran_out(served, visit):
    auction = served.live(MARKET)
    for buyer in "xyz":
        auction.answer(buyer, 1, "a")
    for buyer in "yz":
        auction.answer(buyer, 2, "a")
    auction.change("auction", "deadline = opened")
    until(lambda: auction.me("x")["live"]["timeouts"])
    refusal = auction.answer("x", 3, "a").json()
    assert "what was answered for you then counts too" in refusal["detail"]
    assert refusal["code"] == "contradiction"
    phone = visit(auction.links["x"])
    phone.sees("answered for you because time ran out: 1.")
    auction.do("close")
    expect(phone.page.locator("#headline")).to_contain_text("Time ran out")
    expect(phone.page.locator("#why")).not_to_contain_text("By your answers")
    phone.look("timed-out")
