"""The steps that build a list, one entry at a time: claimable groups, set-asides, and items for some groups only."""

import re
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from capclear.model.building.queue_terms import group_name
from capclear.model.errors import InputError
from capclear.model.maxima import MAX_ID_LENGTH
from capclear.model.queue.terms import EVERYONE
from capclear.server.sales.drafts import reserving
from capclear.server.sales.drafts.draft import Draft, Listing, some_of
from capclear.server.sales.uploads import tables
from capclear.server.sales.uploads.scratch import safe_name
from capclear.server.web.officer.setting_up.steps import StepForm

MOST_CLAIMABLE = 30
MOST_OFFERED = 30
_PERCENT = r"100|[0-9]{1,2}(?:\.[0-9]{1,6})?"
# An entry's key, what it is, and what else there is to say of it.
ListEntry = tuple[str, str, str]


def groups_in(text: str) -> list[str]:
    """Return the groups that a field names, with semicolons between them."""
    try:
        return sorted({group_name(name, "") for name in text.split(";") if name.strip()})
    except InputError:
        raise forms.ValidationError(_("A group's name is too long.")) from None


def known_groups(draft: Draft) -> list[tuple[str, str]]:
    """Return the groups to choose from, each with its size on the list."""
    listed = draft.members if draft.has_list else {}
    names = sorted(draft.groups_with_members() | draft.groups_of_items(), key=lambda name: (-listed.get(name, 0), name))
    said = gettext("%(group)s (%(count)s on the list)")
    # Those that follow from answers were made for this, so they are never crowded out.
    names.sort(key=lambda name: name not in draft.groups)
    return [
        (name, said % {"group": name, "count": f"{listed[name]:,}"} if name in listed else name)
        for name in names[:MOST_OFFERED]
        if name != EVERYONE
    ]


def items_in_words(items: list[Listing]) -> str:
    said = ngettext("%(count)s item: %(names)s", "%(count)s items: %(names)s", len(items))
    return said % {"count": f"{len(items):,}", "names": some_of([item.label for item in items], 3)}


class ListForm(StepForm):
    """Adds an entry. Left blank it adds none, so that the same button can save an entry and go on."""

    page = "list"
    adding: Any = ""
    none: Any = ""

    def __init__(self, draft: Draft, request: HttpRequest) -> None:
        super().__init__(draft, request)
        self.empty_permitted = "add" not in request.POST
        for field in self.fields.values():
            field.required = False
        self.prepare()

    def prepare(self) -> None:
        """Fit the fields to the draft."""

    def entries(self) -> list[ListEntry]:
        raise NotImplementedError

    def remove(self, draft: Draft, key: str) -> None:
        raise NotImplementedError

    def offer_groups(self) -> None:
        """Fill in the field "group", or leave "other" in its place if no group is known yet."""
        if known := known_groups(self.draft):
            self.fields["group"].choices = [("", _("Choose a group")), *known]  # type: ignore[attr-defined]
        else:
            self.fields["other"].label = self.fields.pop("group").label

    def require_one_group(self) -> None:
        """Leave under "group" the one that was chosen or typed."""
        given = self.cleaned_data
        if len(named := groups_in(given.get("other") or given.get("group", ""))) == 1:
            given["group"] = named[0]
        else:
            self.add_error("group" if "group" in self.fields else "other", _("Name one group."))

    def require(self, *names: str) -> None:
        for name in names:
            if not self.cleaned_data.get(name) and name not in self.errors:
                self.add_error(name, self.fields[name].error_messages["required"])


class ClaimsForm(ListForm):
    heading = _("Which groups can applicants claim?")
    intro = _("Someone who applies by themselves ticks the groups that they are in. You check each claim later.")
    adding = _("Add a group")
    none = _("There are no groups to claim.")
    group = forms.CharField(label=_("Name of the group"), max_length=100, help_text=_("Such as local residents."))
    takes = forms.CharField(
        label=_("What it takes to be in it"),
        max_length=500,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("Such as: You have never owned a home."),
    )

    def clean(self) -> None:
        self.require("group", "takes")
        if ";" in (name := self.cleaned_data.get("group", "")) or name.lower() == EVERYONE:
            self.add_error("group", _('A group cannot be called "everyone", or have a semicolon in its name.'))

    def entries(self) -> list[ListEntry]:
        return [(name, name, takes) for name, takes in self.draft.settings.claimable_groups]

    def apply(self, draft: Draft) -> None:
        if self.cleaned_data:
            added = {group_name(self.cleaned_data["group"], ""): self.cleaned_data["takes"]}
            draft.settings.claimable_groups = list((dict(draft.settings.claimable_groups) | added).items())
            if len(draft.settings.claimable_groups) > MOST_CLAIMABLE:
                raise InputError(gettext("At most %(count)s groups can be claimed.") % {"count": MOST_CLAIMABLE})

    def remove(self, draft: Draft, key: str) -> None:
        draft.settings.claimable_groups = [pair for pair in draft.settings.claimable_groups if pair[0] != key]


