import { describe, expect, test } from "vitest";
import { Arena } from "../../../wasm/index.ts";
import { frameValue } from "../../columnar/qmcb/index.ts";
import { vectorOf } from "../../columnar/values.ts";
import { emptyCounters } from "../../formats/format.ts";
import { seededDice } from "../../functions/number/testing/samples.ts";
import { MICROS_PER_DAY, MICROS_PER_HOUR } from "../../types/datetime/calendar.ts";
import { INT4, INT8, TEXT, TIMESTAMP } from "../../types/type.ts";
import { diskFull, SimulatedDisk } from "../testing/simulated-disk.ts";
import { Client, keyOn, layoutOf, localRunner, openStore, type Row, transact } from "../testing/tables.ts";
import { storeValue, type TableLayout } from "./layout.ts";
import { MemoryLedger } from "./memory-ledger.ts";
import { isFile } from "./part.ts";
import { attachPartitions, convertPartitions, detachPartitions, dropPartitions, listPartitions } from "./partitions.ts";
import type { Store } from "./store.ts";

const KEYED = layoutOf("t", { key: INT4, note: TEXT }, { keys: [keyOn(0)] });
const TIMED = layoutOf("t", { at: TIMESTAMP, note: TEXT }, { timestamp: 0, partitionBy: { unit: "day" } });

function hour(hours: number): bigint {
  return BigInt(hours * MICROS_PER_HOUR);
}

function numbered(from: number, count: number): Row[] {
  return Array.from({ length: count }, (_, at) => [from + at, `row ${from + at}`]);
}

async function storeWith(layout: TableLayout, rows: Row[], memoryBytes?: number): Promise<[Store, SimulatedDisk]> {
  const disk = new SimulatedDisk();
  const store = await openStore(disk, memoryBytes);
  await transact(store, async (client) => {
    client.define(layout);
    await client.insert(layout.id, rows);
  });
  return [store, disk];
}

function select(store: Store): Promise<Row[]> {
  return transact(store, (client) => client.select("t"));
}

function insert(store: Store, ...rows: Row[]): Promise<void> {
  return transact(store, (client) => client.insert("t", rows));
}

function vacuum(store: Store): Promise<void> {
  return transact(store, (client) => client.vacuum());
}

