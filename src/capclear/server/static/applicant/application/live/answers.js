// Sending an answer in a live auction, and putting one into words.
import { gettext, listed } from "../page/words.js";
import { labelOf, sale, update } from "../state/sale.js";

export const named = (items) => listed(items.map(labelOf));

// An item that is as good as nothing has reached the applicant's limit.
export function described(demand) {
  const items = demand.filter((item) => item !== null);
  if (!items.length) return labelOf(null);
  const options = items.length > 1 ? gettext("{options} (equally good)", { options: named(items) }) : named(items);
  return demand.includes(null) ? gettext("{options}, but at no higher cost", { options }) : options;
}

// The API counts rounds from 0, and people from 1.
export const roundNumber = () => sale.me.live.round + 1;

export async function sendAnswer(answerNow) {
  try {
    await update("POST", "/answers", answerNow);
  } catch (error) {
    if (error.code === "contradiction") {
      error.message = sale.me.live?.timeouts
        ? gettext("This answer contradicts your earlier ones, which include those given for you when time ran out.")
        : gettext("This answer contradicts your earlier ones: no one set of amounts would give them all.");
    }
    throw error;
  }
}
