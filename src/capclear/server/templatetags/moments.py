"""Dates as every page writes them."""

import re
from datetime import datetime

from django import template
from django.utils import formats, timezone
from django.utils.translation import gettext as _

from capclear.server.sales.applicants.moments import day_in_words

register = template.Library()


@register.simple_tag
def today() -> str:
    return day_in_words(timezone.localdate())


@register.filter
def moment(time: datetime | None, pattern: str = "") -> str:
    """Return a time in the current time zone, with that zone. One that has no abbreviation is given as GMT+8."""
    if time is None:
        return ""
    local = timezone.localtime(time)
    zone = local.tzname() or ""
    # Translators: a pattern of Django's `date` filter.
    text = formats.date_format(local, pattern or _("j F Y, H:i"))
    if offset := re.fullmatch(r"([+-])(\d\d)(\d\d)?", zone):
        # As browsers write it, and so the applicant's own page.
        sign, hours, minutes = offset.groups()
        zone = f"GMT{sign}{int(hours)}" + (f":{minutes}" if minutes else "")
    return f"{text} {zone}"