describe("transactions", () => {
  test("read their snapshot, whose files stay until it ends", async () => {
    const [store, disk] = await storeWith(KEYED, numbered(0, 3));
    await vacuum(store);
    const reader = new Client(store);
    reader.transaction.startStatement("transaction", false);
    await transact(store, (client) => client.truncate("t"));
    await vacuum(store);
    reader.transaction.startStatement("transaction", true);
    expect(await reader.select("t")).toEqual(numbered(0, 3));
    reader.transaction.startStatement("statement", true);
    expect(await reader.select("t")).toEqual([]);
    reader.transaction.end();
    disk.isBeingRead = true;
    await vacuum(store);
    expect(disk.keys(".native")).toHaveLength(1);
    disk.isBeingRead = false;
    await vacuum(store);
    expect(disk.keys(".native")).toEqual([]);
  });

  test("delete rows that background work has moved twice, and conflict only over the same row", async () => {
    const [store] = await storeWith(
      TIMED,
      [3, 1, 30, 2].map((at) => [hour(at), String(at)]),
    );
    const [early, late, loser] = [new Client(store), new Client(store), new Client(store)];
    await early.deleteWhere("t", ([, note]) => note === "1");
    await loser.deleteWhere("t", ([, note]) => note === "3");
    const seen = await late.scan(late.view("t"));
    await vacuum(store);
    await insert(store, [hour(0), "0"]);
    await vacuum(store);
    late.transaction.startStatement("statement", true);
    expect([...late.deleteRows("t", [seen[2], seen[2]])]).toEqual([1, 0]);
    await Promise.all([early.finish(), late.finish()]);
    await expect(loser.finish()).rejects.toMatchObject({ code: "40001" });
    expect((await select(store)).map(([, note]) => note)).toEqual(["0", "2", "30"]);
  });

  test("that add the same key cannot both commit, though the winner's row is in a file by then", async () => {
    const [store] = await storeWith(KEYED, numbered(0, 3));
    const loser = new Client(store);
    await loser.insert("t", [[7, "loser"]]);
    await insert(store, [7, "winner"]);
    await vacuum(store);
    await expect(loser.finish()).rejects.toMatchObject({
      fields: { code: "23505", detail: "Key (key)=(7) already exists." },
    });
  });

  test("that write conflict with one that has checked every row, whichever commits first", async () => {
    const [store] = await storeWith(KEYED, []);
    for (const order of [
      [0, 1],
      [1, 0],
    ]) {
      const clients = [new Client(store), new Client(store)];
      await clients[0].insert("t", [[order[0], null]]);
      clients[1].define({ ...KEYED, revision: clients[1].layout("t").revision + 1 });
      await clients[order[0]].finish();
      await expect(clients[order[1]].finish()).rejects.toMatchObject({ code: "40001" });
    }
  });

  test("that are serializable fail if what they have read has changed", async () => {
    const [store] = await storeWith(KEYED, []);
    const clients = [new Client(store), new Client(store)];
    for (const [key, client] of clients.entries()) {
      client.transaction.startStatement("serializable", false);
      await client.insert("t", [[key, String((await client.select("t")).length)]]);
    }
    await clients[0].finish();
    await expect(clients[1].finish()).rejects.toMatchObject({ code: "40001" });
  });

  test("share a flush when they commit together", async () => {
    const [store, disk] = await storeWith(KEYED, []);
    let flushes = 0;
    disk.objects.watch = (step) => {
      flushes += Number(step === "flush");
    };
    await Promise.all(numbered(0, 50).map((row) => insert(store, row)));
    expect([flushes <= 2, await select(store)]).toEqual([true, numbered(0, 50)]);
  });

  test("wait for the log to be applied once it is long, and fail if it cannot be", async () => {
    const [store, disk] = await storeWith(KEYED, [], 2 ** 15);
    for (let from = 0; from < 600; from += 20) await insert(store, ...numbered(from, 20));
    expect(disk.keys(".native").length).toBeGreaterThan(1);
    disk.objects.watch = (step, key) => {
      if (step === "create" && key.endsWith(".native")) throw diskFull(key);
    };
    let from = 600;
    const fill = async (): Promise<void> => {
      for (; from < 2000; from += 20) await insert(store, ...numbered(from, 20));
    };
    await expect(fill()).rejects.toMatchObject({ code: "53100" });
    expect(await select(store)).toEqual(numbered(0, from));
  });
});

