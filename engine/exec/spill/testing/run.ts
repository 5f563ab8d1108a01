// Runs SQL on the calling thread, over seeded tables, with a chosen allowance for each operator.
import { parquetWriteBuffer } from "hyparquet-writer";
import { FolderCatalog } from "../../../catalog/folder.ts";
import { frameJsonRows } from "../../../columnar/qmcb/index.ts";
import { DEFAULT_ENVIRONMENT as environment } from "../../../environment.ts";
import { ColumnCache } from "../../../formats/column-cache.ts";
import { optimize } from "../../../plan/optimize.ts";
import { explainedLines } from "../../../plan/stages/explain.ts";
import { nodeAs, required } from "../../../sql/ast.ts";
import { bindQuery, parseSql } from "../../../sql/index.ts";
import { MemoryStore } from "../../../storage/memory-store.ts";
import { Places } from "../../../storage/places.ts";
import { startLocalTask } from "../../local-task.ts";
import { startQuery } from "../../query.ts";
import type { RunningTask, TaskRunner } from "../../task.ts";
import { fixedQuota, spillSpace } from "../space.ts";

export const ROOMY_BYTES = 2 ** 30;

/** `k` has few repeats, `hot` is 7 in most rows, `g` has five values, and all three are NULL now and then. */
function table(rows: number, seed: number): Uint8Array {
  let state = seed;
  const below = (end: number): number => {
    state = (state * 48271) % 2147483647;
    return state % end;
  };
  const column = <T>(make: (row: number) => T): (T | null)[] =>
    Array.from({ length: rows }, (_, row) => (below(20) === 0 ? null : make(row)));
  const columnData = [
    { name: "id", type: "INT32" as const, data: Array.from({ length: rows }, (_, row) => row) },
    { name: "k", type: "INT32" as const, data: column(() => below(15_000)) },
    { name: "hot", type: "INT32" as const, data: column(() => (below(10) < 7 ? 7 : below(5000))) },
    { name: "g", type: "INT32" as const, data: column(() => below(5)) },
    { name: "s", type: "STRING" as const, data: column(() => `word ${below(9000)}`) },
  ];
  return new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 3000, codec: "UNCOMPRESSED" }));
}

const files = new MemoryStore({
  "a.parquet": table(12_000, 1),
  "b.parquet": table(10_000, 2),
  "c.parquet": table(40, 3),
});
const catalog = new FolderCatalog(files);

export interface Conditions {
  /** What each operator may keep. */
  readonly bytes: number;
  readonly slots?: number;
  readonly spilled?: MemoryStore;
  readonly signal?: AbortSignal;
}

export interface Answer {
  readonly rows: string[];
  readonly plan: string;
}

/** Whatever becomes of the query, it must give back its quota and memory, and leave nothing spilled. */
export async function run(text: string, conditions: Conditions): Promise<Answer> {
  const { bytes, slots = 1, spilled = new MemoryStore(), signal = new AbortController().signal } = conditions;
  const store = new Places(files, [["spill", spilled]]);
  const [quota, budget] = [fixedQuota(ROOMY_BYTES), fixedQuota(ROOMY_BYTES)];
  const spill = { ...spillSpace(store, quota, ROOMY_BYTES, bytes), grantedBytes: 0, objectBytes: 2 ** 17 };
  const host = { store, spill, cache: new ColumnCache(0), pause: () => undefined, poll() {} };
  const tasks: RunningTask[] = [];
  const runner: TaskRunner = {
    slots,
    budget,
    spill,
    start: (_, task, inputs) => tasks[tasks.push(startLocalTask(task, inputs, host)) - 1],
  };
  const [{ node }] = await parseSql(text);
  const { plan, columns, fields } = await bindQuery(required(nodeAs(node, "SelectStmt")), {
    text,
    catalog,
    environment,
  });
  const optimized = optimize(plan, { parameters: [], environment, columns });
  const query = await startQuery(optimized, { environment, runner, signal, analyzed: true });
  const types = fields.map(({ type }) => type);
  const rows: string[] = [];
  const read = async (): Promise<void> => {
    for await (const frame of query.frames) {
      for (const row of frameJsonRows(frame, types, environment)) rows.push(JSON.stringify(Object.values(row)));
    }
  };
  await read().finally(async () => {
    await Promise.all(tasks.map((task) => task.report));
    await new Promise((resolve) => setTimeout(resolve));
    const left = (await spilled.list("")).objects.length;
    if (left > 0 || quota.freeBytes < ROOMY_BYTES || budget.freeBytes < ROOMY_BYTES)
      throw new Error("the query left something behind");
  });
  return { rows, plan: explainedLines(await query.explain(true)).join("\n") };
}
