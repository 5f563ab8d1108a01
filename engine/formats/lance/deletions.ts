import { memory, withArena } from "../../../wasm/index.ts";
import { flatten } from "../../columnar/reshape.ts";
import { numberReader } from "../../columnar/values.ts";
import { namingFile } from "../../storage/naming-file.ts";
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";
import { decodeArray } from "../arrow/decode.ts";
import { layoutOf } from "../arrow/layout.ts";
import { DeletedRows } from "../deleted-rows.ts";
import { check } from "../faults.ts";
import { readMetadata } from "../iceberg/files.ts";
import { metadataCache } from "../metadata-cache.ts";
import { addRoaring32 } from "../roaring.ts";

/** A Roaring bitmap, or an Arrow file with one column of positions. */
async function readDeletions(store: ObjectStore, object: ObjectInfo, rows: number): Promise<DeletedRows> {
  const [bytes, deleted] = [await readMetadata(store, object), new DeletedRows(rows)];
  if (object.key.endsWith(".bin")) {
    addRoaring32(bytes, deleted);
    return deleted;
  }
  const { fields, batches } = await layoutOf(store, object);
  check(fields.length === 1 && fields[0].kind === "int", "it does not hold one column of row numbers");
  withArena((arena) => {
    const base = arena.copyIn(bytes);
    for (const { columns, rows: count } of batches) {
      const positions = decodeArray(
        columns[0],
        ({ start, end }) => memory.u8.subarray(base + start, base + end),
        arena,
      );
      const positionAt = numberReader(flatten(positions, count, arena));
      for (let row = 0; row < count; row++) deleted.add(positionAt(row));
    }
  });
  return deleted;
}

export function deletedRowsOf(store: ObjectStore, object: ObjectInfo, rows: number): Promise<DeletedRows> {
  const load = (): Promise<DeletedRows> => namingFile(object.key, () => readDeletions(store, object, rows));
  return metadataCache.get(`lance deletions\0${object.key}`, object.version, load, ({ bits }) => bits.length + 1);
}
