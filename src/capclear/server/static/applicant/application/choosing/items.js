// How an item is described, and how one is found.
import { element } from "../page/dom.js";
import { paragraph } from "../page/links.js";
import { gettext, listed, ngettext } from "../page/words.js";
import { amount, anyPrices, hasEnded, isClosedChoice, labelOf, price, priced, sale } from "../state/sale.js";
import { limitFacts, partyQuestion, roomNote } from "./limits.js";

const DETAILS_IN_VIEW = 4, SHORT_DESCRIPTION = 160;

// Where nothing costs anything, there is no price to give.
export function priceRange({ floor, cap }) {
  if (!anyPrices()) return "";
  if (floor && partyQuestion()) return gettext("{price} each", { price: price(floor) });
  if (floor === cap || sale.terms.ranked) return floor ? price(floor) : gettext("Free");
  if (cap === null) return gettext("From {floor}", { floor: price(floor) });
  return priced(gettext("{floor} to {cap}", { floor: amount(floor), cap: amount(cap) }));
}

// Return why a choice in the application counts for nothing, or false.
export function closedNote(item) {
  if (isClosedChoice(item)) return `${gettext("This does not count.")} ${sale.items.get(item).why_closed ?? ""}`;
  return !hasEnded() && sale.items.has(item) && roomNote(sale.items.get(item));
}

const detailList = (details) => details.length > 0 && element(
  "ul",
  { className: "item-details" },
  ...details.map(([header, text]) => element("li", {}, gettext("{label}: {text}", { label: header, text }))),
);

// Return what a card says under an item's name. Whatever is long is folded away.
export function itemFacts(item) {
  const { description, quantity, set_asides: setAsides, groups } = item;
  const details = item.details.filter(([, text]) => text !== labelOf(item.item));
  const isShort = description.length <= SHORT_DESCRIPTION, rest = details.slice(DETAILS_IN_VIEW);
  const pools = setAsides.map(({ units, group }) => gettext("{units} for {group}", { units, group }));
  return [
    element("p", {}, ...(anyPrices() ? [element("strong", {}, priceRange(item)), " · "] : []), ngettext("{count} available", "{count} available", quantity)),
    isShort && description && paragraph(description),
    detailList(details.slice(0, DETAILS_IN_VIEW)),
    groups.length > 0 && element("p", { className: "help" }, gettext("Only for: {groups}", { groups: listed(groups) })),
    pools.length > 0 && element("p", { className: "help" }, gettext("Set aside: {pools}", { pools: listed(pools) })),
    ...limitFacts(item),
    (!isShort || rest.length > 0) && element(
      "details",
      {},
      element("summary", {}, gettext("More details")),
      !isShort && paragraph(description),
      detailList(rest),
    ),
  ];
}

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const searchable = new WeakMap();

// Return the items that have every word of a query somewhere, whatever its case and accents.
export function matching(items, query) {
  const words = folded(query).split(/\s+/).filter(Boolean);
  return items.filter((item) => {
    if (!searchable.has(item)) {
      searchable.set(item, folded([item.title || item.item, item.description, ...item.details.map(([, text]) => text)].join(" ")));
    }
    return words.every((word) => searchable.get(item).includes(word)) || folded(item.item) === words.join(" ");
  });
}
