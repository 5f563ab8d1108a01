// How the server behaves as a process: how soon it answers, and what a slow reader costs it.
import { execFileSync } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import pg from "pg";
import { startServer } from "../sql-conformance/colonnade/server.ts";
import { connect, THREADS } from "./engines.ts";
import { flightsFolder } from "./flights.ts";

const ROWS_BETWEEN_PAUSES = 100_000;
const PAUSE_MS = 150;

function residentMegabytes(pid: number): number {
  return Math.round(Number(execFileSync("ps", ["-o", "rss=", "-p", String(pid)], { encoding: "utf8" })) / 1024);
}

/** Reads every row with pauses, and returns the server's resident memory at the end of each pause. */
function readSlowly(client: pg.Client, pid: number): Promise<number[]> {
  const socket = client.connection.stream;
  const samples: number[] = [];
  let rows = 0;
  return new Promise((resolve, reject) => {
    client
      .query(new pg.Query("SELECT * FROM flights"))
      .on("row", async () => {
        if (++rows % ROWS_BETWEEN_PAUSES !== 1) return;
        socket.pause();
        await setTimeout(PAUSE_MS);
        samples.push(residentMegabytes(pid));
        socket.resume();
      })
      .on("end", () => resolve(samples))
      .on("error", reject);
  });
}

export async function measureProcess(): Promise<void> {
  const folder = await flightsFolder();
  const began = performance.now();
  const server = await startServer(["serve", folder, "--threads", String(THREADS)]);
  const client = await connect(server.port);
  console.log(`\nFirst connection accepted ${Math.round(performance.now() - began)} ms after start`);
  const samples = await readSlowly(client, server.pid);
  const shown = samples.filter((_, index) => index % 3 === 0);
  console.log(`Resident memory at each tenth of SELECT * to a slow reader, in MB: ${shown.join(" ")}`);
  await client.end();
  await server.stop();
}
