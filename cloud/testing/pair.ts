import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parquetWriteBuffer } from "hyparquet-writer";
import type pg from "pg";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { type Server, startServer } from "../../sql-conformance/colonnade/server.ts";
import { connect } from "../../sql-conformance/generator/compare.ts";
import type { TierOptions } from "../local/tier.ts";
import { type TestTier, TOKEN, useTier } from "./tier.ts";

export type Rows = (string | null)[][];

export async function rowsOf(client: pg.Client, text: string, values?: unknown[]): Promise<Rows> {
  return (await client.query({ text, values, rowMode: "array" })).rows;
}

/** Writes a Parquet file whose columns are functions of the row's number. */
export function writeTable(
  path: string,
  [rows, rowGroupSize]: readonly [rows: number, groupRows: number],
  columns: Record<string, (row: number) => number | string | null>,
): void {
  const columnData = Object.entries(columns).map(([name, make]) => {
    const data = Array.from({ length: rows }, (_, row) => make(row));
    return { name, data, type: data.some((value) => typeof value === "string") ? "STRING" : "INT32" } as const;
  });
  writeFileSync(path, new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize })));
}

/** Two servers with the same tables: one has the files, and the other finds them in a tier. */
export class Pair {
  readonly tier: TestTier;
  /** The served folder of the server that uses the tier. */
  readonly ownFolder: string;
  local!: pg.Client;
  cloud!: pg.Client;
  private readonly root = mkdtempSync(join(tmpdir(), "colonnade-pair-"));
  private servers: Server[] = [];

  /** They run for as long as the tests of the calling file do. */
  constructor(fill: (folder: string) => void, options?: TierOptions) {
    this.tier = useTier(options);
    this.ownFolder = join(this.root, "own");
    beforeAll(() => this.start(fill), 300_000);
    afterAll(() => this.stop());
  }

  /** One more session of the server that uses the tier, until the test ends. */
  async connect(): Promise<pg.Client> {
    const client = await connect(this.servers[1].port);
    onTestFinished(() => client.end());
    return client;
  }

  /** In the same order, too. */
  async expectSameRows(sql: string, values?: unknown[]): Promise<void> {
    const [expected, actual] = await Promise.all([this.local, this.cloud].map((each) => rowsOf(each, sql, values)));
    expect(actual.length).toBe(expected.length);
    const differing = expected.findIndex((row, at) => row.join("\0") !== actual[at].join("\0"));
    expect(actual[differing], `row ${differing}`).toEqual(expected[differing]);
  }

  async analyze(sql: string): Promise<string> {
    return (await rowsOf(this.cloud, `EXPLAIN (ANALYZE, COSTS OFF) ${sql}`)).join("\n");
  }

  async expectNoSpillFiles(): Promise<void> {
    await expect.poll(() => this.tier.keys("colonnade/spill/"), { timeout: 30_000, interval: 200 }).toEqual([]);
  }

  private async start(fill: (folder: string) => void): Promise<void> {
    const files = join(this.root, "files");
    for (const folder of [files, this.ownFolder]) mkdirSync(folder);
    fill(files);
    const env = { COLONNADE_CLOUD_TOKEN: TOKEN };
    const starting = Promise.all([
      startServer(["serve", files, "--threads", "1"]),
      startServer(["serve", this.ownFolder, "--threads", "2", "--cloud", this.tier.url], { env }),
    ]);
    [this.servers] = await Promise.all([starting, this.tier.push(files)]);
    [this.local, this.cloud] = await Promise.all(this.servers.map(({ port }) => connect(port)));
  }

  private async stop(): Promise<void> {
    await Promise.all([this.local?.end(), this.cloud?.end()]);
    await Promise.all(this.servers.map((server) => server.stop()));
    rmSync(this.root, { recursive: true });
  }
}
