"""The forms that set one condition: limits, an age, some answers, a table, or a file of them."""

from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from capclear.model.conditions.conditions import Comparison, ConditionError, tested_by
from capclear.model.errors import InputError
from capclear.model.maxima import MAX_ID_LENGTH
from capclear.model.queue.terms import EVERYONE
from capclear.server.sales.applicants.answers import options_of
from capclear.server.sales.drafts import conditions, reserving
from capclear.server.sales.drafts.conditions import Alternatives, Clause, Subject
from capclear.server.sales.drafts.draft import Draft, Tests
from capclear.server.sales.uploads import conditions as files
from capclear.server.sales.uploads.scratch import safe_name
from capclear.server.storage.facts import AnswerKind, FactQuestion
from capclear.server.storage.rewording import problems_in
from capclear.server.web.officer.applicants.facts import answer_field
from capclear.server.web.officer.setting_up.group_forms import groups_in
from capclear.server.web.officer.setting_up.steps import StepForm

GRID_ROWS = 10
OLDEST = 150
_NUMERIC = (AnswerKind.NUMBER, AnswerKind.AMOUNT)


def _field(kind: AnswerKind, label: Any, hint: Any = "") -> forms.CharField:
    """Return a box that takes what an applicant could answer."""
    return answer_field(FactQuestion("", kind, str(label), str(hint)))


def _limits(fact: str, least: object, most: object) -> Tests:
    return {f"min {fact}": str(least or ""), f"max {fact}": str(most or "")}


class ClauseForm(StepForm):
    """Adds a clause about a question, for some items or for a group. Or it takes the place of an `old` one."""

    template = "condition"

    def __init__(
        self, draft: Draft, request: HttpRequest, question: FactQuestion, *, for_group: bool, old: Clause | None = None
    ) -> None:
        super().__init__(draft, request)
        self.question = question
        self.old = old
        self.rows: Alternatives = []
        if old is None:
            self.fields |= self._group_fields() if for_group else self._item_fields()
        self.prepare(old.rows if old else [{}])

    def _item_fields(self) -> dict[str, forms.Field]:
        choices = [("", _("Choose items")), *reserving.scopes(self.draft)]
        return {"scope": forms.ChoiceField(label=_("Items"), choices=choices)}

    def _group_fields(self) -> dict[str, forms.Field]:
        group = forms.CharField(label=_("Name of the group"), max_length=MAX_ID_LENGTH, help_text=_("Such as seniors."))
        is_enough = forms.BooleanField(
            label=_("This alone is enough to be in the group"),
            required=False,
            help_text=_("Otherwise, any conditions that the group has already must be met as well."),
        )
        return {"group": group, "is_enough": is_enough} if self.draft.groups else {"group": group}

    def prepare(self, rows: Alternatives) -> None:
        """Add the fields, filled in from some rows."""
        raise NotImplementedError

    def read(self, given: dict[str, Any]) -> Alternatives:
        """Return the rows that the fields stand for, or add errors."""
        raise NotImplementedError

    def spelled(self, tests: Tests, field: str) -> Tests:
        try:
            return conditions.spelled(tests)
        except ConditionError as error:
            self.add_error(field, problems_in(error))
            return tests

    def clean_group(self) -> str:
        if len(named := groups_in(self.cleaned_data["group"])) != 1 or named[0].lower() == EVERYONE:
            raise forms.ValidationError(_('A group cannot be called "everyone", or have a semicolon in its name.'))
        return named[0]

    def clean(self) -> None:
        if self.errors.keys() <= {"scope", "group"}:
            self.rows = self.read(dict(self.cleaned_data))

    def apply(self, draft: Draft) -> None:
        given = self.cleaned_data
        if self.old:
            old = conditions.clause_with(draft, self.old.key)
            conditions.remove(draft, old)
            self.clause = Clause(old.subject, self.rows)
        else:
            self.clause = Clause(Subject(given["group"]) if "group" in given else self._items_in(draft), self.rows)
        if given.get("is_enough"):
            conditions.add_way_in(draft, given["group"], self.rows)
        else:
            conditions.add(draft, self.clause)

    def _items_in(self, draft: Draft) -> Subject:
        if (scope := self.cleaned_data["scope"]) == reserving.EVERY_ITEM:
            return Subject()
        if not (items := reserving.items_in(draft, scope)):
            raise InputError(gettext("Those items have been changed or removed meanwhile."))
        return Subject(items=items)


class RangeForm(ClauseForm):
    intro = _("Fill in one limit, or both. An answer that is exactly at a limit passes.")

    def prepare(self, rows: Alternatives) -> None:
        self.fields["least"] = _field(self.question.kind, _("At least"))
        self.fields["most"] = _field(self.question.kind, _("At most"))
        self.initial["least"] = rows[0].get(f"min {self.question.name}")
        self.initial["most"] = rows[0].get(f"max {self.question.name}")

    def read(self, given: dict[str, Any]) -> Alternatives:
        if not (given["least"] or given["most"]):
            self.add_error("least", _("Fill in at least one limit."))
        return [self.spelled(_limits(self.question.name, given["least"], given["most"]), "least")]


