import json
import os
from pathlib import Path

import psutil
import pytest

from capclear import clear, compare, sweep, verify
from tests.markets import PAPER, PAPER_FILES
from tests.server.harness import Operator, before_listening, complaint, submit, until, words
from tests.server.harness.limits import HIKERS, HUTS

FILES = {
    "items": ("items.csv", Path(PAPER_FILES[0]).read_bytes()),
    "values": ("bids.csv", Path(PAPER_FILES[1]).read_bytes()),
}
# Real processes of what-ifs wait for as long as the file `hold` is there.
HELD = """
import pathlib, sys, time
if "what_if" in sys.orig_argv:
    from capclear.files.read import attempts

    def held(sale, progress, market_of=attempts.market_of):
        while HOLD.exists():
            progress("Held", 1, 4)
            time.sleep(0.01)
        return market_of(sale, progress)

    HOLD = pathlib.Path(__file__).with_name("hold")
    attempts.market_of = held
"""


def send(operator, files=FILES, **data):
    return submit(operator.client, "/operator/what-if", {"question": "clear", "rule": "standard"} | data, files)


def begin(operator, files=FILES, **data):
    return send(operator, files, **data).raise_for_status().url.path


def ended(operator, path):
    return until(lambda: "<progress" not in (page := operator.client.get(path)).text and words(page), pause=0.1)


def left_behind(server):
    return list((server.folder / "data" / "what-if").glob("*"))


def process_of(server, path):
    children = psutil.Process(server.process.pid).children(recursive=True)
    return next(child for child in children if child.cmdline()[-1].endswith(path.rpartition("/")[2]))


def test_the_queue_keeps_to_limits_and_counts_parties(operator):
    tables = {"items": HUTS, "values": HIKERS, "limits": "valley,group,units\nNorth,visitors,3\n"}
    path = begin(operator, {table: (f"{table}.csv", content) for table, content in tables.items()}, rule="queue")
    assert "Rule turn" in ended(operator, path)
    rows = operator.client.get(f"{path}/files/result.csv").content.decode("utf-8-sig").splitlines()[1:]
    assert [row.split(",")[1] for row in rows] == ["alder", "cedar", "birch", "", "alder"]


def test_clearing_gives_the_librarys_result_to_its_operator_alone(operator, tmp_path):
    path = begin(operator, seed="5")
    assert "Seed 5" in ended(operator, path)
    rows = operator.client.get(f"{path}/files/result.csv").content.decode("utf-8-sig").splitlines()[1:]
    assert {row.split(",")[0]: row.split(",")[1] or None for row in rows} == clear(PAPER, seed="5").allocation
    (tmp_path / "record.json").write_bytes(operator.client.get(f"{path}/files/record.json").content)
    verify(tmp_path / "record.json")
    assert operator.colleague("curious", "operator").get(f"{path}/files/result.csv").status_code == 404
    until(lambda: not left_behind(operator.server))
    submit(operator.client, f"{path}/delete")
    assert operator.client.get(f"{path}/files/result.csv").status_code == 404


def test_conditions_close_an_item_as_they_do_in_a_program(operator):
    files = {
        "items": ("items.csv", "item,cap\na,5\n"),
        "values": ("bids.csv", "buyer,born,a\nAnn,01/02/1964,3\nBo,02/01/1964,2\n"),
        "conditions": ("rules.csv", "item,max born\na,1964-01-15\n"),
    }
    assert '"day-first" under "Order of dates"' in ended(operator, begin(operator, files))
    path = begin(operator, files, dates="day-first")
    ended(operator, path)
    rows = operator.client.get(f"{path}/files/result.csv").content.decode("utf-8-sig").splitlines()[1:]
    assert [row.split(",")[:2] for row in rows] == [["Ann", ""], ["Bo", "a"]]


@pytest.mark.parametrize("work", [compare, sweep])
def test_comparing_and_sweeping_give_the_librarys_figures(operator, work):
    path = begin(operator, question=work.__name__, seed="5")
    assert "A report with charts" in ended(operator, path)
    expected = json.loads(json.dumps(work(PAPER, seed="5").to_dict()))
    assert operator.client.get(f"{path}/files/figures.json").json() == expected


