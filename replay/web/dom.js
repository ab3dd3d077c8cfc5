// Making elements and writing numbers. Text only ever enters the page as text nodes.

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat(2)) {
    if (child || child === 0) node.append(child);
  }
  return node;
}

/** Attributes that are functions become listeners. Children that are false or null are left out. */
export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const paragraph = (...children) => html("p", {}, ...children);
export const note = (...children) => html("p", { class: "note" }, ...children);

export function table(name, headings, rows) {
  const row = (tag) => (cells) =>
    html(
      "tr",
      {},
      cells.map((cell) => html(tag, {}, cell)),
    );
  const head = html("thead", {}, row("th")(headings));
  return html("table", { class: name }, head, html("tbody", {}, rows.map(row("td"))));
}

/** Make a node like another, keeping what is alike, so that a click in progress is not lost. */
export function morph(node, model) {
  const fresh = [...model.childNodes];
  while (node.childNodes.length > fresh.length) node.lastChild.remove();
  fresh.forEach((child, n) => {
    const old = node.childNodes[n];
    if (!old) node.append(child);
    else if (old.cloneNode().isEqualNode(child.cloneNode())) morph(old, child);
    else old.replaceWith(child);
  });
}

export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export const rem = () => Number.parseFloat(getComputedStyle(document.documentElement).fontSize);

export const whole = (count) => count.toLocaleString("en");
export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
export const listed = (words) =>
  words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} and ${words.at(-1)}`;
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const figure = (value) =>
  String(Number(value.toPrecision(value < 1e4 ? 4 : String(Math.round(value)).length)));
export const millis = (ms) => `${ms < 10 ? Number(ms.toFixed(1)) : whole(Math.round(ms))} ms`;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The least and the greatest of any number of values. */
export const extent = (values) =>
  values.reduce(
    ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity],
  );

/** The last position in a rising list whose key is at most `value`, or -1. */
export function lastUpTo(items, value, key = (item) => item) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (key(items[middle]) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
