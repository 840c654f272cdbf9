// Amounts that are allowed, but are more likely a slip than meant.
import { gettext } from "../page/words.js";
import { labelOf, price, sale } from "../state/sale.js";

const TIMES_THE_CAP = 2, TIMES_THE_FLOOR = 10;

// Return a sentence that questions an amount for an item, or null. `least` is the least that its price can now be.
export function doubtAbout(item, ticks, least = sale.items.get(item).floor) {
  const { cap } = sale.items.get(item), fields = { item: labelOf(item), amount: price(ticks), floor: price(least) };
  if (ticks < least) return gettext("{item}: {amount} is below the least that it can cost, {floor}, so it cannot win.", fields);
  if (cap && ticks > TIMES_THE_CAP * cap) {
    return gettext("{item}: {amount} is far above the most that it can cost, {cap}.", { ...fields, cap: price(cap) });
  }
  if (cap === null && least && ticks >= TIMES_THE_FLOOR * least) {
    return gettext("{item}: {amount} is far above {floor}, and what it can cost has no upper limit.", fields);
  }
  return null;
}
