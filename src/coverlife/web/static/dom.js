// Building elements. Text only ever enters the page as text nodes, so a user's name cannot become markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** An element. `onclick` and the like are listeners; false or missing attributes and children are left out. */
export function h(tag, attributes = {}, ...children) {
  const isSvg = ["svg", "path", "circle", "text", "g", "pattern"].includes(tag);
  const element = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

/** Replace the children. Focus passes to the new child with the same `data-focus`, for keyboard users. */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement.dataset.focus;
  element.replaceChildren(...present(children));
  if (focused) element.querySelector(`[data-focus="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
}

/** Make these the children without moving those already in place, which would drop focus or end a drag. */
export function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

const lastDrawn = new WeakMap();

/** `fill`, only when the data that it shows has changed. */
export function fillIfChanged(element, data, build) {
  const key = JSON.stringify(data);
  if (lastDrawn.get(element) === key) return;
  lastDrawn.set(element, key);
  fill(element, build());
}

/** `options` are pairs of value and label. */
export function setOptions(select, options, value) {
  fillIfChanged(select, options, () => options.map(([option, label]) => h("option", { value: option }, label)));
  select.value = value;
}

/** Assigning even the same text would move the caret. */
export function setText(input, text) {
  if (input.value !== text) input.value = text;
}

export const textBox = (attributes) =>
  h("input", { type: "text", autocomplete: "off", spellcheck: "false", autocapitalize: "off", ...attributes });

export function chooseFiles(use, multiple = false) {
  const input = Object.assign(byId("chooser"), { multiple, value: "" });
  input.onchange = () => input.files.length && use([...input.files]);
  input.click();
}

export function download(blob, name) {
  const link = h("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
