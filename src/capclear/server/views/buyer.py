"""A buyer's page. It is the same for everyone: its script reads the token from the link and uses the API."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    words = {
        "noLink": _("This page needs your whole private link, including the part after the #."),
        "offline": _("The server cannot be reached. This page will keep trying."),
        "you": _("Your id: {buyer}. Your ticket number in the public record: {ticket}."),
        "timeLeft": _("Time left: {time}"),
        "days": _("{count} d"),
        "hours": _("{count} h"),
        "minutes": _("{count} min"),
        "seconds": _("{count} s"),
        "cancelled": _("This auction was cancelled: {reason}"),
        "nothing": _("Nothing"),
        "equally": _("{options} (equally good)"),
        "range": _("From {floor} up to {cap}. Units: {units}."),
        "rangeOpen": _("From {floor}, with no cap. Units: {units}."),
        "badAmount": _("{item}: write the amount in digits, such as 1200 or 1200.50."),
        "rounded": _("Some amounts were rounded down to the price step, {tick}."),
        "saved": _("Your bid is saved (version {revision}). Download the receipt for this version and keep it."),
        "noBid": _("You have made no bid."),
        "round": _("Round {round}"),
        "roundStatus": _("Round {round}: you have a question to answer."),
        "option": _("{item} at {price}"),
        "optionSoldOut": _("{item} at {price} (sold out; still tick it if it would be your best choice)"),
        "soldOut": _("Sorry, {items} sold out by lot. Choose again."),
        "pickOne": _("Tick at least one box."),
        "stepLabel": _("{items} will rise. By how much before you would just as soon have something else, or nothing?"),
        "stepTooSmall": _("Enter at least {tick}."),
        "byDefault": _("If time runs out, your answer will be: {answer}."),
        "waiting": _("Your answer stands: {answer}. You will be asked again only if it could change."),
        "timedOut": _("Time ran out, so this answer was given for you: {answer}."),
        "won": _("You won {item} in a draw, at {price}."),
        "automatic": _("This page is answering for you. Keep it open."),
        "manual": _("Your values are forgotten. You answer each question yourself."),
        "sold": _("sold out"),
    }
    return render(request, "server/bid.html", {"words": words})
