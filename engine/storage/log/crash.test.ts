// Sessions and background work run at once on a simulated disk. At every step that touches the disk, what a power cut
// could leave is opened as a store, and must hold exactly the effects of some transactions, the acknowledged among them.
import { expect, test } from "vitest";
import { toSqlError } from "../../errors.ts";
import { type Dice, seededDice } from "../../functions/number/testing/samples.ts";
import { MICROS_PER_HOUR } from "../../types/datetime/calendar.ts";
import { INT4, TEXT, TIMESTAMP } from "../../types/type.ts";
import { fileKeysOf } from "../tables/file-keeper.ts";
import type { Store } from "../tables/store.ts";
import { diskFull, type Image, SimulatedDisk } from "../testing/simulated-disk.ts";
import { Client, keyOn, layoutOf, openStore, type Row, transact } from "../testing/tables.ts";

const LAYOUTS = [
  layoutOf("keyed", { key: INT4, by: TEXT }, { keys: [keyOn(0)] }),
  layoutOf("timed", { at: TIMESTAMP, by: TEXT }, { timestamp: 0, partitionBy: { unit: "day" }, dedup: [0] }),
];
const COUNTER = { start: 1n, increment: 1n, min: 1n, max: 2n ** 62n, cycle: false };
/** So little that a transaction of a few dozen rows writes files of its own. */
const MEMORY_BYTES = 2 ** 15;

interface Transaction {
  readonly deleted: Row[];
  readonly keyed: Row[];
  readonly timed: Row[];
}

/** What has happened so far. A transaction declares a role of its name, which tells whether and when it committed. */
class History {
  readonly transactions = new Map<string, Transaction>();
  readonly acknowledged = new Set<string>();
  readonly refused = new Set<string>();
  lastValue = 0n;
}

interface Crash {
  readonly image: Image;
  readonly acknowledged: readonly string[];
  readonly refused: readonly string[];
  readonly lastValue: bigint;
}

function crashOf(image: Image, { acknowledged, refused, lastValue }: History): Crash {
  return { image, acknowledged: [...acknowledged], refused: [...refused], lastValue };
}

async function write(client: Client, name: string, history: History, dice: Dice): Promise<void> {
  const { first } = client.sequences.take("counter", COUNTER, 1);
  await client.sequences.recorded("counter");
  if (first > history.lastValue) history.lastValue = first;
  const deleted = dice(2) === 0 ? (await client.scan(client.view("keyed"))).filter(() => dice(8) === 0) : [];
  client.deleteRows("keyed", deleted);
  const keyed = Array.from({ length: 1 + dice(3) }, () => [dice(200), name]);
  const timed = Array.from({ length: dice(6) === 0 ? 40 : dice(4) }, () => [BigInt(dice(60) * MICROS_PER_HOUR), name]);
  history.transactions.set(name, { deleted, keyed, timed });
  await client.insert("keyed", keyed);
  await client.insert("timed", timed);
  await client.commit(({ declarations }) => ({ ...declarations, roles: [...declarations.roles, { name }] }));
}

async function session(store: Store, prefix: string, history: History, dice: Dice, errors: string[]): Promise<void> {
  const client = new Client(store);
  for (let turn = 0; turn < 8; turn++) {
    const name = prefix + turn;
    try {
      await write(client, name, history, dice);
      history.acknowledged.add(name);
    } catch (error) {
      const { code } = toSqlError(error);
      if (!errors.includes(code)) throw error;
      if (code !== "40003") history.refused.add(name);
    }
    client.transaction.end();
  }
}

async function workload(store: Store, round: string, history: History, dice: Dice, faults: string[]): Promise<void> {
  const errors = ["23505", "40001", ...faults];
  let isBusy = true;
  const sessions = Promise.all(["a", "b", "c"].map((each) => session(store, round + each, history, dice, errors)));
  const background = (async () => {
    const maintenance = await store.maintenance();
    while (isBusy) {
      await (dice(3) === 0 ? maintenance.vacuum() : maintenance.checkpoint()).catch((error: unknown) => {
        if (!faults.includes(toSqlError(error).code)) throw error;
      });
      await new Promise((resolve) => setImmediate(resolve));
    }
  })();
  await sessions.finally(() => {
    isBusy = false;
  });
  await background;
}

async function check(crash: Crash, { transactions }: History): Promise<Store> {
  const store = await openStore(new SimulatedDisk(crash.image), MEMORY_BYTES);
  const committed = store.declarations.roles.map(({ name }) => name);
  expect(crash.acknowledged.filter((name) => !committed.includes(name))).toEqual([]);
  expect(crash.refused.filter((name) => committed.includes(name))).toEqual([]);
  expect(store.sequences.state("counter")?.last ?? 0n).toBeGreaterThanOrEqual(crash.lastValue);
  const [keyed, timed] = [new Map<unknown, Row>(), new Map<unknown, Row>()];
  for (const transaction of committed.map((name) => transactions.get(name) as Transaction)) {
    for (const [key, by] of transaction.deleted) {
      expect(keyed.get(key)).toEqual([key, by]);
      keyed.delete(key);
    }
    for (const row of transaction.keyed) expect(keyed.size).toBeLessThan(keyed.set(row[0], row).size);
    for (const row of transaction.timed) timed.set(row[0], row);
  }
  const found = await transact(store, async (client) => [await client.select("keyed"), await client.select("timed")]);
  expect(found.join(" ")).toBe(
    [[...keyed.values()], [...timed.values()].sort(([a], [b]) => Number(a) - Number(b))].join(" "),
  );
  return store;
}

