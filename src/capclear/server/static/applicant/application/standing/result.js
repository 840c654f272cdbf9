// The result of the draw: what it means, one reason for it, and the rest behind a link.
import { element, fill, part, show } from "../page/dom.js";
import { Pager } from "../page/pager.js";
import { gettext } from "../page/words.js";
import { labelOf, redraw, sale } from "../state/sale.js";

// With these causes, the applicant had no wish for the item over what they got.
const NOT_WANTED = new Set(["lower_choice", "less_gain", "tie"]);
const pager = new Pager("reasons", 8, redraw);

function reasonsThatHold({ result, offers }) {
  // The reasons weigh each item against what they won, so they say nothing to one who has given that up.
  const isGivenUp = result?.stands === false && (!offers?.item || offers.response === "decline");
  // They may since have been offered something that they missed at first.
  return (result?.reasons ?? []).filter(({ item }) => !isGivenUp && item !== offers?.item);
}

function showReasons() {
  const { result } = sale.me, reasons = reasonsThatHold(sale.me), page = pager.slice(reasons);
  const main = reasons.find(({ cause }) => !NOT_WANTED.has(cause));
  const rest = page.map((reason) => [labelOf(reason.item), reason === main ? reason.details : reason.text]).filter(([, text]) => text);
  show("why-heading", main && gettext("Why you did not get {item}", { item: labelOf(main.item) }));
  show("main-reason", main && (main.summary || main.text));
  show("result-details", result?.details);
  part("more-reasons").hidden = !result?.details && !reasons.some((reason) => reason !== main || reason.details);
  fill("reasons", rest, () => rest.flatMap(([label, text]) => [element("p", {}, element("strong", {}, label)), element("p", {}, text)]));
}

// A result gives the queue number in its own words.
function numberText({ result, queue, offers, late }) {
  if (late) return offers && gettext("You applied late, so your queue number is {number}.", offers);
  return !result && queue?.number && gettext("Your queue number is {number} of {count}.", { number: queue.number, count: sale.terms.buyers });
}

export function showResult() {
  const { result, offers, withdrawn } = sale.me;
  // Once there are offers, they say where the applicant stands. The top of the page tells of a withdrawal.
  part("result").hidden = !result || Boolean(offers) || (withdrawn && !result.stands);
  part("result").className = result?.item && result.stands ? "panel confirmation" : "panel";
  show("result-heading", result?.stands ? gettext("Your result") : gettext("Your first result"));
  show("headline", result?.headline);
  show("number", numberText(sale.me));
  showReasons();
}
