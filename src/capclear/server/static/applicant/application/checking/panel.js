// The receipt, and the button that checks it.
import { element, part, show } from "../page/dom.js";
import { gettext } from "../page/words.js";
import { isSealed, sale } from "../state/sale.js";
import { canHash } from "./hashes.js";
import { lookalikesOf } from "./lookalikes.js";
import { wasSentHere } from "./sent.js";

const MEGABYTE = 1_000_000;

const claims = () => ({
  whole: gettext("The public record agrees with the list of applications that it says was fixed before the draw."),
  counted: isSealed() ? gettext("Your application is on that list, exactly as on your receipt.") : gettext("You are on that list, as on your receipt."),
  joined: gettext("Your application came after that list, and was recorded exactly as on your receipt."),
  next: gettext("You were given the next free number in the queue, as this page shows."),
  row: gettext("The application that is published under your ticket is yours."),
  eligible: gettext("What was open to you, and your groups, follow from the answers on your receipt and the published conditions."),
  result: gettext("The record gives you the same result as this page."),
  number: gettext("Drawing the queue again from the published random number gives you the same place."),
  prices: sale.terms.ranked
    ? gettext("Every offer is on the published terms, and no more was given out than there is.")
    : gettext("What each choice costs is within its allowed range, and no more was given out than there is."),
  cutoffs: gettext("Whoever is shown as the last to get an offer really got one, and nobody behind them did."),
  draws: gettext("Each draw is in order, and its winners got what was drawn."),
  pool: gettext("Your offer was counted in the right share: set aside for a group, or open to all."),
  rounds: gettext("Each round of offers follows from the one before it, and its offers keep to the published rules."),
  notSkipped: gettext("No round of offers skipped you, and any change to your application was applied as recorded."),
  notSkippedUnlessLimited: gettext("No round of offers skipped you, if a limit was full."),
  changes: gettext("Any change to your application in the rounds of offers was applied as recorded."),
  now: gettext("After the last round, the record has you where this page does."),
  room: gettext("No more was given out than there is, and no limit that applies to everyone was passed."),
  turn: gettext("At your turn, there was no room for you in anything that you would rather have."),
  turnUnlessLimited: gettext("At your turn, there was no room for you in anything that you would rather have, if a limit for your group was full."),
  best: sale.me.queue
    ? gettext("By the published result, nothing that you would rather have was within your reach.")
    : gettext("Anything that you would rather have, at the published amounts, went to others in a draw."),
});

function holding({ item, price, units }) {
  const digits = price === null ? null : sale.money.digits(price).replaceAll(",", "");
  return { item, price: digits?.includes(".") ? digits.replace(/\.?0*$/, "") : digits, units };
}

function shownOnPage() {
  const { result, queue, offers, late, withdrawn, latest_record: record } = sale.me;
  const rounds = Number(/offers-(\d+)-public\.json$/.exec(record)?.[1] ?? 0);
  const now = offers ? { ...holding(offers), final: offers.final, isWithdrawn: withdrawn } : {};
  return { ...(result && holding(result)), number: offers?.number ?? queue?.number, isLate: late, now, rounds };
}

async function whoseReceipt(receipt, isOwnFile) {
  if (isOwnFile) return gettext("This used the receipt in your file.");
  const same = await wasSentHere(receipt);
  if (same) return gettext("The receipt holds the last application that this browser sent.");
  return same === null
    ? gettext("This used the receipt that the server holds now. If you kept one, you can check that too, under “How this is checked”.")
    : gettext("The receipt does not hold the last application that this browser sent. If you did not change it somewhere else, contact the agency.");
}

async function receiptIn(file) {
  try {
    const receipt = JSON.parse(file ? await file.slice(0, MEGABYTE).text() : sale.me.receipt);
    if (receipt.kind === "capclear-receipt" && receipt.ticket === sale.me.ticket && receipt.bid.values) return receipt;
  } catch {
    // It is not a receipt at all, which is said below.
  }
  throw new Error(gettext("That file is not a receipt for this application."));
}

async function publicRecord() {
  try {
    const response = await fetch(sale.me.latest_record);
    if (response.ok) return await response.json();
  } catch {
    // The connection broke, which is said below.
  }
  throw new Error(gettext("The public record could not be fetched. Try again."));
}

// Most of the checks are loaded only for those who ask for them.
async function checker() {
  try {
    return await import("./check.js");
  } catch {
    throw new Error(gettext("The check could not be loaded. Load this page again, and then try once more."));
  }
}

function finding(passed, text) {
  const tag = element("strong", { className: passed ? "tag green" : "tag red" }, passed ? gettext("Passed") : gettext("Failed"));
  return element("li", {}, tag, " ", text);
}

function doubt([own, other]) {
  const text = gettext("Your application names “{own}”, which does not count as “{other}”.", { own, other });
  return element("li", {}, element("strong", { className: "tag yellow" }, gettext("Warning")), " ", text);
}

// The page has words only for the answers that it holds. Any other is shown as the receipt spells it.
function inWords(name, value) {
  const own = sale.me.facts[name];
  if (!own?.value) return value;
  return own.value === value ? own.text : gettext("{answer} (the agency now has {now})", { answer: value, now: own.text });
}

