// The line on which the server tells of others' edits, and of where they are.

import { changed, state, watch } from "../state.js";
import { address, get } from "./api.js";
import { catchUp, copy, readSections, receive } from "./copy.js";
import { selected } from "./model.js";
import { flush } from "./outbox.js";

const RETRY_MS = 1000;
const SILENCE_MS = 20_000; // the server speaks every 5 s

/** @type {WebSocket | undefined} */
let socket;
let told = "";

export function goLive() {
  connect();
  watch(["selection", "revision"], tellPlace);
}

function connect() {
  const own = (socket = new WebSocket(location.origin.replace(/^http/, "ws") + address("live")));
  let silence = setTimeout(lost, SILENCE_MS);

  function lost() {
    clearTimeout(silence);
    own.onclose = own.onmessage = own.onopen = null;
    own.close();
    Object.assign(state, { connected: false, people: [] });
    changed("saving", "people");
    setTimeout(reconnect, RETRY_MS);
  }

  own.onclose = lost;
  own.onopen = () => {
    if (!state.connected) readSections().catch(() => {}); // it may be another project now
    state.connected = true;
    told = "";
    tellPlace();
    changed("saving", "view", "revision");
    catchUp().then(flush);
  };
  own.onmessage = (event) => {
    clearTimeout(silence);
    silence = setTimeout(lost, SILENCE_MS);
    const message = JSON.parse(event.data);
    if (message.changes) return receive(message.changes);
    if (JSON.stringify(state.people) !== JSON.stringify(message.people)) changed("people");
    state.people = message.people;
    if (message.revision > copy.revision) catchUp();
  };
}

/** An ordinary request goes first: it tells a server that is away from a sign-in that has ended. */
function reconnect() {
  get("changes", { since: copy.revision })
    .then(receive)
    .then(connect, () => setTimeout(reconnect, RETRY_MS));
}

function tellPlace() {
  const id = selected()?.id ?? null;
  if (typeof id === "string" || String(id) === told || socket?.readyState !== WebSocket.OPEN) return;
  socket.send((told = String(id)));
}
