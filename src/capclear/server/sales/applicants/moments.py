"""Dates as messages to an applicant write them."""

from datetime import date, datetime

from django.utils import formats, timezone, translation
from django.utils.translation import gettext as _


def day_in_words(day: date) -> str:
    """Return a date in the active language."""
    # Django's English has the American order, which the pages do not use.
    return formats.date_format(day, "j F Y" if translation.get_language() == "en" else "DATE_FORMAT")


def in_words(moment: datetime) -> str:
    """Return a date and a time, with their time zone."""
    local = timezone.localtime(moment)
    zone = timezone.get_current_timezone_name().replace("_", " ")
    parts = {"date": day_in_words(local), "time": f"{local:%H:%M}", "zone": zone}
    return _("%(date)s at %(time)s (%(zone)s)") % parts
