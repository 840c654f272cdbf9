// "Do you still want it?": the few answers that follow from an applicant's last one, in plain words.
import { gettext, listed } from "../page/words.js";
import { labelOf, price, sale } from "../state/sale.js";
import { described } from "./answers.js";

export const atItsPrice = (item) => gettext("{item} at {price}", { item: labelOf(item), price: price(sale.me.live.prices[item]) });

// Whoever has reached their limit can only keep what has not changed.
function pastTheLimit({ demand, question }) {
  const left = question.default.demand, isOut = left.length === 1;
  const text = isOut ? gettext("Leave this auction") : described(left);
  return {
    asked: gettext("Your last answer was: {answer}. Only one answer fits that now.", { answer: described(demand) }),
    answers: [{ name: "only", demand: left, text }],
  };
}

// Return {asked, answers}, or null if the applicant must choose among all `count` open items. An answer is
// {name, demand, text, effect}, and the one with no demand opens that list. Each of the others fits all earlier answers.
export function stillWanted(live, count) {
  if (live.demand.includes(null)) return pastTheLimit(live);
  // The answer for someone absent is the least that their earlier ones allow.
  const least = live.question.default.demand, items = least.filter((item) => item !== null);
  if (live.question.kind !== "demand" || !items.length || !items.every((item) => live.demand.includes(item))) return null;
  const offers = listed(items.map(atItsPrice)), canRise = items.some((item) => live.prices[item] !== sale.items.get(item).cap);
  const answers = [
    {
      name: "more",
      demand: items,
      text: gettext("Yes, and I would pay more"),
      effect: canRise
        ? gettext("You agree to pay up to {step} more. You are asked again before it goes higher.", { step: price(1) })
        : gettext("This is the most that it can cost, so you will not pay more."),
    },
    least.includes(null) && {
      name: "limit",
      demand: least,
      text: gettext("Yes, but this is the most that I would pay"),
      effect: gettext("You may get it for this amount, or get nothing. You cannot go higher later."),
    },
    count > items.length && { name: "other", text: gettext("Something else is now just as good") },
  ];
  return {
    asked: items.length > 1 ? gettext("Do you still want one of these: {offers}?", { offers }) : gettext("Do you still want {offer}?", { offer: offers }),
    answers: answers.filter(Boolean),
  };
}
