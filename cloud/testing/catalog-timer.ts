// A Worker for the benchmark. It indexes made-up fragments in a real object's storage, and times finding a partition.
import { DurableObject } from "cloudflare:workers";
import { VersionCache } from "../../engine/catalog/version-cache.ts";
import { emptyCounters } from "../../engine/formats/format.ts";
import { CLOUD_LIMITS } from "../../engine/limits.ts";
import type { FilterGroups } from "../../engine/plan/filter-groups.ts";
import { verdict } from "../../engine/plan/verdict.ts";
import { INT4 } from "../../engine/types/type.ts";
import { type IndexHeader, SegmentIndex } from "../catalog/segment-index.ts";
import type { IndexedZone } from "../catalog/zones.ts";
import type { Env } from "../runtime/env.ts";

export { FragmentDO, MasterDO, WorkerDO } from "../worker/index.ts";

const COLUMNS = [{ name: "day", type: INT4 }];
const ROWS = 100_000;
const PARTITION_FRAGMENTS = 100;
const LOOK_UPS = 2000;
const FULL_CHECKS = 3;

function* zonesOf(count: number): Generator<IndexedZone> {
  for (let ordinal = 0; ordinal < count; ordinal++) {
    const day = Math.floor(ordinal / PARTITION_FRAGMENTS);
    const fragments = [{ format: "native", rows: ROWS, ordinal }];
    yield { file: ordinal, rows: ROWS, rowGroups: 1, statistics: [{ min: day, max: day, nullCount: 0 }], fragments };
  }
}

/** The mean of `runs` searches, each for another partition. `find` gives the number of its fragments. */
async function timed(
  fragments: number,
  runs: number,
  find: (filter: FilterGroups) => Promise<number>,
): Promise<number> {
  const partitions = Math.floor(fragments / PARTITION_FRAGMENTS);
  const start = performance.now();
  for (let run = 0; run < runs; run++) {
    const found = await find([[{ column: 0, op: "eq", value: (run * 7919) % partitions }]]);
    if (found !== PARTITION_FRAGMENTS) throw new Error(`a partition has ${found} fragments`);
  }
  return (performance.now() - start) / runs;
}

export class QueryDO extends DurableObject<Env> {
  override async fetch(request: Request): Promise<Response> {
    const count = Number(new URL(request.url).searchParams.get("fragments"));
    const index = new SegmentIndex(this.ctx.storage.kv, new VersionCache(CLOUD_LIMITS.footerCacheBytes), "index/");
    const header = await index.write({
      columns: COLUMNS,
      partitionBy: [],
      zones: zonesOf(count),
      statistics: () => ({}),
    });
    await this.ctx.storage.sync();
    const inIndex = (using: IndexHeader) => async (filter: FilterGroups) =>
      (await index.fragments(using, filter, emptyCounters())).length;
    const catalog = await timed(count, LOOK_UPS, inIndex(header));
    // So few partitions that their pages stay in the cache.
    const cached = await timed(Math.min(count, 10 * PARTITION_FRAGMENTS), LOOK_UPS, inIndex(header));
    const stored = await timed(count, 1, inIndex({ ...header, partitionColumns: [] }));
    const all = Array.from(zonesOf(count), ({ statistics }) => statistics[0]);
    const inMemory = async (filter: FilterGroups): Promise<number> =>
      all.filter((statistics) => verdict(filter, COLUMNS, () => statistics, ROWS) !== "none").length;
    return Response.json({ stored: [catalog, stored], inMemory: [cached, await timed(count, FULL_CHECKS, inMemory)] });
  }
}

export default {
  fetch: (request: Request, env: Env): Promise<Response> => env.QUERY_DO.getByName("timer").fetch(request),
} satisfies ExportedHandler<Env>;
