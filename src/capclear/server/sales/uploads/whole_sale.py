"""A sale that is given all at once, not in steps: by a script, a rehearsal or the demonstration."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from django.core.files.uploadedfile import UploadedFile
from django.utils.text import capfirst
from msgspec import Struct

from capclear.files.read import read_items
from capclear.files.read.further.priorities import with_item_priorities
from capclear.files.read.numbers.facts import fact_texts
from capclear.messages import Wording
from capclear.model.conditions.facts import FactKind
from capclear.model.market import Market
from capclear.rules import rule_named
from capclear.rules.choosing import rule_for
from capclear.server.models import new_slug
from capclear.server.sales.drafts.conflicts import require_no_conflict
from capclear.server.sales.drafts.draft import Draft, Settings
from capclear.server.sales.drafts.lists import ListedApplicant, count_members
from capclear.server.sales.uploads.conditions import take_rows_of
from capclear.server.sales.uploads.limits import sizes_in, storable
from capclear.server.sales.uploads.rows import applicants_of, listings_of, with_answers
from capclear.server.sales.uploads.scratch import safe_name, scratch_folder
from capclear.server.storage.facts import PARTY_SIZE, AnswerKind, FactQuestion

_KINDS = {FactKind.NUMBER: AnswerKind.NUMBER, FactKind.DATE: AnswerKind.DATE}


class WholeSale(Struct):
    """A draft with its list."""

    draft: Draft
    applicants: list[ListedApplicant]

    @classmethod
    def of(cls, market: Market, settings: Settings) -> "WholeSale":
        """Return the sale of a market's items to its buyers, at its tick. It takes none of the values.

        Each fact that its conditions test becomes a question, which the buyers have answered.
        So does the size of their parties.
        """
        facts = market.screening.facts if market.screening else {}
        settings.questions = [_question_about(market, name) for name in facts]
        answers = {name: fact_texts(column) for name, column in facts.items()}
        if market.terms.parties and rule_named(settings.rule).honours.parties:
            most = int(market.quantity.max())
            settings.questions.append(FactQuestion(PARTY_SIZE, AnswerKind.PARTY, capfirst(PARTY_SIZE), most=most))
            answers[PARTY_SIZE] = list(sizes_in(market))
        applicants = list(with_answers(applicants_of(market, {}), answers, settings.questions))
        members = count_members(applicant.groups for applicant in applicants)
        draft = Draft(new_slug(), settings, listings_of(market, {}), applicants=len(applicants), members=members)
        draft.settings.tick = str(market.tick)
        take_rows_of(draft, market)
        draft.limits = storable(market.terms.limits.quotas) if market.terms.limits else []
        draft.follow_needs()
        require_no_conflict(draft)
        return cls(draft, applicants)


def _question_about(market: Market, name: str) -> FactQuestion:
    """Return a question that takes every answer that the buyers have, or that a condition asks for."""
    assert market.screening is not None
    column = market.screening.facts[name]
    tested = (test.words for test in market.screening.conditions.criteria if test.fact == name)
    words = set(column.words).union(*tested)
    kind = _KINDS.get(column.kind, AnswerKind.YES_NO if words <= {"yes", "no"} else AnswerKind.CHOICE)
    return FactQuestion(name, kind, capfirst(name), choices=tuple(sorted(words)) if kind == AnswerKind.CHOICE else ())


def read_together(
    files: Mapping[str, "UploadedFile[Any]"], settings: Settings, options: Mapping[str, Any], wording: Wording
) -> tuple[Market, list[str]]:
    """Return the market in the uploads "items" and "buyers", with notices.

    There may be "set_asides", "limits", "conditions" and "priorities" too.
    A market that the rule cannot honour is refused.
    """
    with scratch_folder(wording) as scratch:
        paths = {table: scratch.put(safe_name(upload.name), upload.read()) for table, upload in files.items()}
        market = read_items(
            paths["items"],
            buyers=paths["buyers"],
            set_asides=paths.get("set_asides"),
            limits=paths.get("limits"),
            conditions=paths.get("conditions"),
            for_queue=rule_named(settings.rule).honours.buyer_terms,
            **options,
        )
        if "priorities" in paths:
            reading = {name: options.get(name) for name in ("columns", "decimal", "encoding")}
            market = with_item_priorities(market, paths["priorities"], **reading)
        if settings.ranked:
            market = market.with_ranks(np.empty(0, np.int64))
        rule_for(market, settings.rule)
        return market, list(map(scratch.tidy, scratch.notices))
