// A buyer's page: follow the auction, show where they stand, and send what they choose.
import { Refusal, call } from "./api.js";
import { Money } from "./money.js";
import { duration, element, part, pause, say, show } from "./page.js";
import { QuestionForm, described } from "./question.js";
import { sincereReply } from "./sincere.js";
import { ValuesForm } from "./values.js";

const WAIT_SECONDS = 10;
const OVER = ["published", "cancelled"];

let terms, money, valuesForm, questionForm, me, deadline;
let ownValues = null; // In a live auction, the values that this page answers by. They never leave the browser.
let edited = false; // Whether the boxes of a sealed bid have been changed since it was saved.
let requests = 0, shown = 0;

function keepValues(values) {
  ownValues = values;
  try {
    if (values) localStorage.setItem(me.ticket, JSON.stringify([...values]));
    else localStorage.removeItem(me.ticket);
  } catch {
    // Without storage, the values last until the page closes.
  }
}

function keptValues() {
  try {
    const pairs = JSON.parse(localStorage.getItem(me.ticket));
    return pairs && new Map(pairs);
  } catch {
    return null;
  }
}

// Make a request, and show the standing that it returns unless a later request has answered first.
async function update(method, path, body) {
  const number = ++requests;
  const standing = await call(method, path, body);
  if (number < shown) return;
  shown = number;
  const revised = standing.bid && standing.bid.revision !== me.bid.revision;
  me = standing;
  deadline = me.seconds_left === null ? null : performance.now() + 1000 * me.seconds_left;
  if (revised) valuesForm.fill(new Map(Object.entries(me.bid.values)));
  render();
}

function news() {
  const live = me.live;
  if (me.cancel_reason) return say("cancelled", { reason: me.cancel_reason });
  if (me.result) return null;
  if (me.bid && edited && me.status === "open") return say("unsaved");
  if (me.bid?.revision) return say("saved", me.bid);
  if (me.bid) return me.status === "draft" ? null : say("noBid");
  if (live?.won) return say("won", { item: live.won, price: money.text(live.prices[live.won]) });
  if (live?.out) return say(live.timed_out ? "missed" : "out");
  if (ownValues) return say("automatic");
  if (!live || (live.question && me.status !== "open")) return null;
  if (live.question) return say("roundStatus", live);
  return say(live.timed_out ? "timedOut" : "waiting", { answer: described(live.demand) });
}

function render() {
  const open = me.status === "open", sealed = terms.kind === "sealed";
  if (me.result || me.cancel_reason) keepValues(null);
  show("status", me.status_text);
  part("status").className = `badge ${me.status}`;
  show("news", news());
  questionForm.show(open && !ownValues ? me.live : null);
  part("values").hidden = sealed ? !open && !me.bid.revision : me.status !== "draft" && (!me.live || me.live.won || me.live.out);
  part("value-fields").disabled = sealed && !open;
  part("save").hidden = !sealed || !open;
  part("forget").hidden = !ownValues;
  part("public").parentElement.hidden = me.status === "draft";
  part("receipt").parentElement.hidden = !me.receipt;
  if (me.receipt) part("receipt").href = `data:application/json;charset=utf-8,${encodeURIComponent(me.receipt)}`;
  renderPrices();
  renderResult();
  renderClock();
}

function renderPrices() {
  part("prices").hidden = !me.live || !part("question").hidden && me.live.question.kind !== "step";
  if (!me.live) return;
  part("price-rows").replaceChildren(...terms.items.filter((item) => item.quantity).map(({ item, cap }) => {
    const name = me.live.sold_out.includes(item) ? `${item} (${say("sold")})` : item;
    const cells = [money.text(me.live.prices[item]), cap === null ? "–" : money.text(cap)];
    return element("tr", {}, element("th", { scope: "row" }, name), ...cells.map((cell) => element("td", {}, cell)));
  }));
}

function renderResult() {
  part("result").hidden = !me.result;
  show("headline", me.result?.headline);
  const reasons = me.result?.reasons ?? [];
  part("reasons").replaceChildren(...reasons.flatMap(({ item, text }) => [element("dt", {}, item), element("dd", {}, text)]));
}

function renderClock() {
  const left = Math.max(0, (deadline - performance.now()) / 1000);
  show("clock", deadline ? say("timeLeft", { time: duration(left) }) : null);
}

function complain(error) {
  show("problem", error.message);
  part("problem").focus();
}

function onSubmit(id, action) {
  part(id).addEventListener("submit", (event) => {
    event.preventDefault();
    show("problem", null);
    action().catch(complain);
  });
}

async function answerByValues() {
  while (ownValues && me.status === "open" && me.live?.question) {
    try {
      await update("POST", "/answers", { question: me.live.question.number, ...sincereReply(ownValues, me.live) });
    } catch (error) {
      if (error.status !== 409) {
        keepValues(null);
        render();
        return complain(error);
      }
      // It was too late, or the auction has been paused.
      await pause(250);
      await update("GET", "");
    }
  }
}

// Answer by some values from now on. With no question open, the server cannot check them, so do that here.
function answerBy(values) {
  if (!values.size) throw new Error(say("noValues"));
  if (me.live && !me.live.question) {
    const { demand } = sincereReply(values, me.live), standing = me.live.demand;
    const fits = demand.length === standing.length && demand.every((item) => standing.includes(item));
    if (!fits) throw new Error(say("misfit", { answer: described(standing) }));
  }
  keepValues(values);
}

async function submitValues() {
  const { values, rounded } = valuesForm.read();
  if (terms.kind === "sealed") await update("PUT", "/bid", { replaces: me.bid.revision, values: Object.fromEntries(values) });
  else answerBy(values);
  edited = false;
  valuesForm.fill(values);
  render();
  const tooLow = terms.items.filter(({ item, floor }) => values.get(item) < floor).map(({ item }) => item);
  const warnings = [rounded && say("rounded", { tick: money.text(1) }), tooLow.length && say("tooLow", { items: tooLow.join(", ") })];
  show("problem", warnings.filter(Boolean).join(" "));
  part("news").scrollIntoView({ block: "center" });
  await answerByValues();
}

async function start() {
  if (location.hash.length < 2) throw new Refusal(401, say("noLink"));
  [terms, me] = await Promise.all([call("GET", "/terms"), call("GET", "")]);
  money = new Money(terms.tick);
  valuesForm = new ValuesForm(terms, money);
  questionForm = new QuestionForm(terms, money);
  ownValues = terms.kind === "live" ? keptValues() : null;
  valuesForm.fill(ownValues ?? new Map(Object.entries(me.bid?.values ?? {})));
  show("title", (document.title = terms.title));
  show("you", say("you", me));
  part("public").href = `/auctions/${terms.auction}/`;
  for (const each of document.querySelectorAll("[data-kind]")) each.hidden = each.dataset.kind !== terms.kind;
  onSubmit("values", submitValues);
  part("values").addEventListener("input", () => {
    edited = true;
    show("news", news());
  });
  onSubmit("question", async () => update("POST", "/answers", questionForm.read()));
  part("forget").addEventListener("click", () => {
    keepValues(null);
    valuesForm.fill(new Map());
    render();
    show("news", say("manual"));
  });
  setInterval(renderClock, 500);
  await update("GET", "");
  while (!OVER.includes(me.status)) {
    await answerByValues();
    await Promise.all([update("GET", `?seen=${me.stamp}&wait=${WAIT_SECONDS}`), pause(100)]);
  }
}

addEventListener("hashchange", () => location.reload());
start().catch(complain);
