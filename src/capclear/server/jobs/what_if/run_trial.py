"""The work of a what-if's job. It reads and writes its folder, and never the database."""

import logging
from contextlib import chdir
from pathlib import Path

import msgspec
from django.utils import translation

from capclear.files.read.attempts import market_of
from capclear.files.read.sale_input import SaleInput
from capclear.messages import Wording
from capclear.model.errors import Discrepancy, InputError
from capclear.model.lottery.picks import seed_or_new
from capclear.model.progress import Progress
from capclear.rules.choosing import implied_rule, rule_for
from capclear.rules.queue import Queue
from capclear.server.jobs.what_if.exchange import FINDINGS, INPUTS, REQUEST, RESULTS, TrialFindings, TrialRequest
from capclear.server.models import Subject
from capclear.server.sales.uploads.labels import LabelWording
from capclear.server.storage.rewording import speak_of

MOST_NOTICES = 20


class _Notices(logging.Handler):
    def __init__(self, wording: Wording) -> None:
        super().__init__()
        self.wording = wording
        self.warnings: dict[str, None] = {}
        self.notes: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        (self.warnings if record.levelno >= logging.WARNING else self.notes)[self.wording.notice(record)] = None


def run(folder: Path, progress: Progress) -> None:
    """Answer the request in a folder, and leave the findings and the results' files there."""
    request = msgspec.json.decode((folder / REQUEST).read_bytes(), type=TrialRequest)
    notices = _Notices(LabelWording(request.labels))
    logger = logging.getLogger("capclear")
    logger.setLevel(logging.INFO)
    logger.addHandler(notices)
    speak_of(Subject.SALE)
    with translation.override(request.language):
        try:
            findings = _answer(request, folder, progress)
        except InputError as error:
            findings = TrialFindings(problems=error.worded(notices.wording))
        except Discrepancy as error:
            findings = TrialFindings(problems=[str(error)])
        finally:
            logger.removeHandler(notices)
    findings.warnings = [*notices.warnings][:MOST_NOTICES]
    findings.notes = [*notices.notes][:MOST_NOTICES]
    (folder / FINDINGS).write_bytes(msgspec.json.encode(findings))


def _answer(request: TrialRequest, folder: Path, progress: Progress) -> TrialFindings:
    # From there, messages name the files as they were uploaded.
    with chdir(folder / INPUTS):
        # An upload is never opened as a sale file, which could name any file on the server.
        market = market_of(SaleInput({}, request.reading).with_files(request.files), progress)
    # As in a sale, the queue is served in turn where limits or parties call for that.
    is_refined = request.rule == Queue.name and implied_rule(market).honours.limits
    rule = rule_for(market, None if is_refined else request.rule)
    # Charts are slow to load, and a bad file should not wait for them.
    from capclear.server.jobs.what_if.answers import ANSWERS

    seed = seed_or_new(request.seed or None)
    return ANSWERS[request.question](market, rule, seed, folder / RESULTS, progress, **request.rounds)
