"""The steps that ask for a sale's settings."""

import re
from copy import deepcopy
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.text import Truncator
from django.utils.translation import get_language_info, gettext
from django.utils.translation import gettext_lazy as _
from msgspec.structs import asdict, replace

from capclear.audit.randomness.events import Shape
from capclear.model.errors import InputError
from capclear.model.maxima import MAX_DIGITS
from capclear.model.money import Tick
from capclear.rules.queue import Queue
from capclear.server.models import Kind, OwnText, Seeding, Subject
from capclear.server.sales.drafts.draft import Draft, some_of
from capclear.server.web.officer.rules import RULE_WORDS, offered_rules
from capclear.server.web.officer.setting_up.steps import StepForm

BIDDING = {
    "amounts": (
        _("They say the most that they would pay"),
        _("In private, before a deadline. Prices rise from each floor as far as demand takes them, up to the cap."),
    ),
    "ranks": (
        _("They put their choices in order"),
        _(
            "For a housing lottery, a room draw or school places. Each item has one fixed price, or is free. "
            "Only this way takes limits, such as a quota in each block, and parties who apply together."
        ),
    ),
    "live": (
        _("They answer round by round, as prices rise"),
        _("Everyone takes part at the same time. It needs a list of applicants."),
    ),
}
WHO = {
    "list": (_("Only people on our list"), _("You upload the list, and each of them gets a private link.")),
    "anyone": (_("Anyone"), _("They confirm an e-mail address, and can claim groups for you to check.")),
    "both": (_("People on our list, and anyone else"), _("Those on the list need not register.")),
    "import": (
        _("They have applied already, somewhere else"),
        _("You import their applications from a spreadsheet, once the sale is saved."),
    ),
}
RECORDS = {
    "results": (
        _("Only the draw and who got what, by ticket number"),
        _(
            "Choices and amounts stay private. The public can check only part of the result, "
            "and must rely on an auditor for the rest."
        ),
    ),
    "open": (
        _("Every application too, without names: an open record"),
        _(
            "Anyone can work out the whole result again. The cost is privacy: choices, amounts, priorities and some "
            "groups are public for good, and someone who knows a person's choices or rare groups can find their ticket."
        ),
    ),
}
SEEDS = {
    Seeding.DRAND.value: (
        _("A public source of random numbers"),
        _("The drand beacon publishes a number that nobody can foresee, and anyone can check."),
    ),
    Seeding.EVENT.value: (_("A public event, such as rolling dice"), _("You type in its result afterwards.")),
    Seeding.HELD.value: (
        _("A number that the server keeps until the end"),
        _("Nothing waits for it, but applicants must trust whoever runs the server."),
    ),
}


def _radios(label: Any, explained: dict[str, tuple[Any, Any]]) -> forms.ChoiceField:
    hinted = '<span>{}<span class="help">{}</span></span>'
    choices = [(key, format_html(hinted, *words)) for key, words in explained.items()]
    return forms.ChoiceField(label=label, choices=choices, widget=forms.RadioSelect)


def bidding_of(draft: Draft) -> str:
    return "live" if draft.is_live else "ranks" if draft.settings.ranked else "amounts"


def who_of(draft: Draft) -> str:
    if draft.settings.open_to_all:
        return "both" if draft.has_list else "anyone"
    return "list" if draft.has_list else "import"


def record_of(draft: Draft) -> str:
    return "open" if draft.settings.open_record else "results"


class AmountField(forms.DecimalField):
    """An amount of money, with or without commas between its thousands."""

    def __init__(self, **options: Any) -> None:
        widget = forms.TextInput({"inputmode": "decimal"})
        super().__init__(min_value=0, max_digits=MAX_DIGITS, widget=widget, **options)

    def to_python(self, value: Any) -> Any:
        text = str(value or "").strip()
        return super().to_python(
            text.replace(",", "") if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text) else text
        )


class ShapeField(forms.CharField):
    """The shape of an event's result, as the library writes it."""

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        try:
            return str(Shape.of(text)) if text else ""
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class SettingsForm(StepForm):
    """A step whose fields are settings of the same names."""

    def __init__(self, draft: Draft, request: HttpRequest) -> None:
        super().__init__(draft, request, initial=asdict(draft.settings))
        self.prepare()

    def prepare(self) -> None:
        """Fit the fields to the draft."""

    def apply(self, draft: Draft) -> None:
        for name, answer in self.cleaned_data.items():
            setattr(draft.settings, name, answer)