function toRead(heading, lines) {
  const text = element("span", {}, heading, ...lines.map((line) => element("span", {}, element("br"), line)));
  return lines.length ? [element("li", {}, element("strong", { className: "tag" }, gettext("Read")), " ", text)] : [];
}

// No record can show that these are the applicant's own answers, so they are shown to be read.
function answersOn({ bid }) {
  const answers = Object.entries(bid.private?.facts ?? {}).map(([name, value]) => `${name}: ${inWords(name, value)}`);
  return toRead(gettext("These answers were counted. If one is wrong, contact the agency."), answers);
}

// Nor can it show that a response is the applicant's own.
function responsesIn({ rounds = [] }, receipt) {
  const words = {
    accept: gettext("You accepted."),
    decline: gettext("You declined or left, or did not answer in time."),
    ineligible: gettext("You were found not to be eligible."),
    release: gettext("What you had accepted was given up."),
    reinstate: gettext("You were put back in."),
    keep: gettext("You kept your offer, and waited for no other."),
  };
  const own = (listed = []) => listed.find(({ ticket }) => ticket === receipt.ticket);
  const lines = rounds.flatMap(({ responses, corrections }, at) => [
    words[own(responses)?.response],
    own(responses)?.reason && gettext("A group or a priority of yours was struck out."),
    own(corrections) && gettext("Your application was corrected."),
  ].filter(Boolean).map((what) => gettext("Round {round}: {what}", { round: at + 1, what })));
  return toRead(gettext("This was recorded for you in the rounds of offers. If any of it is wrong, contact the agency."), lines);
}

// An open record lets anyone work out the whole result. Any other shows nobody's group, nor how full a group's limit was.
function notChecked({ open, limits = [] }) {
  if (!open && !limits.some(({ group }) => group)) return [];
  const text = open
    ? gettext("This button does not work out everyone's result again. Anyone can, with the command under “How this is checked”.")
    : gettext("Groups are kept private, so only an auditor can check that the limits for groups were kept, and when each was full.");
  return [element("li", {}, element("strong", { className: "tag" }, gettext("Not checked")), " ", text)];
}

async function check(file) {
  if (!canHash) throw new Error(gettext("This browser can check a receipt only on a page whose address starts with https."));
  const receipt = await receiptIn(file), record = await publicRecord();
  const { commitment } = record.sale ?? record, { checkReceipt } = await checker();
  const checks = await checkReceipt(receipt, record, shownOnPage(), { hasQueue: Boolean(sale.me.queue), isSealed: isSealed() });
  const passed = Object.values(checks).every(Boolean), isChanged = !file && (await wasSentHere(receipt)) === false;
  const doubts = lookalikesOf(receipt.bid, commitment).map(doubt);
  const findings = Object.entries(checks).map(([name, held]) => finding(held, claims()[name]));
  part("findings").replaceChildren(...doubts, ...findings, ...notChecked(commitment), ...answersOn(receipt), ...responsesIn(record, receipt));
  show("whose-receipt", await whoseReceipt(receipt, Boolean(file)));
  show("fingerprint", commitment.fingerprint);
  part("fingerprint").parentElement.hidden = false;
  part("checked").hidden = false;
  if (!passed) return ["error", gettext("The check failed. Keep your receipt, and contact the agency.")];
  if (doubts.length) return ["warning", gettext("A name in your application is nearly the same as another. If you meant the other, contact the agency.")];
  if (isChanged) return ["warning", gettext("The receipt matches the public record, but not what this browser sent.")];
  return ["success", gettext("Your receipt matches the public record.")];
}

async function run(file) {
  const say = (kind, text) => {
    part("verdict").className = `notice ${kind}`;
    show("verdict", text);
  };
  part("checked").hidden = true;
  say("", gettext("Checking…"));
  say(...(await check(file).catch((error) => ["warning", error.message])));
  part("verdict").scrollIntoView({ block: "nearest" });
}

export function showChecking() {
  const { receipt, ticket, late, latest_record: record, latest_record_bytes: bytes } = sale.me;
  part("checking").hidden = !receipt;
  if (!receipt) return;
  part("receipt").href = `data:application/json;charset=utf-8,${encodeURIComponent(receipt)}`;
  for (const id of ["check", "own-receipt"]) part(id).hidden = !bytes;
  part("check-later").hidden = Boolean(bytes) || late;
  show("record-name", record?.split("/").pop() ?? "public.json");
  show("record-size", bytes > MEGABYTE && gettext("The check downloads the public record, which is {size} MB.", { size: Math.round(bytes / MEGABYTE) }));
  for (const id of ["open-listing", "open-command"]) part(id).hidden = !sale.terms.open_record;
  for (const id of ["closed-listing", "closed-command"]) part(id).hidden = sale.terms.open_record;
  show("ticket", ticket);
}

export function setUpChecking() {
  part("check").addEventListener("click", () => run(null));
  part("receipt-file").addEventListener("change", ({ target }) => target.files.length && run(target.files[0]));
}
