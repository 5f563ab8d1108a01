import { withArena } from "../../../wasm/index.ts";
import { decodeFrame, encodeFrame } from "../../columnar/qmcb/index.ts";
import type { TaskRunner } from "../../exec/task.ts";
import { dropRows } from "../../formats/deleted-rows.ts";
import { shareable } from "../../formats/memory.ts";
import type { Prepare } from "../log/journal.ts";
import { KeyIndexes } from "./key-index.ts";
import type { SearchTools } from "./key-search.ts";
import type { Ledger } from "./ledger.ts";
import { anew, type FramePart, isFrame, liveRows, type NewFrame, sumOf } from "./part.ts";
import { idsOf } from "./rows.ts";
import { Sequences } from "./sequences.ts";
import { applyCommit, EMPTY_SNAPSHOT, type Snapshot, type TableEffect } from "./snapshot.ts";

function withoutDeleted(part: FramePart): NewFrame {
  const { frame, columns, deleted } = part;
  if (deleted === undefined) return anew(part);
  const rest = withArena((arena) => {
    const { names, batch, shapes } = decodeFrame(frame, arena);
    return encodeFrame(names, dropRows(deleted.bits, batch, 0, arena), shapes);
  });
  return { frame: shareable(rest), rows: liveRows(part), columns };
}

/** Makes a table anew once most of its rows are deleted. */
function compaction(id: string, { tables }: Snapshot): TableEffect[] {
  const parts = tables.get(id)?.rows.parts.filter(isFrame) ?? [];
  if (sumOf(parts, liveRows) * 2 >= sumOf(parts, ({ rows }) => rows)) return [];
  const added = parts.filter((part) => liveRows(part) > 0).map(withoutDeleted);
  return [{ id, deleted: idsOf(parts), added }];
}

/** One session's temporary tables. Nobody else holds their row ids, so they can be compacted as they are committed. */
export class MemoryLedger implements Ledger {
  current = EMPTY_SNAPSHOT;
  readonly tools: SearchTools;
  readonly sequences = new Sequences(this);

  constructor(runner: TaskRunner) {
    this.tools = { runner, indexes: new KeyIndexes(Infinity) };
  }

  async own(): Promise<void> {}

  async commit(prepare: Prepare): Promise<void> {
    const commit = await prepare(this.current);
    const next = applyCommit(this.current, commit);
    const tables = commit.tables?.flatMap(({ id, deleted }) => (deleted ? compaction(id, next) : []));
    this.current = applyCommit(next, { tables });
  }

  clear(): void {
    this.current = EMPTY_SNAPSHOT;
  }
}
