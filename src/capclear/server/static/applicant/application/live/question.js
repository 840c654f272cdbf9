// The question of a live round, for an applicant who answers by hand.
import { amountFault } from "../choosing/amounts.js";
import { doubtAbout } from "../choosing/doubts.js";
import { matching } from "../choosing/items.js";
import { element, fill, part, show } from "../page/dom.js";
import { Pager } from "../page/pager.js";
import { Faults, clearProblems, markField, onSubmit } from "../page/problems.js";
import { inTab } from "../page/storage.js";
import { gettext } from "../page/words.js";
import { liveValues, shortlist } from "../state/draft.js";
import { labelOf, price, redraw, sale } from "../state/sale.js";
import { described, named, roundNumber, sendAnswer } from "./answers.js";
import { atItsPrice, stillWanted } from "./still.js";

const OPTIONS_A_PAGE = 15;
const pager = new Pager("options", OPTIONS_A_PAGE, redraw);
const draftKey = () => `answer ${sale.me.ticket}`;

let question = null;
let still = null; // The short question, where there is one.
let chosen = null; // The name of the answer to it.
let ticked = new Set();
let first = new Set(); // The items listed before the rest.
let doubted = null; // A price that has been questioned once.
let lastAnswer = null;

export const discardAnswer = () => inTab.set(draftKey(), null);
const keepAnswer = () => inTab.set(draftKey(), { number: question.number, limit: part("limit").value, chosen, ticked: [...ticked] });

// All that an applicant demands rises together, so the price of one item says how far.
const rising = () => sale.me.live.demand.find((item) => item !== null);
const priceNow = (item) => sale.me.live.prices[item];
const chosenAnswer = () => still.answers.find(({ name }) => name === chosen);

// Nothing is ever ticked for the applicant. What they ticked or typed for a question stays, even over a reload.
function begin() {
  const kept = inTab.get(draftKey()), draft = kept?.number === question.number ? kept : null;
  chosen = draft?.chosen ?? null;
  ticked = new Set(draft?.ticked);
  first = new Set([...ticked, ...sale.me.live.demand, ...shortlist().keys()]);
  doubted = null;
  part("limit").value = draft?.limit ?? "";
  part("option-query").value = "";
  markField(part("limit"), null);
  markField(part("still-answers"), null);
  pager.reveal(0);
}

function option(item) {
  const box = element("input", { type: "checkbox", checked: ticked.has(item) });
  box.addEventListener("change", () => {
    if (box.checked) ticked.add(item);
    else ticked.delete(item);
    keepAnswer();
    redraw();
  });
  if (item === null) return element("label", {}, box, labelOf(null));
  const fields = { item: labelOf(item), price: price(priceNow(item)) };
  const text = sale.me.live.sold_out.includes(item)
    ? gettext("{item} at {price} (none left; still tick it if it would be your best choice)", fields)
    : atItsPrice(item);
  return element("label", {}, box, text);
}

function shortAnswer({ name, text, effect }) {
  const onchange = () => {
    chosen = name;
    keepAnswer();
    markField(part("still-answers"), null);
    clearProblems();
    redraw();
  };
  const input = element("input", { type: "radio", name: "still", checked: name === chosen, onchange });
  return element("label", {}, input, element("span", {}, text, effect && element("span", { className: "help effect" }, effect)));
}

function showDemand(live) {
  const priced = new Set(Object.keys(live.prices));
  const open = sale.offered.filter(({ item }) => priced.has(item) && !live.rationed.includes(item));
  still = stillWanted(live, open.length);
  part("still").hidden = !still;
  part("demand").hidden = Boolean(still) && chosen !== "other";
  if (still) {
    show("still-asked", still.asked);
    fill("still-answers", [question.number, still], () => still.answers.map(shortAnswer));
  }
  show("last-answer", !still && live.demand.length && gettext("Your last answer was: {answer}.", { answer: described(live.demand) }));
  showOptions(open);
}

function showOptions(open) {
  const isLong = open.length > OPTIONS_A_PAGE, found = matching(open, part("option-query").value).map(({ item }) => item);
  const page = [...pager.slice(isLong ? found.sort((one, other) => first.has(other) - first.has(one)) : found), null];
  part("option-search").hidden = !isLong;
  fill("options", [question.number, page], () => page.map(option));
  show("ticked", isLong && ticked.size && gettext("Your answer so far: {answer}.", { answer: described([...ticked]) }));
}

