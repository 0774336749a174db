// A message's fields and bytes, or an order's life.
import { byId, cell, el, timeOfDay } from "./dom.js";
import { call } from "./link.js";

function show(title, ...parts) {
  byId("inspecting").textContent = title;
  byId("inspector").replaceChildren(...parts);
}

export async function showWhy(id) {
  const steps = await call("GET", `api/orders/${id}/why`);
  const items = steps.map(({ time, rule, text }) =>
    el("li", "", el("span", "dim", timeOfDay(time)), rule && el("span", "mark", rule), text));
  show(`Why? Order ${id}`, el("ol", "", ...items));
}

export function showMessage({ dialect, user, inbound, hex, fields }) {
  const bytes = hex.match(/../g).map((digits) => el("span", "", digits));
  const rows = fields.map(([name, value, start, stop]) => {
    const row = el("tr", "", cell(name, "dim"), cell(value, "fill"), cell(`${start}+${stop - start}`, "n dim"));
    const light = () => {
      for (const other of rows) other.classList.toggle("lit", other === row);
      bytes.forEach((byte, at) => byte.classList.toggle("lit", start <= at && at < stop));
    };
    row.onmouseenter = row.onfocus = () => {
      light();
      bytes[start]?.scrollIntoView({ block: "nearest" });
    };
    for (const byte of bytes.slice(start, stop)) {
      byte.onmouseenter = () => {
        light();
        row.scrollIntoView({ block: "nearest" });
      };
    }
    return Object.assign(row, { tabIndex: 0, title: value });
  });
  show(`${inbound ? "From" : "To"} ${user} · ${dialect} · ${bytes.length} bytes`,
    el("div", "scroll", el("table", "", el("tbody", "", ...rows))), el("div", "bytes", ...bytes));
}