class TitleForm(SettingsForm):
    heading = _("What is it called, and what is on offer?")
    title = forms.CharField(label=_("Title"), max_length=200, help_text=_("Such as Riverside flats, spring 2027."))
    about = forms.CharField(
        label=_("What applicants should know (optional)"),
        required=False,
        max_length=5000,
        widget=forms.Textarea({"rows": 5}),
        help_text=_("Shown on the public page."),
    )
    subject = forms.ChoiceField(
        label=_("What are you allocating?"),
        required=False,
        choices=Subject.choices,
        widget=forms.RadioSelect,
        help_text=_("Every page and message then uses the words that fit."),
    )

    def clean_subject(self) -> str:
        return str(self.cleaned_data["subject"] or self.draft.settings.subject)

    def apply(self, draft: Draft) -> None:
        super().apply(draft)
        if not (draft.has_prices or draft.items):
            draft.settings = replace(draft.settings, rule=Queue.name, kind=Kind.SEALED.value, ranked=True)


@cache
def _zones() -> list[tuple[str, str]]:
    regions = ("Africa", "America", "Antarctica", "Asia", "Atlantic", "Australia", "Europe", "Indian", "Pacific")
    names = sorted(name for name in available_timezones() if name.partition("/")[0] in regions)
    return [(name, name.replace("_", " ")) for name in [*names, "UTC"]]


class AgencyForm(SettingsForm):
    heading = _("Who runs the sale?")
    agency = forms.CharField(
        label=_("Name of your agency"), max_length=200, help_text=_("It heads every page and message.")
    )
    contacts = forms.CharField(
        label=_("How applicants can get help"),
        max_length=1000,
        widget=forms.Textarea({"rows": 4}),
        help_text=_("A phone number, an e-mail address and opening hours, each on its own line."),
    )
    next_steps = forms.CharField(
        label=_("What to do after an offer (optional)"),
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
        help_text=_(
            "Shown with every offer, until you pass the applicant's documents. "
            "Say what you will check, and what the applicant should have ready."
        ),
    )

    def prepare(self) -> None:
        servers = gettext("The same as the server (%(zone)s)") % {"zone": settings.TIME_ZONE}
        self.fields["time_zone"] = forms.ChoiceField(
            label=_("Time zone"),
            required=False,
            choices=[("", servers), *_zones()],
            help_text=_("Deadlines are typed and shown in it. Changing it moves no deadline that is set already."),
        )


class LanguagesForm(SettingsForm):
    heading = _("Your own text in other languages")
    intro = _("Applicants read it in their language. Where a box is empty, they read what you wrote first.")

    def prepare(self) -> None:
        written = TitleForm.base_fields | AgencyForm.base_fields
        for code, _own_name in settings.LANGUAGES:
            language = get_language_info(code)["name"]
            given = self.draft.settings.translations.get(code, {})
            for name in OwnText._fields:
                if not (original := getattr(self.draft.settings, name)) and name not in given:
                    continue
                field = self.fields[f"{code}-{name}"] = deepcopy(written[name])
                field.label = f"{language}: {str(field.label).removesuffix(' (optional)')}"
                field.help_text = Truncator(original).chars(200)
                field.required = False
                field.initial = given.get(name, "")
                field.widget.attrs["lang"] = code

    def apply(self, draft: Draft) -> None:
        texts = {
            code: {name: text for name in OwnText._fields if (text := self.cleaned_data.get(f"{code}-{name}"))}
            for code, _language in settings.LANGUAGES
        }
        draft.settings.translations = {code: given for code, given in texts.items() if given}


class RuleForm(SettingsForm):
    heading = _("Who is served when too many want an item?")

    def prepare(self) -> None:
        offered = {name: (words.title, words.meaning) for name, words in offered_rules().items()}
        self.fields["rule"] = _radios(_("Rule"), offered)
        rule = self.draft.settings.rule
        self.initial["rule"] = RULE_WORDS[rule].refines or rule


class BiddingForm(SettingsForm):
    heading = _("How do applicants choose?")

    def prepare(self) -> None:
        offered = {key: words for key, words in BIDDING.items() if key != "ranks" or self.draft.honours.ranks}
        self.fields["bidding"] = _radios(_("Way of choosing"), offered)
        self.initial["bidding"] = bidding_of(self.draft)

    def apply(self, draft: Draft) -> None:
        chosen = self.cleaned_data["bidding"]
        draft.settings.ranked = chosen == "ranks"
        draft.settings.kind = (Kind.LIVE if chosen == "live" else Kind.SEALED).value
        if chosen == "live":
            draft.settings.open_record = False
            draft.done = [step for step in draft.done if step != "record"]
        if chosen != "live" and draft.settings.seeding == Seeding.HELD:
            draft.settings.seeding = Seeding.DRAND.value
            draft.done = [step for step in draft.done if step != "draw"]
        draft.fix_free_items()


class RoundsForm(SettingsForm):
    heading = _("How do the rounds run?")
    round_seconds = forms.IntegerField(label=_("Seconds to answer each round"), min_value=1, max_value=30 * 86_400)
    long_steps = forms.BooleanField(
        label=_("Take long steps"),
        required=False,
        help_text=_(
            "Far fewer rounds. Applicants also say at what price they would switch, "
            "which shows you how much more they would have paid."
        ),
    )


