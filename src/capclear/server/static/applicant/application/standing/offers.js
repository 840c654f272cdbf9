// Offers: what the applicant holds, their places on waiting lists, and their answer.
import { dateText } from "../page/dates.js";
import { element, fill, part, pause, show, summaryRow } from "../page/dom.js";
import { paragraph } from "../page/links.js";
import { Pager } from "../page/pager.js";
import { Faults, markField, onSubmit } from "../page/problems.js";
import { gettext } from "../page/words.js";
import { labelOf, price, priceLine, redraw, sale, update } from "../state/sale.js";
import { confirmFirst, sendAnswer } from "./confirming.js";

const FOLLOW_UPS = 15, FOLLOW_UP_MS = 1500;
const pager = new Pager("places", 10, redraw);

// Return each answer's name, and what it leads to.
function meanings({ item, waiting }) {
  if (!item) {
    return {
      wait: [gettext("Stay on the waiting lists"), gettext("You may get an offer in a later round.")],
      decline: [gettext("Leave the waiting lists"), gettext("You give up your places on all waiting lists.")],
    };
  }
  if (!waiting.length) {
    return {
      accept: [gettext("Accept this offer"), gettext("You take it.")],
      wait: [gettext("Keep it for now"), gettext("You neither accept nor decline it yet.")],
      decline: [gettext("Decline, and end my application"), gettext("You give up this offer, and get no other.")],
    };
  }
  return {
    accept: [gettext("Accept this offer"), gettext("You take it, and leave all waiting lists.")],
    wait: [gettext("Keep it, and wait for something better"), gettext("If something that you prefer comes free, you get that in its place.")],
    decline: [gettext("Decline, and end my application"), gettext("You give up this offer and your places on all waiting lists.")],
  };
}

function choice(answer, [name, effect], checked) {
  const input = element("input", { type: "radio", name: "answer", id: `answer-${answer}`, value: answer, checked });
  return element("label", {}, input, element("span", {}, name, element("span", { className: "help effect" }, effect)));
}

function placeRow({ item, group, place }) {
  const text = group ? gettext("Number {place} on the list for {group}", { place, group }) : gettext("Number {place}", { place });
  return summaryRow(labelOf(item), text);
}

function offerText({ item, price: ticks, units }) {
  const what = units > 1 ? gettext("{item}, for a party of {size}", { item: labelOf(item), size: units }) : labelOf(item);
  return ticks ? gettext("{item} at {price}", { item: what, price: price(ticks * units) }) : what;
}

function savedText(offers) {
  if (offers.leaving) return gettext("You have asked to leave. If that was a mistake, contact the agency.");
  if (!offers.response) return null;
  const fields = { answer: meanings(offers)[offers.response][0], time: dateText(offers.deadline) };
  if (offers.single) return gettext("Your answer is saved: “{answer}”.", fields);
  return offers.open
    ? gettext("Your answer is saved: “{answer}”. You can change it until {time}.", fields)
    : gettext("Your answer was: “{answer}”. This round has closed, and is being worked out.", fields);
}

function showQuestion(offers) {
  const { choices, response, round, item } = offers, words = meanings(offers), time = dateText(offers.deadline);
  const listed = Object.entries(words).filter(([answer]) => choices.includes(answer));
  part("respond").hidden = !listed.length;
  show("respond-by", offers.single ? gettext("Answer by {time}.", { time }) : gettext("Round {round} of offers. Answer by {time}.", { round, time }));
  show("silence", !response && offers.silence_text);
  fill("responses", [round, listed, response, item], () => listed.map(([answer, said]) => choice(answer, said, answer === response)));
}

// Return [when, what] for all that the panel does not say, the latest first.
function pastNews({ offers, result, withdrawn }) {
  if (withdrawn && !offers && result?.item) {
    return [[gettext("Your first result"), gettext("At first you were offered {item}.", { item: labelOf(result.item) })]];
  }
  if (!offers) return [];
  const rounds = offers.history.filter(({ repeats }) => !repeats).map((news) => [news.time ? dateText(news.time) : gettext("Round {round}", news), news.text]);
  // A headline that no longer stands ends with the panel's summary.
  const first = result?.stands === false ? [[gettext("Your first result"), result.headline.replace(offers.summary, "").trim()]] : [];
  return [...first, ...rounds].reverse();
}

