// The screen on which an applicant checks their answers, and sends them.
import { answerBy, answerByValues } from "../live/automatic.js";
import { buttonFor, element, fill, part, showAll, summaryRow } from "../page/dom.js";
import { Pager } from "../page/pager.js";
import { Faults, markField, onSubmit } from "../page/problems.js";
import { addScreen, currentScreen, go } from "../page/screens.js";
import { gettext, ngettext } from "../page/words.js";
import { showPublication, showRule } from "../standing/rule.js";
import { canChoose, changes, counting, discardDraft, numberIn, shortlist } from "../state/draft.js";
import { amount, isSealed, labelOf, price, redraw, sale } from "../state/sale.js";
import { sendBid } from "../state/sending.js";
import { amountsAreRead, reachAmount } from "./amounts.js";
import { doubtAbout } from "./doubts.js";
import { closedNote } from "./items.js";

const MOST_DOUBTS = 10;
const pager = new Pager("answers", 40, redraw);
let doubted = ""; // The doubts that the tick box stands for.

const answers = () => new Map([...shortlist()].map(([item, text]) => [item, numberIn(text)]));
const doubts = () => (sale.terms.ranked ? [] : [...answers()].map(([item, ticks]) => doubtAbout(item, ticks)).filter(Boolean));
const editor = () => (sale.terms.ranked ? "order" : "amounts");

export const answerText = (number) => (sale.terms.ranked ? gettext("Choice {rank}", { rank: number }) : price(number));

function row([item, number, rounded, closed]) {
  const note = rounded && element("div", { className: "help" }, gettext("Rounded down to a multiple of {tick}.", { tick: amount(1) }));
  const made = summaryRow(labelOf(item), answerText(number), note, closed && element("div", { className: "unsaved" }, closed));
  const onclick = () => (sale.terms.ranked ? go("order") : reachAmount(item));
  made.append(element("dd", { className: "change" }, buttonFor(labelOf(item), gettext("Change"), { className: "plain", onclick })));
  return made;
}

function render() {
  const rows = [...shortlist()].map(([item, text]) => [item, numberIn(text), !sale.terms.ranked && sale.money.parse(text).rounded, closedNote(item)]);
  const page = pager.slice(rows), questioned = doubts(), more = questioned.length - MOST_DOUBTS;
  fill("answers", page, () => page.map(row));
  part("nothing-chosen").hidden = rows.length > 0;
  part("doubts").hidden = !questioned.length;
  showAll("doubt-list", "li", [...questioned.slice(0, MOST_DOUBTS), more > 0 && ngettext("{count} more amount is like these.", "{count} more amounts are like these.", more)]);
  if (doubted !== questioned.join()) {
    doubted = questioned.join();
    part("meant").checked = false;
    markField(part("meant"), null);
  }
  showRule("review-rule");
  showPublication("review-publication");
  const tooEarly = isSealed() && sale.me.status === "draft";
  part("too-early").hidden = !tooEarly;
  part("send").hidden = tooEarly;
}

async function send() {
  const unconfirmed = doubts().length && !part("meant").checked;
  const text = gettext("Change these amounts, or confirm that you mean them.");
  markField(part("meant"), unconfirmed ? text : null);
  if (unconfirmed) throw new Faults({ text, reach: () => part("meant").focus() });
  if (!isSealed()) answerBy(answers());
  else if (!(await sendBid(answers()))) return;
  // Whatever was typed while the bid was on its way stays.
  if (!changes().length) discardDraft();
  if (currentScreen() === "review" && !changes().length) go("home");
  else redraw();
  await answerByValues();
}

export function setUpReview() {
  addScreen("review", {
    heading: () => gettext("Check your answers"),
    allowed: () => canChoose() && (shortlist().size > 0 || (isSealed() && counting().size > 0)) && (sale.terms.ranked || amountsAreRead()),
    back: () => (shortlist().size ? editor() : "browse"),
    render,
  });
  onSubmit("screen-review", send);
}