async function newDisk(): Promise<SimulatedDisk> {
  const disk = new SimulatedDisk();
  await transact(await openStore(disk), (client) => LAYOUTS.map((layout) => client.define(layout)));
  return disk;
}

test.each([1, 2])(
  "no crash loses an acknowledged commit, or keeps part of one (seed %i)",
  async (seed) => {
    const [dice, history] = [seededDice(seed), new History()];
    const crashes: Crash[] = [];
    const steps = new Set<string>();
    let disk = await newDisk();
    for (const round of ["first ", "second "]) {
      const watched = disk;
      disk.objects.watch = (step) => {
        steps.add(step);
        crashes.push(crashOf(watched.afterPowerCut(dice), history));
      };
      await workload(await openStore(disk, MEMORY_BYTES), round, history, dice, []);
      // The next round goes on from what a crash has left.
      disk = new SimulatedDisk(disk.afterPowerCut(dice));
    }
    expect([...steps].sort()).toEqual(["create", "flush", "link", "remove", "truncate", "write"]);
    expect(history.acknowledged.size).toBeGreaterThan(20);
    for (const crash of crashes) await check(crash, history);
  },
  60_000,
);

test.each([3, 4, 5])(
  "a disk that fails now and then loses nothing, and no refused commit appears (seed %i)",
  async (seed) => {
    const [dice, history, disk] = [seededDice(seed), new History(), await newDisk()];
    const crashes: Crash[] = [];
    const store = await openStore(disk, MEMORY_BYTES);
    await store.own();
    disk.objects.watch = (_step, key) => {
      if (dice(8) > 0) return;
      crashes.push(crashOf(disk.afterPowerCut(dice), history));
      throw diskFull(key);
    };
    await workload(store, "", history, dice, ["53100", "40003"]);
    disk.objects.watch = () => {};
    await workload(store, "later ", history, dice, []);
    await store.close();
    expect(crashes.length).toBeGreaterThan(5);
    for (const crash of crashes) await check(crash, history);

    const drained = await check(crashOf(disk.image, history), history);
    expect(disk.keys(".log")).toEqual([]);
    expect(disk.keys(".native")).toEqual(fileKeysOf(drained.current).sort());
  },
  60_000,
);

test("commits that were read after a kill are flushed before others follow them", async () => {
  const disk = await newDisk();
  const killed = await openStore(disk);
  await transact(killed, (client) => client.insert("keyed", [[1, "flushed"]]));
  disk.objects.watch = (step, key) => {
    if (step !== "write") throw diskFull(key);
  };
  await expect(transact(killed, (client) => client.insert("keyed", [[2, "unsure"]]))).rejects.toMatchObject({
    code: "40003",
  });
  disk.objects.watch = () => {};
  await transact(await openStore(disk), (client) => client.insert("keyed", [[3, "later"]]));
  for (let seed = 0; seed < 10; seed++) {
    const store = await openStore(new SimulatedDisk(disk.afterPowerCut(seededDice(seed))));
    expect((await transact(store, (client) => client.select("keyed"))).map(([key]) => key)).toEqual([1, 2, 3]);
  }
});

test("every flipped bit in the log is reported with the file's name, or changes nothing", async () => {
  const disk = await newDisk();
  const store = await openStore(disk);
  for (const key of [1, 2]) await transact(store, (client) => client.insert("keyed", [[key, "x"]]));
  const { image } = disk;
  let reported = 0;
  for (const key of disk.keys(".log")) {
    for (let at = 0; at < image[key].length; at++) {
      const flipped = image[key].with(at, image[key][at] ^ (1 << (at % 8)));
      const outcome = await openStore(new SimulatedDisk({ ...image, [key]: flipped })).catch(toSqlError);
      if (outcome instanceof Error) {
        expect([outcome.code, outcome.message]).toEqual(["XX001", `store file "${key.slice(7)}" is damaged`]);
        reported++;
      } else {
        expect(await transact(outcome, async (client) => (await client.select("keyed")).length)).toBe(2);
      }
    }
  }
  // All but the end marks.
  expect(reported).toBe(disk.keys(".log").reduce((sum, key) => sum + image[key].length - 24, 0));
});

test("a segment that is missing is reported", async () => {
  const disk = await newDisk();
  await transact(await openStore(disk), (client) => client.insert("keyed", [[1, "x"]]));
  await disk.objects.delete(disk.keys(".log")[0]);
  await expect(openStore(disk)).rejects.toThrow('store file "log/0000000000000001.log" is damaged');
});