class MoneyForm(SettingsForm):
    heading = _("How are prices written?")
    currency = forms.CharField(
        label=_("Currency (optional)"),
        required=False,
        max_length=12,
        widget=forms.TextInput({"class": "short"}),
        help_text=_("A sign or a code, such as S$, € or USD."),
    )
    tick = AmountField(
        label=_("Price step"), help_text=_("The smallest amount by which a price can rise, such as 0.01, 1 or 100.")
    )

    def prepare(self) -> None:
        if self.draft.settings.ranked:
            del self.fields["tick"]

    def clean_tick(self) -> Tick:
        try:
            return Tick.of(self.cleaned_data["tick"])
        except InputError:
            raise forms.ValidationError(_("Enter an amount above 0.")) from None

    def apply(self, draft: Draft) -> None:
        draft.settings.currency = self.cleaned_data["currency"]
        draft.set_tick(self.cleaned_data.get("tick", draft.tick))


class WhoForm(SettingsForm):
    heading = _("Who may apply?")

    def prepare(self) -> None:
        # A saved sale's list is added or replaced on a page of its own.
        absent = ("anyone", "import") if self.draft.applicants else ("both",)
        offered = {key: words for key, words in WHO.items() if not (self.draft.saved and key in absent)}
        self.fields["who"] = _radios(_("Applicants"), {"list": WHO["list"]} if self.draft.is_live else offered)
        self.initial["who"] = who_of(self.draft)

    def apply(self, draft: Draft) -> None:
        who = self.cleaned_data["who"]
        draft.settings.open_to_all = who in ("anyone", "both")
        if not draft.saved:
            draft.has_list = who in ("list", "both")
        elif who == "list" and not draft.has_list:
            raise InputError(gettext("Nobody could apply. Upload a list first."))


class RecordForm(SettingsForm):
    heading = _("What will the public record show?")
    intro = _(
        "It is published with the result. With an open record, applicants are told so before they apply. "
        "You cannot change this once the sale opens."
    )

    def prepare(self) -> None:
        self.fields["record"] = _radios(_("Public record"), RECORDS)
        self.fields["record"].help_text = self._advice()
        self.initial["record"] = record_of(self.draft)

    def _advice(self) -> str:
        if not self.draft.settings.ranked:
            return gettext("An open record is not recommended here: it would show the most that each person would pay.")
        if groups := sorted(self.draft.groups_in_the_rule()):
            said = gettext(
                "An open record would show which tickets are in these groups: %(groups)s. It is recommended only if "
                "neither they nor your priorities tell of something sensitive, such as health, income or ethnicity."
            )
            return said % {"groups": some_of(groups, 20)}
        return gettext(
            "An open record is recommended here, since nobody bids money and no group would be shown. Do without it "
            "if a priority, or being allowed an item, tells of something sensitive, such as health or income."
        )

    def apply(self, draft: Draft) -> None:
        draft.settings.open_record = self.cleaned_data["record"] == "open"


class DrawForm(SettingsForm):
    heading = _("Where does the draw's randomness come from?")
    intro = _(
        "This is the seed. A public one comes only after the applications are fixed, so anyone can check the draw."
    )
    seeding = forms.ChoiceField()
    seed_delay = forms.IntegerField(
        label=_("Minutes to wait for the public number"),
        required=False,
        min_value=1,
        max_value=100_000,
        help_text=_("Enough time to publish the applications' fingerprint somewhere outside this server."),
    )
    event = forms.CharField(
        label=_("The event"),
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("When and where it happens, and exactly how its result will be written."),
    )
    shape = ShapeField(
        label=_("The shape of its result"),
        required=False,
        max_length=60,
        help_text=_(
            'Such as "20 digits from 1 to 6" or, for lottery balls, "7 numbers from 1 to 49, in any order". '
            "Anything else will be refused, so that nobody can add to the result for another try."
        ),
    )

    def prepare(self) -> None:
        offered = {key: words for key, words in SEEDS.items() if key != Seeding.HELD or self.draft.is_live}
        self.fields["seeding"] = _radios(_("Source"), offered)

    def clean(self) -> None:
        given = self.cleaned_data
        # The fields of the other sources are hidden.
        if given.get("seeding") != Seeding.DRAND:
            self.errors.pop("seed_delay", None)
        given["seed_delay"] = given.get("seed_delay") or self.draft.settings.seed_delay
        if given.get("seeding") != Seeding.EVENT:
            self.errors.pop("shape", None)
            given["event"] = given["shape"] = ""
        elif given.get("event") == "":
            self.add_error("event", _("Describe the event."))


FORMS: dict[str, type[SettingsForm]] = {
    "title": TitleForm,
    "agency": AgencyForm,
    "languages": LanguagesForm,
    "rule": RuleForm,
    "bidding": BiddingForm,
    "rounds": RoundsForm,
    "money": MoneyForm,
    "who": WhoForm,
    "record": RecordForm,
    "draw": DrawForm,
}
