"""What the forms of every audience have in common."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from capclear.model.errors import Discrepancy, InputError
from capclear.server.addresses import MOST_CHARACTERS, deliverable
from capclear.server.storage.locks import Refused
from capclear.server.storage.rewording import problems_in

CHOOSE = {"required": _("Choose one of these.")}
REFUSALS = (Refused, InputError, Discrepancy)

a_form = require_http_methods(["GET", "HEAD", "POST"])


def posted(request: HttpRequest) -> QueryDict | None:
    """Return the data to bind a form to: none, unless it was posted."""
    return request.POST if request.method == "POST" else None


def carried_out(form: forms.BaseForm, act: Callable[[dict[str, Any]], object]) -> bool:
    """Act on a valid form, and say whether that was done. A refusal becomes the form's error, so nothing is retyped."""
    if not form.is_valid():
        return False
    try:
        act(form.cleaned_data)
    except REFUSALS as refusal:
        form.add_error(None, problems_in(refusal))
        return False
    return True


class Form(forms.Form):
    """A form whose labels end without a colon."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.label_suffix = ""


class PlainForm(forms.Form):
    """The page, not the browser, says what is wrong, so that it does so in the page's language."""

    use_required_attribute = False


class AddressForm(PlainForm):
    email = forms.CharField(
        label=_("E-mail address"),
        max_length=MOST_CHARACTERS,
        widget=forms.EmailInput({"autocomplete": "email", "spellcheck": "false"}),
        error_messages={"required": _("Enter an e-mail address.")},
    )

    def clean_email(self) -> str:
        typed: str = self.cleaned_data["email"]
        if not deliverable(typed):
            raise forms.ValidationError(_("Enter an e-mail address in the right form, like name@example.org."))
        return typed