class SetAsidesForm(ListForm):
    heading = _("Are any units set aside for a group?")
    intro = _("The group's members come first for those units. Any that they do not take go to everyone else.")
    adding = _("Add a set-aside")
    none = _("Nothing is set aside.")
    group = forms.ChoiceField(label=_("Group"))
    other = forms.CharField(label=_("Or a group that is not listed"), max_length=MAX_ID_LENGTH)
    scope = forms.ChoiceField(label=_("Items"), initial=reserving.EVERY_ITEM)
    units = forms.CharField(
        label=_("How many of each"),
        max_length=20,
        widget=forms.TextInput({"class": "short"}),
        help_text=_("A count, such as 3, or a percentage, such as 25%."),
    )
    share = forms.CharField(
        label=_("Or a share of all these units"),
        max_length=20,
        widget=forms.TextInput({"class": "short"}),
        help_text=_("Such as 5%. It is rounded once, and spread over the items by their size."),
    )
    file = forms.FileField(
        label=_("File of set-asides"),
        help_text=_('With the columns "item" (its id), "group" and "units". It replaces all the set-asides above.'),
    )

    def prepare(self) -> None:
        self.fields["scope"].choices = reserving.scopes(self.draft)  # type: ignore[attr-defined]
        self.offer_groups()

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("file") or "file" in self.errors:
            return
        self.require("scope", *([] if given.get("share") else ["units"]))
        self.require_one_group()
        units, share = (given.get(name, "").replace(" ", "").lower() for name in ("units", "share"))
        if units and share:
            self.add_error("share", _("Fill in how many of each or a share of all, not both."))
        elif found := re.fullmatch(f"({_PERCENT})%ofall", units) or re.fullmatch(f"({_PERCENT})%?(ofall)?", share):
            given["units"] = f"{found[1]}%{reserving.OF_ALL}"
        elif share:
            self.add_error("share", _("Enter a percentage up to 100%."))
        elif re.fullmatch(f"[0-9]{{1,9}}|({_PERCENT})%", units):
            given["units"] = units
        elif units:
            self.add_error("units", _("Enter a whole number, or a percentage up to 100%."))

    def entries(self) -> list[ListEntry]:
        return [
            (group, group, f"{_units_in_words(units)} {items_in_words(items)}")
            for group, (units, items) in reserving.set_asides_by_group(self.draft).items()
        ]

    def apply(self, draft: Draft) -> None:
        if file := self.cleaned_data.get("file"):
            found = tables.set_asides_in(safe_name(file.name), file.read(), draft)
            for item in draft.items:
                item.set_asides = found.get(item.name, [])
                item.shares = []
        elif given := self.cleaned_data:
            reserving.set_aside(reserving.items_in(draft, given["scope"]), given["group"], given["units"])

    def remove(self, draft: Draft, key: str) -> None:
        for item in draft.items:
            item.set_asides = [pool for pool in item.set_asides if pool[0] != key]
        reserving.forget_shares(draft.items, [key])


def _units_in_words(units: int) -> str:
    return ngettext("%(count)s unit in all.", "%(count)s units in all.", units) % {"count": f"{units:,}"}


class EligibilityForm(ListForm):
    heading = _("Are any items only for some groups?")
    intro = _("Applicants see only the items that they may have. Nobody else gets these, even if units are left over.")
    adding = _("Keep items for some groups")
    none = _("Every applicant may have any item.")
    scope = forms.ChoiceField(label=_("Items"))
    groups = forms.MultipleChoiceField(
        label=_("Who may have them"), widget=forms.CheckboxSelectMultiple, help_text=_("Being in one group is enough.")
    )
    other = forms.CharField(
        label=_("Groups that are not listed"), max_length=2000, help_text=_("With semicolons between them.")
    )

    def prepare(self) -> None:
        self.fields["scope"].choices = [("", _("Choose items")), *reserving.scopes(self.draft)]  # type: ignore[attr-defined]
        self.fields["groups"].choices = known_groups(self.draft)  # type: ignore[attr-defined]

    def clean(self) -> None:
        given = self.cleaned_data
        given["groups"] = groups_in(";".join([*given.get("groups", []), given.get("other", "")]))
        self.require("scope", "groups")

    def entries(self) -> list[ListEntry]:
        return [(key, key, items_in_words(items)) for key, items in reserving.items_by_groups(self.draft).items()]

    def apply(self, draft: Draft) -> None:
        if given := self.cleaned_data:
            for item in reserving.items_in(draft, given["scope"]):
                item.groups = [] if EVERYONE in given["groups"] else list(given["groups"])

    def remove(self, draft: Draft, key: str) -> None:
        for item in reserving.items_by_groups(draft).get(key, []):
            item.groups = []


FORMS: dict[str, type[ListForm]] = {"claims": ClaimsForm, "set-asides": SetAsidesForm, "eligibility": EligibilityForm}