class DateForm(RangeForm):
    intro = _("For a date of birth, give an age and the day on which it counts. For any date, you can give limits.")

    def prepare(self, rows: Alternatives) -> None:
        for name, label in (("youngest", _("Aged at least")), ("oldest", _("Aged at most"))):
            widget = forms.TextInput({"class": "short", "inputmode": "numeric"})
            self.fields[name] = forms.IntegerField(
                label=label, required=False, min_value=0, max_value=OLDEST, widget=widget
            )
        self.fields["on"] = _field(AnswerKind.DATE, _("On this day"), _("Such as the day that applications close."))
        super().prepare(rows)
        self.fields["least"].label = _("Or the earliest date that passes")
        self.fields["most"].label = _("Or the latest date that passes")

    def read(self, given: dict[str, Any]) -> Alternatives:
        youngest, oldest = given["youngest"], given["oldest"]
        if youngest is None and oldest is None:
            if given["least"] or given["most"]:
                return super().read(given)
            self.add_error("youngest", _("Give an age, or a date that passes."))
        elif not given["on"]:
            self.add_error("on", _("Give the day on which the age counts."))
        elif youngest is not None and oldest is not None and youngest > oldest:
            self.add_error("oldest", _("This cannot be below the least age."))
        else:
            on = forms.DateField().to_python(given["on"])
            assert on is not None
            # An age takes the place of the date that it would give, so that one can be changed by the other.
            least = given["least"] if oldest is None else conditions.earliest_birth(oldest, on)
            most = given["most"] if youngest is None else conditions.latest_birth(youngest, on)
            return [self.spelled(_limits(self.question.name, least, most), "least")]
        return []


class AnswersForm(ClauseForm):
    def prepare(self, rows: Alternatives) -> None:
        self.fields["answers"] = forms.MultipleChoiceField(
            label=_("Answers that pass"),
            choices=options_of(self.question).items(),
            widget=forms.CheckboxSelectMultiple,
            initial=rows[0].get(self.question.name, "").split(";"),
            error_messages={"required": _("Choose at least one answer.")},
        )

    def read(self, given: dict[str, Any]) -> Alternatives:
        return [self.spelled({self.question.name: ";".join(given["answers"])}, "answers")]


def keys_for(draft: Draft, question: FactQuestion) -> list[str]:
    """Return the questions by whose answer a table could set limits on another's."""
    numbers = [other.name for other in draft.testable if other.kind == AnswerKind.NUMBER and other != question]
    return numbers if question.kind in _NUMERIC else []


class TableForm(ClauseForm):
    """Limits that go by another answer, as an income limit goes by the size of the household."""

    template = "condition_table"
    intro = _("Fill in the rows that you need. An applicant whose row has no limit does not pass.")

    def prepare(self, rows: Alternatives) -> None:
        keys = keys_for(self.draft, self.question)
        key = next((key for key in keys if f"min {key}" in rows[0]), keys[0])
        self.fields["by"] = forms.ChoiceField(label=_("The limits go by"), choices=[(k, k) for k in keys], initial=key)
        self.count = max(GRID_ROWS, len(rows) + 2)
        for at, row in enumerate(rows + [{}] * (self.count - len(rows))):
            number = {"row": at + 1}
            self.fields[f"key_{at}"] = _field(AnswerKind.NUMBER, gettext("Row %(row)s, answer") % number)
            self.fields[f"least_{at}"] = _field(self.question.kind, gettext("Row %(row)s, at least") % number)
            self.fields[f"most_{at}"] = _field(self.question.kind, gettext("Row %(row)s, at most") % number)
            self.initial[f"key_{at}"] = row.get(f"min {key}", "" if self.old else at + 1)
            self.initial[f"least_{at}"] = row.get(f"min {self.question.name}")
            self.initial[f"most_{at}"] = row.get(f"max {self.question.name}")
        self.fields["or_more"] = forms.BooleanField(
            label=_("The highest row that is filled in holds for any higher answer too"),
            required=False,
            initial=bool(self.old) and f"max {key}" not in rows[-1],
        )

    def above(self) -> list[forms.BoundField]:
        """Return the fields that come before the grid."""
        return [self[name] for name in ("scope", "group", "is_enough", "by") if name in self.fields]

    def grid(self) -> list[list[forms.BoundField]]:
        return [[self[f"{part}_{at}"] for part in ("key", "least", "most")] for at in range(self.count)]

    def read(self, given: dict[str, Any]) -> Alternatives:
        rows: dict[Decimal, Tests] = {}
        for at in range(self.count):
            key, least, most = (given[f"{part}_{at}"] for part in ("key", "least", "most"))
            if not (least or most):
                continue
            if not key:
                self.add_error(f"key_{at}", _("Say which answer this row is for."))
            elif Decimal(key) in rows:
                self.add_error(f"key_{at}", _("An earlier row is for the same answer."))
            else:
                tests = _limits(given["by"], key, key) | _limits(self.question.name, least, most)
                rows[Decimal(key)] = self.spelled(tests, f"least_{at}")
        if not rows and not self.errors:
            self.add_error("most_0", _("Fill in at least one limit."))
        if rows and given["or_more"]:
            del rows[max(rows)][f"max {given['by']}"]
        return [rows[key] for key in sorted(rows)]


