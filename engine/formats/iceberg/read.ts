// Scans data files that have deletes.
import { type Arena, Lane, memory } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { flatten } from "../../columnar/reshape.ts";
import { constantOf, numberReader } from "../../columnar/values.ts";
import type { Vector } from "../../columnar/vector.ts";
import { inBatches } from "../../exec/buffer.ts";
import { KeyTable } from "../../exec/hash/key-table.ts";
import { crc32 } from "../../functions/string/digest.ts";
import type { FilterGroups } from "../../plan/filter-groups.ts";
import { namingFile } from "../../storage/naming-file.ts";
import { countingReads } from "../../storage/ranges.ts";
import { viewOf } from "../../types/bytes.ts";
import { type Field, TEXT } from "../../types/type.ts";
import { DeletedRows } from "../deleted-rows.ts";
import type { Fragment, FragmentReader, ScanContext, ScanRequest, Segment } from "../format.ts";
import { check } from "../parquet/faults.ts";
import { addRoaring64 } from "../roaring.ts";
import {
  type DeleteFile,
  type Deletes,
  type DeletionVector,
  type EqualityDeletes,
  type IcebergFragment,
  pathFilter,
} from "./data-file.ts";
import { POSITION_FIELDS } from "./delete-index.ts";
import { icebergCache, readMetadata } from "./files.ts";
import { columnsOf } from "./schema.ts";

type ReaderFor = (format: string) => FragmentReader;

const VECTOR_MAGIC = 0xd1d33964;
/** Its length, magic number and checksum. */
const VECTOR_FRAME_BYTES = 12;

function addVector(blob: Uint8Array, into: DeletedRows): void {
  const view = viewOf(blob);
  const isFramed = blob.length >= VECTOR_FRAME_BYTES && view.getUint32(0) === blob.length - 8;
  check(isFramed && view.getUint32(4) === VECTOR_MAGIC, "a deletion vector is malformed");
  check(crc32(blob.subarray(4, -4)) === view.getUint32(blob.length - 4), "a deletion vector fails its checksum");
  addRoaring64(blob.subarray(8, -4), into);
}

/** The rows whose key is not in the table. */
function unmatched(batch: Batch, keys: readonly Vector[], table: KeyTable, arena: Arena): Batch {
  const ids = table.find(keys, batch.rows, arena) / 4;
  const indices = arena.lane(Lane.i32, batch.rows);
  const { i32 } = memory;
  let rows = 0;
  for (let row = 0; row < batch.rows; row++) if (i32[ids + row] < 0) i32[indices / 4 + rows++] = row;
  return rows === batch.rows ? batch : batch.select({ rows, indices }, arena);
}

class DeletingScan {
  private readonly request: ScanRequest;
  private readonly context: ScanContext;
  private readonly readerFor: ReaderFor;
  /** The last file's deleted keys, which the next often shares. */
  private readonly keys = new Map<string, { readonly table: KeyTable; readonly arena: Arena }>();

  constructor(request: ScanRequest, context: ScanContext, readerFor: ReaderFor) {
    this.request = request;
    this.context = context;
    this.readerFor = readerFor;
  }

  /** The fragments are of one file. */
  async *read(fragments: readonly IcebergFragment[]): AsyncGenerator<Segment> {
    const { deletes } = fragments[0];
    const schema = [...this.request.schema, ...deletes.dropped];
    const deleted = await this.deletedRows(deletes);
    const tables = await this.keyTables(deletes.byEquality, schema);
    const positions = [
      ...new Set([...this.request.positions, ...deletes.byEquality.flatMap((each) => each.positions)]),
    ];
    const request = { ...this.request, schema, positions, limit: null };
    const byOrdinal = new Map(fragments.map((fragment) => [fragment.ordinal, fragment]));
    const inner = fragments.map((fragment) => fragment.inner);
    const arena = this.context.arena.child();
    const scratch = arena.child();
    for await (const segment of this.readerFor(inner[0].format)(inner, request, { ...this.context, arena })) {
      const fragment = byOrdinal.get(segment.fragment.ordinal) as IcebergFragment;
      let position = fragment.position + (segment.start ?? 0);
      for (const whole of inBatches(segment.batch, scratch)) {
        let batch = deleted?.drop(whole, position, scratch) ?? whole;
        position += whole.rows;
        for (const [at, table] of tables.entries()) {
          const keys = deletes.byEquality[at].positions.map((key) => batch.column(key));
          batch = unmatched(batch, keys, table, scratch);
        }
        if (batch.rows > 0) yield { fragment, batch, allMatch: segment.allMatch };
      }
    }
    arena.release();
  }