def test_a_comparison_can_go_on_through_declines_and_falling_prices(operator):
    assert "only when you compare" in complaint(send(operator, declines="40%"))
    assert '"40%" under "Share of winners who decline' in complaint(send(operator, question="compare", fall="1%"))
    files = {"items": ("items.csv", "item,cap\na,9\n"), "values": ("bids.csv", "buyer,a\nAnn,20\nBo,5\n")}
    path = begin(operator, files, question="compare", declines="40%", fall="1")
    assert "falls in steps of 1," in ended(operator, path)
    assert 0 < operator.client.get(f"{path}/files/figures.json").json()["mechanisms"]["mapr"]["prices"]["a"] < 5


def test_a_bad_file_is_named_with_the_field_that_mends_it(operator):
    said = ended(operator, begin(operator, FILES | {"items": ("My flats.csv", "item,Top rent\na,5\n")}))
    assert 'problem My flats.csv, row 1, column "Top rent"' in said
    assert 'Use "cap=Top rent" under "Columns"' in said
    said = ended(operator, begin(operator, FILES | {"buyers": ("people.csv", "id,priority\nZed,1\nZed,2\n")}))
    assert 'the applicant "Zed" is listed twice' in said
    until(lambda: not left_behind(operator.server))


def test_two_run_at_once_and_work_that_is_stopped_or_killed_leaves_nothing(new_server):
    with new_server(warm_jobs=False, prelude=HELD) as server:
        operator = Operator(server)
        (server.folder / "hold").touch()
        stopped, killed = begin(operator), begin(operator)
        assert "busy with other what-ifs" in complaint(send(operator))
        until(lambda: 'value="25"' in operator.client.get(stopped).text)
        assert "Held" in words(operator.client.get(stopped))

        (process := process_of(server, stopped)).suspend()
        assert process.nice() > psutil.Process().nice()
        submit(operator.client, f"{stopped}/delete")
        until(lambda: not process.is_running())
        process_of(server, killed).kill()
        assert "stopped before its end" in ended(operator, killed)
        until(lambda: not left_behind(server))

        (server.folder / "hold").unlink()
        assert "Seed 5" in ended(operator, begin(operator, seed="5"))
        assert server.log.read_text() == server.printed


def test_work_is_stopped_at_the_limit_of_its_time(new_server):
    hurried = before_listening(
        "from capclear.server.jobs.kinds import KINDS; KINDS['what_if'] = KINDS['what_if']._replace(most_minutes=0.01)"
    )
    with new_server(warm_jobs=False, prelude=HELD + hurried) as server:
        operator = Operator(server)
        (server.folder / "hold").touch()
        assert "stopped at the limit of 0.01 minutes" in ended(operator, begin(operator))
        until(lambda: not left_behind(server))
        assert not [child for child in psutil.Process(server.process.pid).children() if "what_if" in child.cmdline()]


def test_a_killed_server_leaves_no_upload_and_old_results_go(new_server):
    with new_server(warm_jobs=False, prelude=HELD) as server:
        operator = Operator(server)
        (server.folder / "hold").touch()
        path = begin(operator)
    until(lambda: not left_behind(server))
    server.sql("UPDATE server_trial SET heard = '2020-01-01 00:00:00'")
    with server:
        assert "was restarted" in ended(operator, path)
    server.sql("UPDATE server_trial SET started = '2020-01-01 00:00:00'")
    with server:
        until(lambda: operator.client.get(path).status_code == 404)


def test_an_upload_is_never_opened_as_a_sale_file(served, run):
    run("inspect", *PAPER_FILES, "--save", "sale.toml")
    saved = Path("sale.toml").read_text()
    for path in PAPER_FILES:
        saved = saved.replace(os.path.relpath(path), str(Path(path).resolve()))
    Path("sale.toml").write_text(saved)
    run("clear", "sale.toml")
    page = ended(served, begin(served, {"items": ("sale.toml", saved.encode())}))
    assert "sale.toml" in page
    assert "found no item column" in page
