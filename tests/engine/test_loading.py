"""When Numba is loaded, and where its work is kept."""

import os
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from benchmarks.workloads import housing
from capclear import Market, clear
from capclear.analysis.odds.runs import expecting_runs
from capclear.analysis.synthetic import demo_market
from capclear.engine import warming
from capclear.engine.compiler import costs, folder
from capclear.engine.standard.run import solve
from capclear.engine.turn.picking import take_turns
from tests.markets import PAPER_FILES

CLEAR = """
import sys, capclear
from benchmarks.workloads import housing
from capclear.engine.compiler import costs
costs.spend = lambda seconds: None  # Only the forecast counts, however slow this machine is.
workload = housing({buyers}, 10, 10, 1.0, 0)
if "{rule}" == "turn":
    workload["cap"] = workload["floor"]
capclear.clear(capclear.Market.from_arrays(**workload), rule="{rule}")
print("numba" in sys.modules)
"""


def cleared(buyers, rule, **env):
    """Return whether a new process loads Numba for a market, and how often it says that it compiles."""
    words = [sys.executable, "-c", CLEAR.format(buyers=buyers, rule=rule)]
    options = {"env": os.environ | env, "cwd": Path(__file__).parents[2], "capture_output": True, "text": True}
    done = subprocess.run(words, check=True, **options)
    return done.stdout == "True\n", done.stderr.count("Compiling")


@pytest.mark.parametrize("words", [["--help"], ["clear", *PAPER_FILES], ["demo"]])
def test_small_jobs_do_not_import_numba(words, tmp_path):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "capclear", *words], cwd=tmp_path, capture_output=True, check=True
    )
    assert b"capclear.protocol" in done.stderr
    assert b"numba" not in done.stderr


@pytest.mark.parametrize("rule", ["standard", "queue"])
def test_a_few_thousand_buyers_wait_for_no_compile(rule, tmp_path):
    assert cleared(2_000, rule, NUMBA_CACHE_DIR=str(tmp_path)) == (False, 0)


def test_stored_code_is_loaded_only_where_that_is_quicker():
    warming.warm_up()
    assert not warming.is_cold()
    assert [cleared(buyers, "queue") for buyers in (300, 10_000)] == [(False, 0), (True, 0)]


def test_the_compile_is_announced_once_and_kept_outside_the_install(tmp_path):
    # This rule's engine is the quickest to compile.
    assert [cleared(300_000, "turn", NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2)] == [(True, 1), (True, 0)]
    stored = [file.name for file in tmp_path.rglob("capclear.engine.*")]
    assert (take_turns.name in stored, any("queue" in name for name in stored)) == (True, False)


@pytest.mark.parametrize("rule", ["standard", "queue"])
def test_an_auction_can_change_to_machine_code_between_any_two_calls(rule, monkeypatch):
    market = Market.from_arrays(**housing(400, 20, 5, 1.3, 0, top=20))
    expected = clear(market, seed="s", rule=rule)
    for plain_answers in (2, 5, 11, 30, 10**6):
        answers = iter(range(10**6))
        monkeypatch.setattr(costs, "compiling_pays", lambda *_, n=plain_answers, asked=answers: next(asked) >= n)
        assert clear(market, seed="s", rule=rule) == expected


def test_time_spent_in_plain_python_counts_towards_a_compile(monkeypatch):
    monkeypatch.setattr(costs, "_insisted", None)
    monkeypatch.setattr(costs, "_spent", 0.0)
    compiles, loads = (partial(costs.compiling_pays, False, partial(bool, is_stored)) for is_stored in (0, 1))
    with costs.expecting(costs.WORTH_COMPILING / 2):
        assert (compiles(), loads()) == (False, True)
        costs.spend(costs.WORTH_COMPILING)
        assert not compiles()
        with costs.expecting(0):
            assert compiles()
        costs.spend(costs.COMPILE_SECONDS)
        assert compiles()


def test_a_question_about_the_demo_does_not_compile_part_of_the_way_through(monkeypatch):
    monkeypatch.setattr(costs, "_insisted", None)
    monkeypatch.setattr(costs, "_spent", 0.0)
    market = demo_market()
    with expecting_runs(market, 12 * 500):
        costs.spend(costs.WORTH_COMPILING)
        with expecting_runs(market, 500):
            assert not costs.compiling_pays(False, bool)
    with expecting_runs(market, 500):
        assert costs.compiling_pays(False, bool)


@pytest.mark.parametrize("rule", ["standard", "queue"])
def test_a_first_question_about_the_demo_does_not_import_numba(rule, tmp_path):
    script = (
        "import sys, capclear, capclear.analysis.synthetic as synthetic\n"
        f"capclear.odds(synthetic.demo_market(), rule='{rule}', runs=400)\n"
        "sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, check=True)


def test_with_no_writable_home_the_cache_goes_to_a_private_temporary_folder(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "file"))
    monkeypatch.setattr(folder.tempfile, "gettempdir", lambda: str(tmp_path))
    found = folder.cache_folder.__wrapped__()
    assert found.parent.parent == tmp_path
    found.parent.chmod(0o777)
    assert folder.cache_folder.__wrapped__() is None


def test_an_exception_from_progress_stops_the_engine():
    def stop(task, done, total):
        if task == "Drawing lots":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(Market.from_arrays([[1], [1]], cap=0), "s", stop)


def test_ctrl_c_stops_a_long_command_cleanly(tmp_path):
    (tmp_path / "items.csv").write_text("item,cap\na,900000000\n")
    (tmp_path / "values.csv").write_text("buyer,a\n1,800000000\n2,800000000\n")
    words = [sys.executable, "-m", "capclear", "clear", "items.csv", "values.csv", "--rule", "paper", "--out", "r.csv"]
    with subprocess.Popen(
        words,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if "standard rule" in line)
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == "Stopped. No file was left half-written.\n"
    assert process.returncode == 130
    assert sorted(path.name for path in tmp_path.iterdir()) == ["items.csv", "values.csv"]
