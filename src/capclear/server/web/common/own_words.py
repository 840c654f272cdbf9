"""Every page of a sale is in its time zone, and an officer's page is in its words too.

An officer's page that belongs to no sale still speaks of applicants, not buyers.
"""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from capclear.server.models import Auction, Setup, Subject
from capclear.server.storage.rewording import speak_of


class OwnWordsMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            return self.get_response(request)
        finally:
            speak_of(None)
            timezone.deactivate()

    def process_view(self, request: HttpRequest, view: Callable[..., Any], _args: Any, parts: dict[str, Any]) -> None:
        is_officers = ".web.officer." in view.__module__
        if "slug" not in parts or request.path.startswith("/api/"):
            speak_of(Subject.SALE if is_officers else None)
            return
        found = Auction.objects.filter(slug=parts["slug"]).values_list("subject", "time_zone").first()
        if is_officers and not found:
            setups = Setup.objects.filter(slug=parts["slug"])
            found = setups.values_list("draft__settings__subject", "draft__settings__time_zone").first()
        subject, zone = found or (None, None)
        if is_officers:
            speak_of(subject)
        if zone:
            timezone.activate(zone)
