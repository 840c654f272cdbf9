// The form in which a buyer types their values.
import { element, part, say } from "./page.js";

export class ValuesForm {
  constructor(terms, money) {
    this.money = money;
    this.inputs = new Map();
    terms.items.filter((item) => item.quantity).forEach((item, at) => {
      const limits = { floor: money.text(item.floor), cap: item.cap === null ? "" : money.text(item.cap), units: item.quantity };
      const input = element("input", { id: `value-${at}`, inputMode: "decimal", autocomplete: "off" });
      const help = element("div", { id: `range-${at}`, className: "help" }, say(item.cap === null ? "rangeOpen" : "range", limits));
      input.setAttribute("aria-describedby", help.id);
      part("value-fields").append(element("div", { className: "field" }, element("label", { htmlFor: input.id }, item.item), help, input));
      this.inputs.set(item.item, input);
    });
  }

  fill(values) {
    for (const [item, input] of this.inputs) input.value = values.has(item) ? this.money.text(values.get(item)) : "";
  }

  // Return {values, rounded}, or throw for the first amount that cannot be read.
  read() {
    const values = new Map();
    let rounded = false;
    for (const [item, input] of this.inputs) {
      const amount = input.value.trim() ? this.money.parse(input.value) : undefined;
      input.ariaInvalid = String(amount === null);
      if (amount === null) throw new Error(say("badAmount", { item }));
      if (amount) values.set(item, amount.ticks);
      rounded ||= amount?.rounded;
    }
    return { values, rounded };
  }
}
