// Finding and making elements. Text only ever enters the page as text nodes.

/** @type {<Id extends string>(id: Id) => Id extends keyof Controls ? Controls[Id] : HTMLElement} */
export const byId = (id) => /** @type {any} */ (document.getElementById(id));
export const on = (id, event, listener) => byId(id).addEventListener(event, listener);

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

export const button = (attributes, ...children) =>
  html("button", { type: "button", ...attributes }, ...children);

/** An option is its text, or a pair of a value and a text. */
export const optionsOf = (options) =>
  options
    .map((option) => (Array.isArray(option) ? option : [option, option]))
    .map(([value, text]) => html("option", { value }, text));

/** `change` is called with each value that is chosen. */
export function menu(id, options, value, change) {
  const select = html("select", { id, change: () => change(select.value) }, optionsOf(options));
  select.value = value;
  return select;
}

export function table(name, headings, rows) {
  const cell = (tag) => (content) => html(tag, {}, content);
  const row = (tag) => (cells) => html("tr", {}, cells.map(cell(tag)));
  const head = html("thead", {}, row("th")(headings));
  return html("table", { class: name }, head, html("tbody", {}, rows.map(row("td"))));
}

/** Give a node a model's content. Equal nodes stay, so that a click in progress is not lost. */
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
