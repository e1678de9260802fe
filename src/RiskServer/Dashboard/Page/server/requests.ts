// HTTP to the server that sent this page. A call fails with `Outage`, `Locked` or `Refusal`.

import type { Rejection } from "./contract.js";
import { key } from "./key.js";
import { Locked, Outage } from "./pacing.js";

/** The server understood and said no. */
export class Refusal extends Error {}

/** How a refusal begins when it is about a measure. The user never saw the query, so this is not shown. */
export const measureField = /^measures\[\d+]: /;

const unavailable = 14;
const unauthenticated = 16;

export async function call<Answer>(path: string, body: object, signal: AbortSignal): Promise<Answer> {
  const response = await send(path, body, signal);
  const answer = (await reachable(response.json())) as Answer;
  // An answer for a view that has gone must not be drawn over the next.
  if (signal.aborted) throw new Outage();
  return answer;
}

export async function file(path: string, body: object, signal: AbortSignal): Promise<Blob> {
  return reachable((await send(path, body, signal)).blob());
}

async function send(path: string, body: object, signal: AbortSignal): Promise<Response> {
  const secret = key.get();
  const headers = {
    "Content-Type": "application/json",
    ...(secret && { Authorization: `Bearer ${secret}` }),
  };
  const response = await reachable(fetch(path, { method: "POST", headers, body: JSON.stringify(body), signal }));
  if (response.ok) return response;

  // A proxy's error has no rejection in it.
  const code = response.status >= 500 ? unavailable : 0;
  const unexplained = { code, message: `The server answered with HTTP status ${response.status}.` };
  throw failure({ ...unexplained, ...(await response.json().catch(() => ({}))) });
}

export function failure({ code, message }: Rejection): Error {
  return new (code === unauthenticated ? Locked : code === unavailable ? Outage : Refusal)(message);
}

async function reachable<T>(exchange: Promise<T>): Promise<T> {
  try {
    return await exchange;
  } catch (cause) {
    throw new Outage("", { cause });
  }
}
