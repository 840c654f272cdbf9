// Small helpers for the buyer's page. Text from the server only ever goes in as text.
const words = JSON.parse(document.getElementById("words").textContent);

export const part = (id) => document.getElementById(id);
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const say = (key, parts = {}) => words[key].replace(/\{(\w+)\}/g, (_, name) => parts[name]);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Show some text, or hide the element if there is none. Unchanged text is not announced again.
export function show(id, text) {
  part(id).hidden = !text;
  if (part(id).textContent !== (text ?? "")) part(id).textContent = text ?? "";
}

export function duration(seconds) {
  const counts = [
    ["days", Math.floor(seconds / 86400)],
    ["hours", Math.floor(seconds / 3600) % 24],
    ["minutes", Math.floor(seconds / 60) % 60],
    ["seconds", Math.floor(seconds) % 60],
  ];
  const first = counts.findIndex(([unit, count]) => count > 0 || unit === "seconds");
  return counts.slice(first, first + 2).map(([unit, count]) => say(unit, { count })).join(" ");
}
