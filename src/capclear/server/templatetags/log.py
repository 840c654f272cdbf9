"""The headings of the log's lines."""

from django import template
from django.utils.translation import gettext as _

from capclear.server.models import Action, LogLine

register = template.Library()


@register.filter
def heading(line: LogLine) -> str:
    """Say what a line is about. Some actions' own labels, which migrations record, do not suit every sale."""
    match line.action:
        case Action.UNITS:
            return _("The number on offer was changed")
        case Action.RELEASED:
            return _("An accepted offer was released")
        case Action.PAPERS:
            return _("An applicant's documents were checked")
    return line.get_action_display()