test.each(["store", "memory"])("keys, deletes and savepoints in %s agree with a map", async (kind) => {
  const dice = seededDice(7);
  const disk = new SimulatedDisk();
  const runner = localRunner(disk.objects);
  const client = new Client(kind === "store" ? await openStore(disk, 2 ** 16) : new MemoryLedger(runner));
  client.define(KEYED);
  await client.finish();
  let model = new Map<unknown, Row>();
  let saved = { model, draft: client.transaction.draft };
  for (let step = 0; step < 600; step++) {
    const choice = dice(40);
    const { draft } = client.transaction;
    if (choice < 28) {
      const rows = Array.from({ length: dice(8) === 0 ? 9 : 1 }, () => [dice(400), `step ${step}`]);
      const grown = new Map([...model, ...rows.map((row) => [row[0], row] as const)]);
      const clash = rows.findIndex(([key], at) => model.has(key) || rows.slice(0, at).some(([other]) => other === key));
      const outcome = await client.insert("t", rows).catch((error) => error.row);
      expect(outcome ?? -1).toBe(clash);
      if (clash < 0) model = grown;
      else client.transaction.restore(draft);
    } else if (choice < 33) {
      const keys = Array.from({ length: 30 }, () => dice(400));
      const arena = new Arena();
      const ids = await client.lookUp("t", KEYED.keys[0], [vectorOf(keys, INT4, arena)], keys.length);
      arena.release();
      expect(Array.from(ids, (id) => id >= 0)).toEqual(keys.map((key) => model.has(key)));
      const found = ids.filter((id) => id >= 0);
      if (found.length === 0) continue;
      const frame = await client.fetch("t", found);
      expect(Array.from(found, (_, row) => frameValue(frame, 1, row, TEXT))).toEqual(
        keys.flatMap((key) => model.get(key)?.[1] ?? []),
      );
      client.deleteRows(
        "t",
        Array.from(found, (id) => [BigInt(id)]),
      );
      model = new Map([...model].filter(([key]) => !keys.includes(key as number)));
    } else if (choice < 35) {
      saved = { model, draft };
    } else if (choice < 37) {
      client.transaction.restore(saved.draft);
      model = saved.model;
    } else if (choice < 39) {
      await client.finish();
      if (dice(6) === 0) await client.vacuum();
      saved = { model, draft: client.transaction.draft };
    } else {
      expect((await client.select("t")).join()).toBe([...model.values()].join());
    }
  }
  client.drop("t");
  await client.finish();
  expect(runner.reservedBytes).toBe(0);
});

test("adding, dropping, renaming and widening columns leaves the files and frames as they are", async () => {
  const [store, disk] = await storeWith(KEYED, numbered(0, 2));
  await vacuum(store);
  await insert(store, ...numbered(2, 1));
  const files = disk.keys(".native");
  const added = { id: 2, name: "note", type: INT8, absent: storeValue(5, INT4) };
  await transact(store, (client) => client.define({ ...KEYED, columns: [{ id: 0, name: "wide", type: INT8 }, added] }));
  for (const key of [1n, 2n]) await expect(insert(store, [key, 0n])).rejects.toMatchObject({ code: "23505" });
  await insert(store, [2n ** 40n, null]);
  const rows = [
    [0n, 5n],
    [1n, 5n],
    [2n, 5n],
    [2n ** 40n, null],
  ];
  expect([await select(store), await select(await openStore(disk)), disk.keys(".native")]).toEqual([rows, rows, files]);
});

test("a sequence goes on without a gap after a clean stop, and repeats nothing after a crash", async () => {
  const options = { start: 5n, increment: 2n, min: 1n, max: 9999n, cycle: false };
  const [store, disk] = await storeWith(KEYED, []);
  const taken = [3, 1].map((count) => store.sequences.take("s", options, count));
  await store.sequences.recorded("s");
  expect(taken).toEqual([
    { first: 5n, count: 3 },
    { first: 11n, count: 1 },
  ]);
  const crashed = await openStore(new SimulatedDisk(disk.image));
  expect(crashed.sequences.take("s", options, 1).first).toBeGreaterThan(11n);
  await store.close();
  const { sequences } = await openStore(disk);
  expect(sequences.take("s", { ...options, max: 16n }, 5)).toEqual({ first: 13n, count: 2 });
  expect(sequences.take("s", { ...options, max: 16n }, 1).count).toBe(0);
  expect(sequences.take("s", { ...options, max: 16n, cycle: true }, 1).first).toBe(1n);
});

