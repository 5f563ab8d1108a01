// One column of the rows that are scanned together: where it lies, how it is decoded, and what is known of its values.
import { withArena } from "../../../wasm/index.ts";
import { nullVector } from "../../columnar/vector.ts";
import { notSupported } from "../../errors.ts";
import type { ColumnStatistics } from "../../plan/filter-groups.ts";
import { namingFile } from "../../storage/naming-file.ts";
import { type ObjectInfo, WRITTEN_ONCE } from "../../storage/object-store.ts";
import { countingReads } from "../../storage/ranges.ts";
import { definitionOf } from "../../types/registry.ts";
import type { StoredPart } from "../column-source.ts";
import { naming } from "../faults.ts";
import type { ScanContext } from "../format.ts";
import { metadataCache } from "../metadata-cache.ts";
import { type Locator, planColumn } from "./column.ts";
import { footerOf, Planner } from "./file.ts";
import type { FoundFile } from "./manifest.ts";
import type { LanceFragment } from "./read.ts";
import { idsOf, type LanceField } from "./schema.ts";
import { vectorFrom } from "./vector.ts";

export interface Zone extends StoredPart {
  readonly object: ObjectInfo;
  /** Deleted rows included, so they hold for every version. Absent until a filter has had the column decoded. */
  statistics?: ColumnStatistics;
}

const inFile = naming("Lance");

/** What a plan takes in memory, roughly: a part for itself, and a share of what it reads for the chunks that it lists. */
const ZONE_BYTES = 4096;
const CHUNKS_SHARE = 1 / 64;

/** A column that was added after the rows were written. */
function absentZone({ type }: LanceField, rows: number): Zone {
  const { lane } = definitionOf(type);
  return {
    key: `lance nulls ${lane}`,
    object: { key: "", size: 0, version: WRITTEN_ONCE },
    extents: [],
    statistics: { nullCount: rows },
    decode: (_, arena) => nullVector(lane, arena),
  };
}

async function planZone(
  key: string,
  file: FoundFile,
  field: LanceField,
  { firstRow, rows }: LanceFragment,
  context: ScanContext,
): Promise<Zone> {
  const store = countingReads(context.store, context.counters);
  const { object } = file;
  const footer = await footerOf(store, object);
  const planner = new Planner(store, object, footer);
  const locate: Locator = ({ id }) => {
    const column = file.columns[file.fields.indexOf(id)] ?? -1;
    return column < 0 ? undefined : { planner, column, hasLevels: footer.hasLevels };
  };
  const decodeTree = await planColumn(field, { start: firstRow, end: firstRow + rows }, locate);
  const { extents } = planner;
  return {
    key,
    object,
    extents,
    decode(bytes, arena) {
      const byRange = new Map(extents.map((range, at) => [range, bytes[at]]));
      return inFile(file.object.key, field.name, () =>
        withArena((scratch) =>
          vectorFrom(
            field,
            decodeTree((range) => byRange.get(range) as Uint8Array, scratch),
            arena,
            scratch,
          ),
        ),
      );
    },
  };
}

export async function zoneOf(fragment: LanceFragment, position: number, context: ScanContext): Promise<Zone> {
  const { rowSet, firstRow, rows, fields } = fragment;
  const field = fields[position];
  const ids = idsOf(field);
  const [file, other] = rowSet.files.filter((each) => ids.some((id) => each.fields.includes(id)));
  if (file === undefined) return absentZone(field, rows);
  if (other !== undefined)
    throw notSupported(`a Lance column whose fields lie in several files, as those of "${field.name}" do,`);
  const names = field.children.length > 0 ? JSON.stringify(field) : field.id;
  const key = `lance\0${file.object.key}\0${file.object.version}\0${names}\0${firstRow} ${rows}`;
  return metadataCache.get(
    key,
    file.object.version,
    () => namingFile(file.object.key, () => planZone(key, file, field, fragment, context)),
    ({ extents }) => extents.reduce((sum, { start, end }) => sum + Math.ceil((end - start) * CHUNKS_SHARE), ZONE_BYTES),
  );
}
