// The way to the server: its routes, and the socket that brings snapshots.
import { byId } from "./dom.js";

const RETRY_MS = 700;
const given = new URLSearchParams(location.search).get("token");
if (given) {
  unlock(given);
  history.replaceState(null, "", location.pathname + location.hash);
}

export function unlock(token) {
  sessionStorage.setItem("token", encodeURIComponent(token));
}

const withToken = (path) => new URL(`${path}?token=${sessionStorage.getItem("token") ?? ""}`, location.href);

export async function call(method, path, body) {
  const answer = await fetch(withToken(path), { method, body: body && JSON.stringify(body) }).catch(() => {
    throw new Error("The exchange does not answer.");
  });
  const value = await answer.json();
  if (!answer.ok) throw Object.assign(new Error(value.detail), { status: answer.status });
  return value;
}

// Shows what `work` returns, or why it was refused.
export async function report(work) {
  const notice = byId("notice");
  try {
    notice.value = (await work()) ?? "";
    notice.className = "";
  } catch (error) {
    notice.value = error.message;
    notice.className = "refused";
  }
}

function announce(text) {
  if (byId("link").textContent !== text) byId("link").textContent = text;
  document.body.classList.toggle("live", text === "Live");
  byId("unlock").hidden = text !== "Token needed";
}

// The next snapshot is asked for once the last is drawn, so a slow or hidden page gets fewer.
export async function follow(selection, draw) {
  const retry = (why) => {
    announce(why);
    setTimeout(follow, RETRY_MS, selection, draw);
  };
  try {
    await call("GET", "api/clock");
  } catch (error) {
    return retry(error.status === 401 ? "Token needed" : "Reconnecting");
  }
  const socket = new WebSocket(withToken("console/live").href.replace(/^http/, "ws"));
  const ask = () => socket.readyState === WebSocket.OPEN && socket.send(JSON.stringify(selection));
  socket.onopen = ask;
  socket.onclose = (event) => retry(event.code === 1013 ? event.reason : "Reconnecting");
  socket.onmessage = (event) => {
    requestAnimationFrame(ask);
    announce("Live");
    draw(JSON.parse(event.data));
  };
}
