// What is chosen, the lists to choose from, and the keyboard.
import { drawBook } from "./book.js";
import { drawControls, onSubmit, wireControls } from "./controls.js";
import { button, byId, cell, choosable, count, el, fill, offer } from "./dom.js";
import { call, follow, report, unlock } from "./link.js";
import { drawTape } from "./tape.js";

const selection = { market: "", symbol: "" };
const go = byId("go").elements;

function choose(market, symbol) {
  Object.assign(selection, { market, symbol });
  go.market.value = market;
  history.replaceState(null, "", `#${new URLSearchParams(selection)}`);
}

function draw({ chosen, clock, venue, tape }) {
  const { markets, book } = venue;
  const first = !go.market.length;
  offer(go.market, markets.map((market) => market.name));
  if (!selection.symbol) {
    const listed = markets.find((market) => market.books.length);
    if (listed) choose(listed.name, listed.books[0].symbol);
  }
  const market = markets.find(({ name }) => name === selection.market) ?? markets[0];
  if (first || market.name !== selection.market) choose(market.name, selection.symbol);
  byId("clock").textContent = `${clock.time.slice(0, 23).replace("T", " ")} UTC`;
  if (chosen.market === selection.market && chosen.symbol === selection.symbol) {
    // A strategy is shown in its normal form, and the ticket must trade what is shown.
    if (book && book.listing.symbol !== selection.symbol) choose(market.name, book.listing.symbol);
    byId("title").textContent = selection.symbol ? `${selection.symbol} · ${market.name}` : "Depth";
    drawBook(book, venue.console_user);
  }
  fill(byId("books"), markets.flatMap(listings), listingRow, (row) => `${row.market} ${row.symbol}`);
  const sessions = venue.sessions.map((each) => ({ ...each, faulty: venue.faulty_users.includes(each.user) }));
  fill(byId("sessions"), sessions, sessionRow, (each) => `${each.dialect} ${each.user}`);
  byId("session-count").textContent = count(venue.session_count);
  drawControls(market, book, clock);
  drawTape(tape);
}

function listings({ name, phase, listed, books }) {
  const more = listed > books.length ? ` · ${books.length} of ${count(listed)}` : "";
  return [
    { heading: `${name} · ${phase}${more}` },
    ...books.map((book) => ({
      ...book, market: name, odd: book.phase !== phase,
      chosen: name === selection.market && book.symbol === selection.symbol,
    })),
  ];
}

function listingRow({ heading, market, symbol, phase, odd, last_price, chosen }) {
  if (heading) return el("tr", "group", Object.assign(cell(heading), { colSpan: 2 }));
  const row = el("tr", chosen ? "chosen" : "", cell(symbol, "fill"), cell(odd ? phase : last_price, odd ? "n mark" : "n"));
  row.title = symbol;
  return choosable(row, () => choose(market, symbol));
}

function sessionRow({ dialect, user, connected, last_received, last_sent, faulty }) {
  const path = `api/sessions/${dialect}/${encodeURIComponent(user)}/disconnect`;
  const drop = button("×", () => report(() => call("POST", path).then(() => `${user} is disconnected.`)));
  drop.title = drop.ariaLabel = `Disconnect ${user}`;
  return el("tr", connected ? "" : "ended", el("td", "", user, el("small", "mark", faulty ? " faults" : "")),
    cell(dialect, "dim"), cell(last_received, "n"), cell(last_sent, "n"), cell(connected ? drop : "off"));
}

function openTicket(side) {
  const ticket = byId("ticket").elements;
  ticket.side.value = side;
  ticket.size.focus();
  ticket.size.select();
}

const KEYS = {
  "/": () => go.symbol.focus(),
  b: () => openTicket("buy"),
  s: () => openTicket("sell"),
  a: () => byId("away").elements.bid.focus(),
  f: () => byId("filter").focus(),
  p: () => byId("pause").click(),
  m: () => byId("tape").querySelector("[tabindex]:not([hidden])")?.focus(),
  l: () => byId("books").querySelector("[tabindex]")?.focus(),
  o: () => byId("orders").querySelector("button")?.focus(),
  i: () => byId("inspector").querySelector("[tabindex]")?.focus(),
};

function rowKeys(row) {
  const step = (by) => {
    const rows = [...row.parentNode.querySelectorAll("[tabindex]:not([hidden])")];
    rows[rows.indexOf(row) + by]?.focus();
  };
  return { arrowdown: () => step(1), arrowup: () => step(-1), enter: () => row.click() };
}

document.onkeydown = (event) => {
  const { target, key } = event;
  if (key === "Escape") return target.blur();
  if (event.ctrlKey || event.metaKey || event.altKey || target.matches("input, select")) return;
  const act = { ...KEYS, ...(target.matches("tr") && rowKeys(target)) }[key.toLowerCase()];
  if (act) {
    event.preventDefault();
    act();
  }
};

onSubmit("go", ({ market, symbol }) => {
  choose(market, symbol.trim());
  go.symbol.value = "";
  go.symbol.blur();
});
onSubmit("unlock", ({ token }) => unlock(token.trim()));
wireControls(selection);
window.onhashchange = () => {
  const asked = new URLSearchParams(location.hash.slice(1));
  choose(asked.get("market") ?? "", asked.get("symbol") ?? "");
};
window.onhashchange();
follow(selection, draw);
