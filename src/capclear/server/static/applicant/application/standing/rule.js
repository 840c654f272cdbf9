// What the rule means for an applicant, in brief, and what counts for them under it.
import { partyQuestion, partySize } from "../choosing/limits.js";
import { element, fill, folded, part, showAll } from "../page/dom.js";
import { gettext, listed } from "../page/words.js";
import { anyPrices, labelOf, sale } from "../state/sale.js";

const MOST_PRIORITIES = 20;

function advice() {
  if (!sale.me.queue) return gettext("You get at most one of your choices, and never pay more than your amount.");
  return sale.terms.ranked
    ? gettext("Put your choices in the order that you really want them. No other order can do better for you in the draw.")
    : gettext("Give the most that you would really pay. No other amounts can do better for you in the draw.");
}

function inTurn() {
  return [
    gettext("Applicants take turns, by priority and then a queue number drawn at random. You get the best of your choices that still has room for you."),
    sale.terms.limits.length > 0 && gettext("A limit can close a choice to you before it is full."),
    partyQuestion() && gettext("A party stays together: it gets all its places in one choice, or none."),
    partyQuestion() && anyPrices() && gettext("What you pay is for each place."),
    partySize() > 1 && gettext("The size of your party is {size}.", { size: partySize() }),
  ];
}

function byQueue() {
  const { ranked, items } = sale.terms;
  return [
    !ranked && gettext("What a choice costs rises while too many want it, up to a maximum."),
    items.some((item) => item.set_asides.length)
      ? gettext("If there is not enough for everyone, any group that it is set aside for comes first. Then priority decides, and then a queue number drawn at random.")
      : gettext("If there is not enough for everyone, priority decides, and then a queue number drawn at random."),
    ranked
      ? gettext("Your place in line is the same whether it is your first choice or your last.")
      : gettext("An amount above the maximum does not move you up the line."),
  ];
}

function howItIsDecided() {
  if (!sale.me.queue) {
    return [gettext("What a choice costs rises while too many want it, up to a maximum."), gettext("If there is still not enough for everyone, any priority decides, and then a draw.")];
  }
  return [
    ...(sale.terms.limits.length || partyQuestion() ? inTurn() : byQueue()),
    gettext("This advice is about the draw. It may not hold for later offers of what others give up."),
  ];
}

// Give the advice in a section, with the rule behind a link.
export function showRule(section, isWanted = true) {
  const first = advice(), rest = howItIsDecided().filter(Boolean);
  part(section).hidden = !isWanted;
  fill(section, [first, rest], () => [element("p", {}, first), folded(gettext("How it is decided"), rest)]);
}

// Say in a section what an open record shows of the applicant.
export function showPublication(section, isWanted = true) {
  const { publication } = sale.terms;
  part(section).hidden = !isWanted || !publication.length;
  showAll(`${section}-lines`, "p", publication);
}

// Return [term, text] for each thing that the sale holds about the applicant.
export function ownFacts() {
  const { buyer, full_name: name, groups, claimed_groups: claimed, queue } = sale.me;
  const byItem = Object.entries(queue?.priorities ?? {}).map(([item, priority]) => gettext("{priority} for {item}", { item: labelOf(item), priority }));
  const priorities = listed(byItem.length > MOST_PRIORITIES ? [...byItem.slice(0, MOST_PRIORITIES), "…"] : byItem);
  return [
    [gettext("Name"), name],
    [gettext("Reference"), buyer],
    [gettext("Groups"), listed(groups)],
    [gettext("Groups that you claimed, not checked yet"), listed(claimed)],
    [gettext("Priority"), priorities ? gettext("{priorities}. You have none for anything else.", { priorities }) : queue?.priority?.toString()],
    [gettext("Chances in the draw for numbers"), queue?.chances > 1 && String(queue.chances)],
  ].filter(([, text]) => text);
}