  private async eachBatch(
    files: readonly DeleteFile[],
    schema: readonly Field[],
    filter: FilterGroups | null,
    use: (batch: Batch, scratch: Arena) => void,
  ): Promise<void> {
    const request = { schema, positions: [...schema.keys()], filter, limit: null, retain: this.request.retain };
    for (const { fragments } of files.filter((file) => file.fragments.length > 0)) {
      const arena = this.context.arena.child();
      const scratch = arena.child();
      for await (const segment of this.readerFor(fragments[0].format)(fragments, request, { ...this.context, arena })) {
        for (const batch of inBatches(segment.batch, scratch)) use(batch, scratch);
      }
      arena.release();
    }
  }

  private async deletedRows(deletes: Deletes): Promise<DeletedRows | undefined> {
    const { path, rows, vectors, byPosition } = deletes;
    if (vectors.length + byPosition.length === 0) return undefined;
    const sources = vectors.map(({ object, offset }) => `${object.key}\0${object.version}\0${offset}`);
    const version = [rows, ...sources, ...byPosition.map(({ identity }) => identity)].join("\0");
    const key = `deleted\0${path}`;
    const load = async (): Promise<DeletedRows> => {
      const deleted = new DeletedRows(rows);
      for (const vector of vectors) await this.readVector(vector, deleted);
      await this.readPositions(deletes, deleted);
      return deleted;
    };
    // Only finished bitmaps are shared: a load lives in its query's memory, and ends with it.
    const fresh = icebergCache.has(key, version) ? undefined : await load();
    return icebergCache.get(
      key,
      version,
      async () => fresh ?? load(),
      ({ bits }) => bits.length,
    );
  }

  private readVector({ object, offset, length }: DeletionVector, into: DeletedRows): Promise<void> {
    const store = countingReads(this.context.store, this.context.counters);
    return namingFile(object.key, async () => {
      check(offset + length <= object.size, "a deletion vector lies outside the file");
      addVector(await readMetadata(store, object, offset, length), into);
    });
  }

  private readPositions({ path, byPosition }: Deletes, into: DeletedRows): Promise<void> {
    return this.eachBatch(byPosition, columnsOf(POSITION_FIELDS), pathFilter(path), (batch, scratch) => {
      const own = new KeyTable([TEXT], scratch);
      own.insert([constantOf(path, TEXT, scratch)], 1, scratch);
      const ids = own.find([batch.column(0)], batch.rows, scratch) / 4;
      const positionAt = numberReader(flatten(batch.column(1), batch.rows, scratch));
      for (let row = 0; row < batch.rows; row++) if (memory.i32[ids + row] >= 0) into.add(positionAt(row));
    });
  }

  private async keyTables(all: readonly EqualityDeletes[], schema: readonly Field[]): Promise<KeyTable[]> {
    const names = all.map(({ files }) => files.map(({ identity }) => identity).join("\0"));
    for (const [name, { arena }] of this.keys) {
      if (names.includes(name)) continue;
      arena.release();
      this.keys.delete(name);
    }
    const tables: KeyTable[] = [];
    for (const [at, name] of names.entries()) {
      const known = this.keys.get(name) ?? (await this.readKeys(all[at], schema));
      this.keys.set(name, known);
      tables.push(known.table);
    }
    return tables;
  }

  private async readKeys(
    { positions, files }: EqualityDeletes,
    schema: readonly Field[],
  ): Promise<{ table: KeyTable; arena: Arena }> {
    const columns = positions.map((position) => schema[position]);
    const arena = this.context.arena.child();
    const table = new KeyTable(
      columns.map(({ type }) => type),
      arena,
    );
    await this.eachBatch(files, columns, null, (batch, scratch) => {
      table.insert(
        columns.map((_, at) => batch.column(at)),
        batch.rows,
        scratch,
      );
    });
    return { table, arena };
  }
}

export async function* readWithDeletes(
  all: readonly Fragment[],
  request: ScanRequest,
  context: ScanContext,
  readerFor: ReaderFor,
): AsyncGenerator<Segment> {
  const fragments = all as readonly IcebergFragment[];
  const arena = context.arena.child();
  const scan = new DeletingScan(request, { ...context, arena }, readerFor);
  for (let start = 0, end = 0; start < fragments.length; start = end) {
    while (fragments[end]?.deletes === fragments[start].deletes) end++;
    yield* scan.read(fragments.slice(start, end));
  }
  arena.release();
}