def form_for(question: FactQuestion) -> type[ClauseForm]:
    """Return the form for a plain clause about a question."""
    return RangeForm if question.kind in _NUMERIC else DateForm if question.kind == AnswerKind.DATE else AnswersForm


def form_to_change(draft: Draft, clause: Clause) -> tuple[type[ClauseForm], FactQuestion] | None:
    """Return the form that could have made a clause, and its question. A file can make others."""
    asked = [question for question in draft.testable if question.name in clause.facts]
    if len(asked) != len(clause.facts):
        return None
    if len(clause.rows) == len(asked) == 1:
        is_of_words = {tested_by(header)[0] == Comparison.ONE_OF for header in clause.rows[0]}
        return (form_for(asked[0]), asked[0]) if is_of_words == {bool(options_of(asked[0]))} else None
    for question, key in (asked, asked[::-1]) if len(asked) == 2 else ():
        if key.name in keys_for(draft, question) and _is_grid(clause.rows, key.name, question.name):
            return TableForm, question
    return None


def _is_grid(rows: Alternatives, key: str, fact: str) -> bool:
    least, most = _limits(key, None, None)
    limits = _limits(fact, None, None).keys()
    if not all(least in row and row.keys() & limits and row.keys() <= {least, most, *limits} for row in rows):
        return False
    keys = [Decimal(row[least]) for row in rows]
    are_single = all(row.get(most) == row[least] for row in rows[:-1]) and rows[-1].get(most) in (None, rows[-1][least])
    return are_single and keys == sorted(set(keys))


class ColumnForm(StepForm):
    heading = _("Take limits from a column of the items")
    intro = _(
        "Each item gets the limit in its own row. An item whose cell is blank gets none. "
        "The column is then no longer one of the items' details."
    )
    column = forms.ChoiceField(label=_("Column"))
    limit = forms.ChoiceField(label=_("What it holds"))

    def __init__(self, draft: Draft, request: HttpRequest) -> None:
        super().__init__(draft, request)
        headers = dict.fromkeys(header for item in draft.items for header, _cell in item.details)
        limits = [
            (f"{comparison} {question.name}", said % {"name": question.name})
            for question in draft.testable
            if not options_of(question)
            for comparison, said in (("min", gettext("%(name)s: at least")), ("max", gettext("%(name)s: at most")))
        ]
        self.fields["column"].choices = [("", _("Choose a column")), *zip(headers, headers, strict=True)]  # type: ignore[attr-defined]
        self.fields["limit"].choices = [("", _("Choose a limit")), *limits]  # type: ignore[attr-defined]

    def apply(self, draft: Draft) -> None:
        files.take_column(draft, self.cleaned_data["column"], self.cleaned_data["limit"])


class ConditionsFileForm(StepForm):
    heading = _("Upload a table of conditions")
    intro = _(
        'Give it a column "item" (the id) or "group", and a column for each test, such as max income or min household '
        "size. A row is met when all its filled cells pass. Rows for the same item or group are alternatives, and a "
        "row that names neither is for every item."
    )
    file = forms.FileField(
        label=_("File of conditions"),
        help_text=_(
            "Its rows replace the earlier ones for the same item, the same group, or every item. "
            "Plain limits that you set on some items stay."
        ),
        error_messages={"required": _("Choose a file.")},
    )
    dates = forms.ChoiceField(
        label=_("If it has a date such as 01/02/1964, that is"),
        required=False,
        choices=[("", _("Tell me if there is one")), ("day-first", _("1 February")), ("month-first", _("2 January"))],
    )
    decimal = forms.ChoiceField(
        label=_("If it has a number such as 52.450, that is"),
        required=False,
        choices=[("", _("Tell from the other numbers")), (",", _("Over fifty thousand")), (".", _("Just over 52"))],
    )

    def apply(self, draft: Draft) -> None:
        given = self.cleaned_data
        options = {name: given[name] for name in ("dates", "decimal") if given[name]}
        self.notices = files.take_table(draft, safe_name(given["file"].name), given["file"].read(), options)
