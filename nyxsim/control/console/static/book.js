// One book: its facts, its ladder, its trades and its orders.
import { button, byId, cell, choosable, count, el, fill, timeOfDay } from "./dom.js";
import { showWhy } from "./inspector.js";
import { call, report } from "./link.js";

const pair = (low, high) => `${low ?? "–"} / ${high ?? "–"}`;

export function drawBook(book, consoleUser) {
  fill(byId("facts"), book ? facts(book) : [], ([name, value]) =>
    el("div", "", el("dt", "", name), el("dd", "", value)));
  drawLadder(book ? ladder(book) : []);
  fill(byId("trades"), book?.trades ?? [], tradeRow);
  fill(byId("orders"), book?.orders ?? [], (order) => orderRow(order, consoleUser), (order) => order.id);
  drawChart((book?.trades ?? []).filter((trade) => trade.state !== "busted").reverse());
}

function facts({ listing, away, auction, warrant, strategy }) {
  return [
    ["Phase", listing.phase],
    ["Last", listing.last_price ?? "–"],
    away && ["Away", pair(away.bid, away.ask)],
    auction?.price && ["Auction", `${count(auction.size)} at ${auction.price}`],
    warrant && ["Boundaries", pair(warrant.low, warrant.high)],
    warrant && ["Issuer", warrant.issuer_present ? (warrant.one_sided ?? "present") : "absent"],
    strategy && ["From the legs", pair(strategy.derived_bid, strategy.derived_ask)],
    ...(strategy?.legs ?? []).map((leg) => [`${leg.side} ${leg.ratio}`, leg.symbol]),
  ].filter(Boolean);
}

// The spread stays in the middle, except while someone is pointing at the ladder or moving through it.
function drawLadder(rungs) {
  const body = byId("depth");
  const pane = body.closest(".scroll");
  fill(body, rungs, rungRow, (rung) => rung.price);
  if (pane.matches(":hover, :focus-within")) return;
  const bestBid = body.children[rungs.findIndex((rung) => rung.bid)];
  pane.scrollTop = bestBid ? bestBid.offsetTop - pane.clientHeight / 2 : pane.scrollHeight;
}

// One row a price, highest first. Market orders are at the keen end of their side.
function ladder({ bids, asks, away, warrant, strategy }) {
  const rows = new Map();
  const at = (price, rank = Number(price)) => {
    if (!rows.has(rank)) rows.set(rank, { price: price ?? "market", rank, marks: [] });
    return rows.get(rank);
  };
  for (const rung of bids) at(rung.price, Number(rung.price ?? 1e12)).bid = rung;
  for (const rung of asks) at(rung.price, Number(rung.price ?? -1e12)).ask = rung;
  const marks = [
    [away?.bid, "away bid"], [away?.ask, "away offer"], [warrant?.low, "low"], [warrant?.high, "high"],
    [strategy?.derived_bid, "legs bid"], [strategy?.derived_ask, "legs offer"],
  ];
  for (const [price, mark] of marks) if (price) at(price).marks.push(mark);
  const most = Math.max(1, ...[...bids, ...asks].flatMap((rung) => [rung.displayed, rung.hidden]));
  return [...rows.values()].sort((a, b) => b.rank - a.rank).map((row) => ({ ...row, most }));
}

function rungRow({ price, bid, ask, marks, most }) {
  const bar = (size, className) => {
    const node = cell(count(size), `bar ${className}`);
    node.style.setProperty("--share", `${(100 * (size ?? 0)) / most}%`);
    return node;
  };
  const middle = el("td", marks.length ? "price mark" : "price", price, ...marks.map((m) => el("small", "", ` ${m}`)));
  const row = el("tr", "", bar(bid?.hidden, "n hid"), bar(bid?.displayed, "n buy"), middle,
    bar(ask?.displayed, "sell"), bar(ask?.hidden, "hid"));
  return choosable(row, () => {
    const field = byId("ticket").elements.price;
    field.value = price === "market" ? "" : price;
    field.focus();
  });
}

function tradeRow({ time, price, size, buyer, seller, state }) {
  return el("tr", "", cell(timeOfDay(time), "dim"), cell(price, "n"), cell(count(size), "n"),
    cell(buyer?.user ?? "away"), cell(seller?.user ?? "away"), cell(state === "done" ? "" : state, "mark"));
}

function orderRow(order, consoleUser) {
  const open = order.state === "open";
  const terms = Object.entries(order.instructions).map(([name, value]) =>
    value === true ? name : ["price_type", "validity"].includes(name) ? value : `${name}=${value}`);
  const actions = el("td", "", button("Why?", () => report(() => showWhy(order.id))));
  if (open && order.user === consoleUser) {
    actions.append(button("Cancel", () => report(async () => {
      await call("DELETE", `console/orders/${order.id}`);
      return `Order ${order.id} cancelled.`;
    })));
  }
  const unseen = open && !order.displayed;
  return el("tr", open ? "" : "ended", cell(order.id, "dim"), cell(order.user), cell(order.side, order.side),
    cell(count(order.leaves), "n"), cell(count(order.filled), "n"), cell(order.limit, "n"),
    cell(order.working_price, "n"), cell(terms.join(" "), "fill"),
    cell(unseen ? "hidden" : order.state, unseen ? "hid" : ""), actions);
}

function shape(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

// One step a trade, since a manual clock gives many trades the same time.
function drawChart(trades) {
  const chart = byId("chart");
  if (!trades.length) return chart.replaceChildren();
  if (!chart.firstChild) chart.append(shape("g", {})); // Empty, it has no size to measure.
  const { width, height } = chart.getBoundingClientRect();
  const sorted = trades.map((trade) => trade.price).sort((a, b) => a - b);
  const [low, high, right] = [sorted[0], sorted.at(-1), width - 64];
  const y = (price) => 14 + (height - 28) * (low === high ? 0.5 : (high - price) / (high - low));
  const steps = trades.map(({ price }, at) => `V${y(price)}H${10 + ((right - 10) * (at + 1)) / trades.length}`);
  chart.replaceChildren(
    ...[...new Set([low, high])].flatMap((price) => [
      shape("line", { x1: 10, x2: right, y1: y(price), y2: y(price) }),
      shape("text", { x: right + 8, y: y(price) + 4 }, price),
    ]),
    shape("path", { d: `M10 ${y(trades[0].price)}${steps.join("")}` }),
    shape("circle", { cx: right, cy: y(trades.at(-1).price), r: 3 }),
  );
}
