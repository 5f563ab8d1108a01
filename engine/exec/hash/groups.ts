import type { Arena, Pointer } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { BatchBuilder } from "../../columnar/builder.ts";
import type { Selection } from "../../columnar/mask.ts";
import type { Vector } from "../../columnar/vector.ts";
import { definitionOf } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import { CodeCache } from "./code-cache.ts";
import { KeyTable } from "./key-table.ts";
import { RunFinder } from "./runs.ts";

/** Gives rows their group's number, and keeps each group's keys as its first row had them. */
export class Groups {
  private readonly table: KeyTable;
  private readonly cache: CodeCache;
  private readonly runs = new RunFinder();
  private readonly firstRows: BatchBuilder;

  constructor(types: readonly SqlType[], arena: Arena) {
    this.table = new KeyTable(types, arena);
    this.cache = new CodeCache(arena);
    this.firstRows = new BatchBuilder(
      types.map((type) => definitionOf(type).lane),
      arena,
    );
  }

  get count(): number {
    return this.table.count;
  }

  /** A row for each group. */
  get keys(): Batch {
    return this.firstRows.batch;
  }

  /** An i32 for each row: its group's number, or -1 if it has none yet. */
  find(keys: readonly Vector[], rows: number, scratch: Arena): Pointer {
    return this.table.find(keys, rows, scratch);
  }

  /** A u32 for each row. */
  assign(keys: readonly Vector[], rows: number, scratch: Arena): Pointer {
    const all = Batch.of(rows, keys);
    const hash = (batch: Batch): Pointer => {
      const { ids, added } = this.table.insert(
        keys.map((_, index) => batch.column(index)),
        batch.rows,
        scratch,
      );
      if (added.rows > 0)
        this.firstRows.append(added.rows === batch.rows ? batch : batch.select(added, scratch), scratch);
      return ids;
    };
    const hashSome = (some: Selection): Pointer => hash(all.select(some, scratch));
    return (
      this.cache.lookUp(keys, rows, scratch, hashSome) ?? this.runs.lookUp(keys, rows, scratch, hashSome) ?? hash(all)
    );
  }
}
