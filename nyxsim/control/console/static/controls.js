// The forms that change the venue.
import { byId, offer } from "./dom.js";
import { call, report } from "./link.js";

const part = encodeURIComponent;

export function onSubmit(id, work) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    report(() => work(Object.fromEntries(new FormData(event.target))));
  };
}

function fault(name, amount) {
  if (name === "clear") return {};
  if (["stall", "close", "reset"].includes(name)) return { interrupt: name, after_messages: amount };
  return name === "reject_orders" ? { reject_orders: amount, reject_code: 1 } : { [name]: amount };
}

export function wireControls(selection) {
  const chosen = () => {
    if (!selection.symbol) throw new Error("Choose a book first: press / and type its symbol.");
    return selection;
  };
  const bookPath = () => `api/markets/${part(chosen().market)}/books/${part(selection.symbol)}`;

  onSubmit("ticket", async (form) => {
    const order = await call("POST", "console/orders", {
      ...chosen(), ...form, price: form.price.trim() || null,
      size: Number(form.size), max_floor: Number(form.max_floor), min_size: Number(form.min_size),
    });
    return `Order ${order.id} is ${order.state}: ${order.filled} of ${order.size} filled.`;
  });
  onSubmit("away", async (form) => {
    const sides = ["bid", "ask"].filter((side) => form[side].trim());
    const quote = sides.flatMap((side) => [[side, form[side].trim()], [`${side}_size`, Number(form.size)]]);
    await call("PUT", `${bookPath()}/away`, Object.fromEntries(quote));
    return "The away quote is set.";
  });
  onSubmit("phase", async ({ scope, phase }) => {
    await call("PUT", `${scope === "book" ? bookPath() : `api/markets/${part(selection.market)}`}/phase`, { phase });
    return `The ${scope} was told to enter ${phase}.`;
  });
  onSubmit("advance", async ({ seconds }) => {
    await call("POST", "api/clock/advance", { seconds: Number(seconds) });
    return `The clock moved ${seconds} s.`;
  });
  onSubmit("faults", async (form) => {
    await call("PUT", `api/users/${part(form.user)}/faults`, fault(form.fault, Number(form.amount)));
    return `The faults of ${form.user} are ${form.fault === "clear" ? "cleared" : "set"}.`;
  });
}

export function drawControls(market, book, clock) {
  const enable = (id, enabled) => [...byId(id).elements].forEach((field) => (field.disabled = !enabled));
  offer(byId("ticket").elements.order_type, market.order_types);
  offer(byId("phase").elements.phase, market.phases);
  enable("away", market.has_away && !book?.strategy);
  enable("advance", clock.clock === "manual");
  byId("clock-kind").textContent = clock.clock === "manual" ? "manual" : "real; see --clock manual";
}