function showStep({ demand }) {
  const fields = { item: labelOf(rising()), price: price(priceNow(rising())) };
  const others = demand.filter((item) => item !== null && item !== rising());
  show("limit-label", gettext("{item} costs {price} now. At what amount would you just as soon have something else, or nothing?", fields));
  show("limit-others", others.length && gettext("These will rise by as much as it does: {items}.", { items: named(others) }));
  show("limit-currency", sale.terms.currency);
}

function byDefault() {
  if (question.number === 1) return gettext("If you choose only Nothing, or time runs out now, you are out of the auction for good.");
  const answer = question.kind === "step" ? price(priceNow(rising()) + question.default.step) : described(question.default.demand);
  return gettext("If time runs out, your answer will be: {answer}.", { answer });
}

function refusal() {
  if (question.kind !== "sold_out") return null;
  const items = named(question.items);
  return sale.me.queue
    ? gettext("Sorry, applicants who are ahead of you hold all of {items}. Choose again.", { items })
    : gettext("Sorry, {items} went to others in a draw. Choose again.", { items });
}

export function showQuestion() {
  const { status, live, withdrawn } = sale.me, before = question;
  question = (status === "open" && !withdrawn && !liveValues() && live?.question) || null;
  part("question").hidden = !question;
  if (!question) return;
  const isNew = question.number !== before?.number, isStep = question.kind === "step";
  if (isNew) begin();
  show("round", gettext("Round {round}", { round: roundNumber() }));
  show("sold-out", refusal());
  show("default", byDefault());
  for (const id of ["still", "demand"]) if (isStep) part(id).hidden = true;
  part("step").hidden = !isStep;
  (isStep ? showStep : showDemand)(live);
  if (isNew && before) clearProblems();
  if (isNew && part("problems").hidden) part("round").focus();
}

// The API takes a rise. Nobody is asked for one, because a price typed in its place would allow about twice that price.
function readStep() {
  const input = part("limit"), now = priceNow(rising()), limit = sale.money.parse(input.value)?.ticks;
  let text = amountFault(input.value, now + 1);
  if (!text && limit <= now) text = gettext("Enter an amount above what it costs now, {price}.", { price: price(now) });
  const doubt = !text && limit !== doubted && doubtAbout(rising(), limit, now);
  if (doubt) [doubted, text] = [limit, gettext("{doubt} If you mean that, send it again.", { doubt })];
  markField(input, text);
  if (text) throw new Faults({ text, reach: () => input.focus() });
  return { step: limit - now };
}

const faultIn = (id, text) => new Faults({ text, reach: () => part(id).querySelector("input").focus() });
const isNothing = (demand) => demand.length === 1 && demand[0] === null;

function readDemand() {
  if (still && !chosenAnswer()) {
    const text = gettext("Choose one of the answers.");
    markField(part("still-answers"), text);
    throw faultIn("still-answers", text);
  }
  const demand = (still && chosenAnswer().demand) ?? [...ticked];
  if (!demand.length) throw faultIn("options", gettext("Tick at least one box."));
  if (!isNothing(demand)) return { demand };
  if (!isNothing(question.default.demand)) {
    throw faultIn("options", gettext("By your earlier answers, you would still take {items} at these amounts. Tick that too.", {
      items: named(question.default.demand.filter((item) => item !== null)),
    }));
  }
  return confirm(gettext("If you want nothing, you are out of this auction for good. Leave it?")) ? { demand } : null;
}

export function setUpQuestion() {
  part("limit").addEventListener("input", keepAnswer);
  part("option-query").addEventListener("input", () => {
    pager.reveal(0);
    redraw();
  });
  // Enter in the search box must not send an answer.
  part("option-query").addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  onSubmit("question", async () => {
    const reply = question.kind === "step" ? readStep() : readDemand();
    if (!reply) return;
    const answer = (lastAnswer = { question: question.number, ...reply });
    await sendAnswer(() => (answer === lastAnswer && !liveValues() ? answer : null));
  });
}
