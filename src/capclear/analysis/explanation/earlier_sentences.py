"""Sentences that only stored explanations and lines of the log still hold. Listing them keeps their translations."""

from capclear.messages import Message, Plural

EARLIER = (
    Message("You get nothing and pay nothing."),
    Message("You get nothing."),
    Message("Its price is {price}."),
    Message("You won it in draw {draw}, with {entrants} for {units}."),
    Message("You get {item} and pay {price}."),
    Message("You get {item}."),
    Message("You are not eligible for any item."),
    Message("You never asked for an item."),
    Message("You gave no value for any item."),
    Message("At {price} it would gain you just as much as {item}, and each buyer gets only one."),
    Message("Its units went to buyers who had more to gain or came first in the tie-break."),
    Message("No unit was on offer."),
    Message("You got a higher one."),
    Plural("{count} entrant", "{count} entrants", 1),
    Plural("{count} unit", "{count} units", 1),
    Message("You lost draw {draw}, with {entrants} for {units}."),
    Message("The last was draw {draw}, with {entrants} for {units}."),
    Message("Entrants with an earlier priority took every unit."),
    Message("Your priority class had {entrants} for {units}."),
    Message(
        "It sold out in draw {draw}. By your own answers and those given for you, another option "
        "was at least as good for you at that point."
    ),
    Message(
        "It sold out in draw {draw}, before you came to want it most: at that point another "
        "option was at least as good for you."
    ),
    Message("Your number was {number}."),
    Plural(
        "Your number was {number}, from your {count} chance.",
        "Your number was {number}, from the best of your {count} chances.",
        1,
    ),
    Plural("{count} unit was open to everyone.", "{count} units were open to everyone.", 1),
    Plural(
        "{count} unit was set aside for your group {group}.", "{count} units were set aside for your group {group}.", 1
    ),
    Plural(
        "{count} unit was set aside for {group}, a group that you are not in.",
        "{count} units were set aside for {group}, a group that you are not in.",
        1,
    ),
    Plural("The group left {count} unit for others.", "The group left {count} units for others.", 1),
    Plural(
        "{count} unit stayed with the person who had it already.",
        "{count} units stayed with the people who had them already.",
        1,
    ),
    Plural("That left {count} unit.", "That left {count} units.", 1),
    Plural("It went to priority {last} or earlier.", "They went to priority {last} or earlier.", 1),
    Message("You had no priority for this item."),
    Message("Your priority for this item was {priority}."),
    Plural(
        "It went first to those with a priority, and then to numbers up to {number}.",
        "They went first to those with a priority, and then to numbers up to {number}.",
        1,
    ),
    Plural(
        "It went first to earlier priorities, and then to numbers up to {number} in your priority class.",
        "They went first to earlier priorities, and then to numbers up to {number} in your priority class.",
        1,
    ),
    Plural(
        "It went to numbers up to {number} in your priority class.",
        "They went to numbers up to {number} in your priority class.",
        1,
    ),
    Plural("It went to numbers up to {number}.", "They went to numbers up to {number}.", 1),
    Message("You get {places} in {item}."),
    Message("You get {places} in {item} and pay {price}."),
    Message("the set of items ({scope})"),
    Message("this item"),
    Message("the whole sale"),
    Message("By your answers, at that price it is as good for you as having nothing."),
    Message("By your answers, at that price it suits you less than having nothing."),
    Message("By your answers, at that price it is as good for you as {item}."),
    Message("By your answers, at that price it suits you less than {item}."),
    Message("By your own answers and those given for you, at that price it is as good for you as having nothing."),
    Message("By your own answers and those given for you, at that price it suits you less than having nothing."),
    Message("By your own answers and those given for you, at that price it is as good for you as {item}."),
    Message("By your own answers and those given for you, at that price it suits you less than {item}."),
)

EARLIER_IN_THE_LOG = (
    Message("The currency or the price step was changed."),
    Message("The price of {item} was changed."),
    Message("Units of {item} set aside for {group}: {now}, in place of {was}."),
    Plural("{item} was added, with {count} unit.", "{item} was added, with {count} units.", 1),
    Plural("{item} is on offer again, with {count} unit.", "{item} is on offer again, with {count} units.", 1),
    Plural("{item} now has {count} unit, in place of {was}.", "{item} now has {count} units, in place of {was}.", 1),
    Message("by the operator"),
    Message("round {round}, until {time}; no answer means {holding} with an offer, and {waiting} without"),
    Message("accept"),
    Message("decline"),
    Message("wait"),
    Message("An acceptance waits for the check of the papers."),
    Message("{number}, {item}: {entrants} for {units}"),
    Message("A limit now covers other items. {limit}."),
    Message("Every receipt has changed with the conditions of a new item, so keep your new one."),
    Message("The description of the sale was changed."),
)
