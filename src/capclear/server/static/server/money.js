// Exact money. The API counts in ticks; people read and type amounts in the auction's own units.
const MOST = 10n ** 15n - 1n;

export class Money {
  constructor(tick) {
    const [whole, fraction = ""] = tick.split(".");
    this.size = BigInt(whole + fraction);
    this.places = fraction.length;
  }

  text(ticks) {
    const digits = (BigInt(ticks) * this.size).toString().padStart(this.places + 1, "0");
    const point = digits.length - this.places;
    const whole = digits.slice(0, point).replace(/\B(?=(\d{3})+$)/g, ",");
    return this.places ? `${whole}.${digits.slice(point)}` : whole;
  }

  // Return {ticks, rounded}, or null for what is not an amount or could be read two ways, such as 1.200.
  parse(typed) {
    let text = typed.replace(/[\s'$€£¥]/g, "");
    if (/^[1-9]\d{0,2}\.\d{3}$/.test(text) && this.places < 3) return null;
    if (/^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(text)) text = text.replaceAll(",", "");
    const [, whole, fraction = ""] = text.match(/^(\d{1,15})(?:[.,](\d{1,20}))?$/) ?? [];
    if (whole === undefined || (text.includes(",") && fraction.length === 3)) return null;
    const scaled = BigInt(whole + fraction) * 10n ** BigInt(this.places);
    const divisor = this.size * 10n ** BigInt(fraction.length);
    const ticks = scaled / divisor;
    return ticks * this.size > MOST ? null : { ticks: Number(ticks), rounded: scaled % divisor !== 0n };
  }
}