function showPlaces() {
  const { item, waiting = [] } = sale.me.offers ?? sale.me.result ?? {}, places = pager.slice(waiting);
  part("waiting").hidden = !places.length;
  fill("places", places, () => places.map(placeRow));
  // With no offer, the places are the result, and so they come straight after it.
  const next = part(item ? "leave" : "responded");
  if (next.previousElementSibling !== part("waiting")) next.before(part("waiting"));
}

export function showOffers() {
  const { offers, withdrawn, next_steps: steps } = sale.me, news = pastNews(sale.me);
  part("next-steps").hidden = !steps.length;
  fill("next-step-lines", steps, () => steps.map(paragraph));
  showPlaces();
  part("rounds").hidden = !news.length;
  fill("round-news", news, () => news.map(([when, what]) => summaryRow(when, what)));
  part("offer-panel").hidden = !offers || withdrawn;
  part("respond").hidden = !offers;
  part("leave").hidden = !offers?.can_leave || Boolean(sale.me.roll_call?.open);
  show("responded", offers && savedText(offers));
  if (!offers) return;
  const isTheirs = Boolean(offers.item) && offers.response !== "decline" && !offers.leaving;
  part("offer-panel").className = isTheirs ? "panel confirmation" : "panel";
  show("offer-summary", offers.summary);
  show("offer-price", isTheirs && offers.price && priceLine(price(offers.price * offers.units)));
  show("leave-button", offers.item ? gettext("Give up this offer") : gettext("Leave the waiting list"));
  showQuestion(offers);
}

// An answer to a single offer, and leaving, are carried out within moments.
async function followUp() {
  const isAwaited = ({ single, response, leaving, open }) => (single && response) || (leaving && !open);
  for (let tries = 0; tries < FOLLOW_UPS && sale.me.offers && isAwaited(sale.me.offers); tries++) {
    await pause(FOLLOW_UP_MS);
    await update("GET", "?history=true");
  }
}

async function send(path, body) {
  await sendAnswer(path, body, "responded");
  await followUp();
}

// The question before an acceptance or a decline. It stands only as long as the offer that it shows.
function question(answer, isPossible) {
  const { offers } = sale.me, isLoss = answer === "decline";
  const leaving = offers.item ? gettext("Do you want to decline this offer?") : gettext("Do you want to leave the waiting lists?");
  return {
    heading: isLoss ? leaving : gettext("Do you want to accept this offer?"),
    subject: offers.item && offerText(offers),
    effect: meanings(offers)[answer][1],
    warning: offers.single || offers.can_leave
      ? gettext("You cannot change this answer afterwards.")
      : gettext("You can change this answer until the round closes, on {time} at the latest, and not after that.", { time: dateText(offers.deadline) }),
    button: isLoss ? gettext("Yes, end my application") : gettext("Yes, accept it"),
    isLoss,
    stands: () => sale.me.offers?.round === offers.round && sale.me.offers.item === offers.item && isPossible(sale.me.offers),
  };
}

// The round goes with an answer, and the item with leaving, so that a page left open cannot give up what it has not shown.
function choose() {
  const answer = new FormData(part("respond")).get("answer"), text = gettext("Choose one of the answers.");
  markField(part("responses"), answer ? null : text);
  if (!answer) throw new Faults({ text, reach: () => part("responses").querySelector("input").focus() });
  const reply = { round: sale.me.offers.round, answer };
  if (answer === "wait") return send("/response", reply);
  return confirmFirst({ ...question(answer, ({ answers }) => answers.includes(answer)), send: () => send("/response", reply) });
}

function leave() {
  const { item } = sale.me.offers;
  confirmFirst({ ...question("decline", (now) => now.can_leave), send: () => send("/leaving", { item }) });
}

export function setUpOffers() {
  onSubmit("respond", choose);
  onSubmit("leave", leave);
}
