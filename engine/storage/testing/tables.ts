// A store on a simulated disk, with tasks on the calling thread, and sessions that deal in arrays of values.
import { Arena, withArena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { decodeFrames, encodeFrame } from "../../columnar/qmcb/index.ts";
import { readValues, vectorOf } from "../../columnar/values.ts";
import { startLocalTask } from "../../exec/local-task.ts";
import { fixedQuota, spillSpace } from "../../exec/spill/space.ts";
import type { TaskRunner } from "../../exec/task.ts";
import { ColumnCache } from "../../formats/column-cache.ts";
import { emptyCounters } from "../../formats/format.ts";
import { INT8, type SqlType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import type { ObjectStore } from "../object-store.ts";
import { TableAccess } from "../tables/access.ts";
import type { TableLayout } from "../tables/layout.ts";
import type { OwnTable } from "../tables/own-table.ts";
import { Store } from "../tables/store.ts";
import { everyPosition, runOn, scanOf, sorted } from "../tables/tasks.ts";
import type { SimulatedDisk } from "./simulated-disk.ts";

export type Row = readonly Value[];

export function localRunner(store: ObjectStore): TaskRunner & { reservedBytes: number } {
  const spill = spillSpace(store, fixedQuota(2 ** 30), 2 ** 30);
  const host = { store, spill, cache: new ColumnCache(0), pause: () => undefined, poll() {} };
  const runner = {
    slots: 1,
    reservedBytes: 0,
    budget: {
      freeBytes: Infinity,
      tryReserve(bytes: number) {
        runner.reservedBytes += bytes;
        return true;
      },
      release(bytes: number) {
        runner.reservedBytes -= bytes;
      },
    },
    start: ((_slot, task, inputs) => startLocalTask(task, inputs, host)) satisfies TaskRunner["start"],
  };
  return runner;
}

/** It does no work unasked. */
export function openStore(disk: SimulatedDisk, memoryBytes = 2 ** 30): Promise<Store> {
  return Store.open(disk, { runner: localRunner(disk.objects), memoryBytes, applyDelayMs: Infinity, warn() {} });
}

/** Its id is its name, and its columns' ids are their positions. */
export function layoutOf(name: string, types: Record<string, SqlType>, more: Partial<TableLayout> = {}): TableLayout {
  const columns = Object.entries(types).map(([name, type], id) => ({ id, name, type }));
  return { id: name, schema: "public", name, revision: 0, columns, keys: [], ...more };
}

export function keyOn(...columns: number[]): TableLayout["keys"][number] {
  return { name: `key_${columns.join("_")}`, columns, primary: false, nullsDistinct: true };
}

export class Client extends TableAccess {
  async insert(id: string, rows: readonly Row[]): Promise<void> {
    const { columns } = this.layout(id);
    const frame = withArena((arena) => {
      const vectors = columns.map(({ type }, at) =>
        vectorOf(
          rows.map((row) => row[at]),
          type,
          arena,
        ),
      );
      return encodeFrame(
        columns.map(({ name }) => name),
        Batch.of(rows.length, vectors),
      );
    });
    await this.append(id, frame);
    await this.settle(id);
  }

  /** Each row is followed by its id. */
  async scan(table: OwnTable): Promise<Row[]> {
    const { layout, sortBy, columns } = table;
    const root = sorted(scanOf(layout, everyPosition(layout)), sortBy === undefined ? [] : [sortBy]);
    const frames = runOn(root, await table.fragments(null, emptyCounters()), this.transaction.ledger.tools);
    const rows: Row[] = [];
    const arena = new Arena();
    for await (const batch of decodeFrames(frames, arena)) {
      const values = columns.map(({ type }, at) => readValues(batch.column(at), type, batch.rows));
      for (let row = 0; row < batch.rows; row++) rows.push(values.map((column) => column[row]));
    }
    arena.release();
    return rows;
  }

  async select(id: string): Promise<Row[]> {
    return (await this.scan(this.view(id))).map((row) => row.slice(0, -1));
  }

  deleteRows(id: string, rows: readonly Row[]): Uint8Array {
    const ids = rows.map((row) => row[row.length - 1]);
    return withArena((arena) => this.delete(id, vectorOf(ids, INT8, arena), rows.length));
  }

  async deleteWhere(id: string, test: (row: Row) => boolean): Promise<void> {
    this.deleteRows(id, (await this.scan(this.view(id))).filter(test));
  }

  /** Commits, and ends the transaction either way. */
  async finish(...declare: Parameters<TableAccess["commit"]>): Promise<void> {
    await this.commit(...declare).finally(() => this.transaction.end());
  }
}

/** Runs one transaction. */
export async function transact<Result>(
  ledger: ConstructorParameters<typeof Client>[0],
  work: (client: Client) => Result | Promise<Result>,
): Promise<Result> {
  const client = new Client(ledger);
  try {
    const result = await work(client);
    if (client.transaction.draft.tables.size > 0) await client.commit();
    return result;
  } finally {
    client.transaction.end();
  }
}
