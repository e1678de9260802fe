// Pushes the losses on standard input to a feed, each exactly once, or watches a feed's risk.
import { randomUUID } from "node:crypto";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { credentials, loadPackageDefinition, Metadata, status } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import type { ProtoGrpcType } from "./generated/risk.js";
import type { PushResponse__Output } from "./generated/riskgrpc/v1/PushResponse.js";
import type { Report__Output } from "./generated/riskgrpc/v1/Report.js";
import type { RiskServiceClient } from "./generated/riskgrpc/v1/RiskService.js";
import type { WatchResponse__Output } from "./generated/riskgrpc/v1/WatchResponse.js";

const measures = ["var(0.99)", "es(0.975)"];

function metadata(): Metadata {
  const headers = new Metadata({ waitForReady: true });
  if (process.env.RISKGRPC_KEY) headers.set("authorization", `Bearer ${process.env.RISKGRPC_KEY}`);
  return headers;
}

async function push(client: RiskServiceClient, feed: string, lines: AsyncIterable<string>): Promise<void> {
  // The producer's name and offset let the server recognise a batch that it has already stored.
  const place = { feed, producer: randomUUID(), offset: 0, feedId: "" };
  const open = () => {
    // An error that comes while we wait for input is met again at the next read.
    const call = client.push(metadata()).on("error", () => {});
    return { call, responses: call[Symbol.asyncIterator]() as AsyncIterator<PushResponse__Output, undefined> };
  };
  let stream = open();

  async function send(losses: number[]): Promise<PushResponse__Output> {
    for (;;) {
      try {
        stream.call.write({ batches: [{ ...place, losses }], query: { measures } });
        const { value: response } = await stream.responses.next();
        if (response === undefined) stream = open();
        else if (response.rejection?.code === status.UNAVAILABLE) await pause(response.rejection.message);
        else return response;
      } catch (error) {
        // The batch may or may not be stored. Sending it again at the same offset is safe either way.
        await survive(error);
        stream = open();
      }
    }
  }

  for await (const line of lines) {
    if (line.trim() === "") continue;
    const { report, rejection, duplicate } = await send([Number(line)]);
    if (report) {
      place.offset += 1;
      place.feedId = report.feeds[0]?.feedId ?? "";
      show(report, duplicate ? " (already stored)" : "");
    } else if (rejection?.code === status.INVALID_ARGUMENT) {
      // Nothing was stored, so the offset stays, and the stream goes on.
      console.error(`rejected: ${rejection.message}`);
    } else {
      throw new Error(rejection?.message);
    }
  }
  stream.call.end();
}

async function watch(client: RiskServiceClient, feed: string): Promise<never> {
  for (;;) {
    try {
      const responses: AsyncIterable<WatchResponse__Output> = client.watch(
        { query: { feeds: [feed], measures } },
        metadata(),
      );
      // A heartbeat has no report.
      for await (const { report } of responses) if (report) show(report);
    } catch (error) {
      await survive(error);
    }
  }
}

async function survive(error: unknown): Promise<void> {
  if (!(error instanceof Error && "code" in error)) throw error;
  // A proxy that resets the stream, as nginx does for its size, shows as INTERNAL or CANCELLED.
  if (error.code !== status.UNAVAILABLE && !error.message.includes("RST_STREAM")) throw error;
  await pause(error.message);
}

async function pause(reason: string): Promise<void> {
  console.error(`trying again: ${reason}`);
  await setTimeout(500);
}

function show(report: Report__Output, remark = ""): void {
  for (const { feed, total, estimates } of report.feeds) {
    const values = estimates.map(({ measure, value, note }) => `${measure}=${value ?? note}`);
    console.log(`${feed} total=${total} ${values.join(" ")}${remark}`);
  }
}

const [command, address, feed] = process.argv.slice(2);
if ((command !== "push" && command !== "watch") || !address || !feed) {
  console.error("usage: node dist/risk.js push|watch ADDRESS FEED");
  process.exit(2);
}

// These options match the ones that the types were generated with.
const proto = fileURLToPath(new URL("../../../protos/riskgrpc/v1/risk.proto", import.meta.url));
const contract = loadPackageDefinition(loadSync(proto, { longs: String, enums: String, defaults: true, oneofs: true }));
const { RiskService } = (contract as unknown as ProtoGrpcType).riskgrpc.v1;
// Pings notice a server that died without closing the connection.
const options = { "grpc.keepalive_time_ms": 30_000, "grpc.max_reconnect_backoff_ms": 5_000 };
const client = new RiskService(address, credentials.createInsecure(), options);
await (command === "push" ? push(client, feed, createInterface(process.stdin)) : watch(client, feed));
client.close();
