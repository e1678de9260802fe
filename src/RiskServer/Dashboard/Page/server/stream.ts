// A view's frames, from the server that sent this page. The page asks for each one, so it knows how old it can be.

import type { Rejection } from "./contract.js";
import type { Frame, ViewRequest } from "./frame.js";
import { key } from "./key.js";
import { Outage, pause } from "./pacing.js";
import { call, failure } from "./requests.js";

export interface Answer {
  frame: Frame;
  /** When the page asked for it, by `Date.now()`. The server read it later. */
  askedAt: number;
}

/** With neither field, the frame is the same as the last. */
interface Message {
  frame?: Frame;
  rejection?: Rejection;
}

/** A connection that has been silent this long is given up for a new one. */
const silenceMillis = 15_000;
const pollsBetweenSockets = 30;

/** Ends only by an `Outage`, `Locked` or `Refusal`. */
export async function* answers(view: ViewRequest, signal: AbortSignal): AsyncGenerator<Answer> {
  for (;;) {
    yield* overSocket(view, signal);
    // The socket never opened. Either the server is down, or a proxy carries no WebSocket.
    for (let poll = 0; poll < pollsBetweenSockets; poll++) {
      const askedAt = Date.now();
      const inTime = AbortSignal.any([signal, AbortSignal.timeout(silenceMillis)]);
      yield { frame: await call<Frame>("dashboard/data/frame", view, inTime), askedAt };
      await pause(1000, signal);
    }
  }
}

async function* overSocket(view: ViewRequest, signal: AbortSignal): AsyncGenerator<Answer> {
  const socket = new WebSocket(new URL("dashboard/live", location.href).href.replace(/^http/, "ws"));
  const next = eventsOf(socket, signal);
  try {
    if ((await next()).type !== "open") return;
    let frame: Frame | undefined;
    for (let question = JSON.stringify({ view, key: key.get() }); ; question = "next") {
      const askedAt = Date.now();
      if (socket.readyState === WebSocket.OPEN) socket.send(question);
      const event = await next();
      if (!(event instanceof MessageEvent)) throw new Outage();
      const message = JSON.parse(event.data) as Message;
      if (message.rejection) throw failure(message.rejection);
      frame = message.frame ?? frame!;
      yield { frame, askedAt };
    }
  } finally {
    // A browser logs a warning when a socket is closed while it connects.
    if (socket.readyState === WebSocket.CONNECTING) socket.addEventListener("open", () => socket.close());
    else socket.close();
  }
}

/** Gives a function that waits for the socket's next event. */
function eventsOf(socket: WebSocket, signal: AbortSignal): () => Promise<Event> {
  const events: Event[] = [];
  let arrival = new AbortController();
  for (const type of ["open", "message", "close"]) {
    socket.addEventListener(type, (event) => {
      events.push(event);
      arrival.abort();
    });
  }
  return async () => {
    arrival = new AbortController();
    if (events.length === 0) await pause(silenceMillis, signal, arrival.signal);
    const event = events.shift();
    if (!event || signal.aborted) throw new Outage();
    return event;
  };
}
