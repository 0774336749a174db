// The message tape, newest first.
import { byId, cell, choosable, count, el, timeOfDay } from "./dom.js";
import { showMessage } from "./inspector.js";

const MOST_ROWS = 300;
const [tape, filter, pause] = ["tape", "filter", "pause"].map(byId);
const paused = () => pause.ariaPressed === "true";
let skipped = 0;

pause.onclick = () => (pause.ariaPressed = String(!paused()));
filter.oninput = () => [...tape.children].forEach(sift);

function sift(row) {
  row.hidden = !row.textContent.toLowerCase().includes(filter.value.toLowerCase());
  return row;
}

export function drawTape({ messages, skipped_bytes }) {
  const missed = skipped_bytes + (paused() ? messages.reduce((sum, { hex }) => sum + hex.length / 2, 0) : 0);
  skipped += missed;
  byId("skipped").textContent = skipped ? `a sample: ${count(skipped)} bytes skipped` : "";
  if (paused()) return;
  for (const message of messages) tape.prepend(sift(messageRow(message)));
  if (missed) {
    const gap = Object.assign(cell(`${count(missed)} bytes skipped`, "mark"), { colSpan: 4 });
    tape.prepend(sift(el("tr", "", gap)));
  }
  while (tape.children.length > MOST_ROWS) tape.lastChild.remove();
}

function messageRow(message) {
  const row = el("tr", "", cell(timeOfDay(message.time), "dim"), cell(message.user),
    cell(message.inbound ? "in" : "out", message.inbound ? "mark" : "dim"), cell(message.summary, "fill"));
  return choosable(row, () => {
    tape.querySelector(".chosen")?.classList.remove("chosen");
    row.classList.add("chosen");
    showMessage(message);
  });
}