describe("a time series", () => {
  const rowsAt = (...hours: number[]): Row[] => hours.map((at) => [hour(at), String(at)]);
  const names = async (store: Store): Promise<string[]> =>
    (await transact(store, (client) => listPartitions(client, "t"))).map(
      ({ name, rows, detached, isParquet }) =>
        `${name} ${rows}${detached ? " detached" : ""}${isParquet ? " parquet" : ""}`,
    );

  test("needs no sort once its late rows are merged in, and skips the partitions that a filter rules out", async () => {
    const [store] = await storeWith(TIMED, rowsAt(1, 5, 25, 49));
    await vacuum(store);
    await insert(store, ...rowsAt(3));
    expect(new Client(store).view("t").sortBy).toBe(0);
    await vacuum(store);
    const table = new Client(store).view("t");
    const counters = emptyCounters();
    await table.fragments([[{ column: 0, op: "gte", value: hour(48) }]], counters);
    expect([table.sortBy, counters.files, counters.filesSkipped]).toEqual([undefined, 3, 2]);
    expect(await select(store)).toEqual(rowsAt(1, 3, 5, 25, 49));
  });

  test("with DEDUP reads no file for rows that come in order", async () => {
    const [store, disk] = await storeWith({ ...TIMED, dedup: [0, 1] }, rowsAt(1, 2));
    await vacuum(store);
    disk.objects.reads.length = 0;
    await insert(store, ...rowsAt(3, 3, 4), [hour(4), null], [hour(4), null]);
    expect(disk.objects.reads).toEqual([]);
    await insert(store, ...rowsAt(1));
    expect(await select(store)).toEqual([...rowsAt(1, 2, 3, 4), [hour(4), null]]);
  });

  test("has its partitions dropped, detached and attached, in files or not", async () => {
    const [store, disk] = await storeWith(TIMED, rowsAt(1, 25, 49));
    await vacuum(store);
    await insert(store, ...rowsAt(50, 2, 26, 27));
    await transact(store, async (client) => {
      await dropPartitions(client, "t", ["2000-01-01"]);
      await detachPartitions(client, "t", ["2000-01-02"]);
    });
    await vacuum(store);
    const reopened = await openStore(disk);
    expect(await names(reopened)).toEqual(["2000-01-03 2", "2000-01-02 3 detached"]);
    await transact(reopened, (client) => attachPartitions(client, "t", ["2000-01-02"]));
    expect(await select(reopened)).toEqual(rowsAt(25, 26, 27, 49, 50));
  });

  test("keeps a partition in Parquet through late rows, and converts the old ones by itself", async () => {
    const parquet = { codec: "zstd", afterMicroseconds: 2 * MICROS_PER_DAY } as const;
    const [store, disk] = await storeWith({ ...TIMED, parquet }, rowsAt(1, 25, 49));
    await transact(store, (client) => convertPartitions(client, "t", ["2000-01-02"], { format: "parquet" }));
    await insert(store, ...rowsAt(24, 60));
    await vacuum(store);
    expect(await names(store)).toEqual(["2000-01-01 1 parquet", "2000-01-02 2 parquet", "2000-01-03 2"]);
    await transact(store, (client) => convertPartitions(client, "t", ["2000-01-02"], { format: "native" }));
    expect([disk.keys(".parquet").length, await select(store)]).toEqual([1, rowsAt(1, 24, 25, 49, 60)]);
  });

  test("has the rows of the converting transaction converted too", async () => {
    const [store] = await storeWith(TIMED, []);
    await transact(store, async (client) => {
      await client.insert("t", rowsAt(25, 1, 2));
      await convertPartitions(client, "t", ["2000-01-01"], { format: "parquet" });
    });
    expect([await names(store), await select(store)]).toEqual([
      ["2000-01-01 2 parquet", "2000-01-02 1"],
      rowsAt(1, 2, 25),
    ]);
  });

  test("may be partitioned by a column's value", async () => {
    const rows = [
      [hour(2), "b"],
      [hour(1), null],
      [hour(3), "a"],
      [hour(0), "b"],
    ];
    const [store] = await storeWith({ ...TIMED, partitionBy: { column: 1 } }, rows);
    expect(await names(store)).toEqual(["a 1", "b 2", "default 1"]);
    await vacuum(store);
    expect(
      new Client(store)
        .view("t")
        .parts.filter(isFile)
        .map(({ file }) => file.partition),
    ).toEqual(["a", "b", null]);
    expect((await select(store)).map(([at]) => at)).toEqual([0, 1, 2, 3].map(hour));
  });
});
