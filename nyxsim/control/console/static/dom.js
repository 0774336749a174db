// Everything reaches the page as text nodes, so nothing from the wire can become markup.

export const byId = (id) => document.getElementById(id);
export const timeOfDay = (time) => time.slice(11, 23);
export const count = (number) => (number ? number.toLocaleString("en-US") : "");

export function el(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.map((child) => child ?? ""));
  return node;
}

export const cell = (content, className) => el("td", className, content);

export function button(label, onclick) {
  return Object.assign(el("button", "", label), { onclick });
}

export function choosable(row, choose) {
  return Object.assign(row, { tabIndex: 0, onclick: choose });
}

// A row that has not changed stays as it is, and so keeps its focus and any click in progress.
export function fill(parent, items, build, identify = JSON.stringify) {
  const old = new Map([...parent.children].map((node) => [node.content, node]));
  const focused = [...parent.children].find((node) => node.contains(document.activeElement));
  const nodes = items.map((item) => {
    const content = JSON.stringify(item);
    const kept = old.get(content);
    old.delete(content);
    return kept ?? Object.assign(build(item), { content, identity: identify(item) });
  });
  const wanted = new Set(nodes);
  for (const node of [...parent.children]) if (!wanted.has(node)) node.remove();
  nodes.forEach((node, at) => {
    if (parent.children[at] !== node) parent.insertBefore(node, parent.children[at] ?? null);
  });
  if (focused && !focused.isConnected) {
    const heir = nodes.find((node) => node.identity === focused.identity);
    (heir?.querySelector("button") ?? heir)?.focus({ preventScroll: true });
  }
}

export function offer(select, names) {
  const before = select.value;
  fill(select, names, (name) => el("option", "", name));
  select.value = names.includes(before) ? before : names[0];
}
