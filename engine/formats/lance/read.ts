// Scans a dataset. Its files have no statistics, so those of a filter's columns are kept as they are decoded.
import { withArena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { flatten } from "../../columnar/reshape.ts";
import type { Vector } from "../../columnar/vector.ts";
import { inBatches } from "../../exec/buffer.ts";
import { verdict } from "../../plan/verdict.ts";
import { countingReads, type Pending, readAhead } from "../../storage/ranges.ts";
import { ColumnSource, startRead } from "../column-source.ts";
import { surveyColumn } from "../column-survey.ts";
import type { Fragment, FragmentReader, ScanContext, ScanRequest } from "../format.ts";
import { deletedRowsOf } from "./deletions.ts";
import type { FoundRowSet } from "./manifest.ts";
import type { LanceField } from "./schema.ts";
import { type Zone, zoneOf } from "./zone.ts";

export interface LanceFragment extends Fragment {
  readonly rowSet: FoundRowSet;
  readonly firstRow: number;
  /** The table's columns. */
  readonly fields: readonly LanceField[];
}

interface Load extends Pending {
  readonly fragment: LanceFragment;
  readonly allMatch: boolean;
  readonly sources: ReadonlyMap<number, ColumnSource<Zone>>;
}

function filteredPositions({ filter }: ScanRequest): Set<number> {
  return new Set(filter?.flatMap((group) => group.map(({ column }) => column)));
}

async function* planLoads(
  fragments: readonly LanceFragment[],
  request: ScanRequest,
  context: ScanContext,
): AsyncGenerator<Load> {
  const { cache, counters } = context;
  const store = countingReads(context.store, counters);
  for (const fragment of fragments) {
    const zonesAt = async (positions: Set<number>): Promise<Map<number, Zone>> =>
      new Map(await Promise.all([...positions].map(async (at) => [at, await zoneOf(fragment, at, context)] as const)));
    const filtered = await zonesAt(filteredPositions(request));
    const matching = verdict(request.filter, request.schema, (at) => filtered.get(at)?.statistics ?? {}, fragment.rows);
    if (matching === "none") {
      counters.rowGroupsSkipped++;
      continue;
    }
    const zones = await zonesAt(new Set(request.positions));
    const sources = new Map([...zones].map(([at, zone]) => [at, new ColumnSource(zone, cache, request.retain)]));
    const all = [...sources.values()];
    counters.cacheHits += all.filter((source) => source.isDecoded).length;
    const release = (): void => {
      for (const source of all) source.release();
    };
    const objects = new Map(all.map(({ part }) => [part.object.key, part.object]));
    const reads = Array.from(objects, async ([key, object]) =>
      startRead(
        store,
        object,
        all.filter(({ part }) => part.object.key === key),
      ),
    );
    // Every read must have ended before its memory is released.
    const ready = Promise.allSettled(reads).then(async () => void (await Promise.all(reads)));
    ready.catch(() => undefined);
    yield { fragment, allMatch: matching === "all", sources, ready, release };
  }
}

export const readFragments: FragmentReader = async function* (fragments, request, context) {
  const [filtered, scratch] = [filteredPositions(request), context.arena.child()];
  const loads = planLoads(fragments as readonly LanceFragment[], request, context);
  for await (const { fragment, allMatch, sources } of readAhead(loads, request.limit === null ? 1 : 0)) {
    const { rows, rowSet } = fragment;
    const whole = new Batch(rows, (at): Vector => {
      const { part, vector } = sources.get(at) as ColumnSource<Zone>;
      if (filtered.has(at)) {
        part.statistics ??= withArena(
          (arena) => surveyColumn(flatten(vector, rows, arena), rows, request.schema[at].type, arena).statistics,
        );
      }
      return vector;
    });
    if (rowSet.deletions === undefined) {
      yield { fragment, batch: whole, allMatch };
      continue;
    }
    const deleted = await deletedRowsOf(context.store, rowSet.deletions, rowSet.rows);
    let position = fragment.firstRow;
    for (const stored of inBatches(whole, scratch)) {
      const batch = deleted.drop(stored, position, scratch);
      position += stored.rows;
      if (batch.rows > 0) yield { fragment, batch, allMatch };
    }
  }
  scratch.release();
};
