// A QueryDO's catalog. All that it keeps is keyed by a segment's digest, so nothing that it keeps can be stale.
import * as v from "valibot";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { metadataCache } from "../../engine/formats/metadata-cache.ts";
import { withEngine } from "../query/isolate.ts";
import type { Env } from "../runtime/env.ts";
import type { Meter } from "../runtime/meter.ts";
import { validate } from "../runtime/validate.ts";
import { openOwnStore, openStore } from "../storage/open-store.ts";
import { CloudTable, type SegmentHeader } from "./cloud-table.ts";
import { readSegment, segmentId } from "./segment.ts";
import { SegmentIndex } from "./segment-index.ts";
import { openSegment } from "./zones.ts";

const INDEXES = "index/";
/** The deployment that wrote the indexes. They hold fragments, whose shape any release may change. */
const DEPLOYMENT = "index-deployment";

export class CloudTables {
  private readonly storage: SyncKvStorage;
  private readonly env: Env;
  /** By segment, the end of the work that is waiting for its index or using it. */
  private readonly turns = new Map<string, Promise<unknown>>();

  constructor({ kv }: DurableObjectStorage, env: Env) {
    this.storage = kv;
    this.env = env;
    if (kv.get(DEPLOYMENT) === env.DEPLOYMENT.id) return;
    this.deleteUnder(INDEXES);
    kv.put(DEPLOYMENT, env.DEPLOYMENT.id);
  }

  /** Any version that has not been cleared away. A segment that is new to this object is indexed first. */
  async table(version: string, meter: Meter): Promise<CloudTable> {
    const headers: SegmentHeader[] = [];
    for (const id of validate("version of a table", v.array(segmentId), version.split("."))) {
      headers.push(await this.inTurn(id, () => this.header(id, meter)));
    }
    return new CloudTable(headers, (id, filter, counters) =>
      this.inTurn(id, async () => this.index(id).fragments(await this.header(id, meter), filter, counters)),
    );
  }

  /** Frees what is kept of segments that no table has any more. A late query builds it again. */
  async forget(ids: readonly string[]): Promise<void> {
    for (const id of ids) {
      await this.inTurn(id, async () => {
        this.deleteUnder(`${INDEXES}${id}/`);
        metadataCache.deleteUnder(`${INDEXES}${id}/`);
      });
    }
  }

  /** Keeps an index from being built twice at once, or forgotten while it is read. */
  private inTurn<T>(id: string, work: () => Promise<T>): Promise<T> {
    const result = (this.turns.get(id) ?? Promise.resolve()).then(work);
    const end: Promise<unknown> = Promise.allSettled([result]).then(
      () => this.turns.get(id) === end && this.turns.delete(id),
    );
    this.turns.set(id, end);
    return result;
  }

  private index(id: string): SegmentIndex {
    return new SegmentIndex(this.storage, metadataCache, `${INDEXES}${id}/`);
  }

  /** Not from the cache, which other objects share: a header in storage is what shows this one's index to be whole. */
  private async header(id: string, meter: Meter): Promise<SegmentHeader> {
    const key = `${INDEXES}${id}/header`;
    const known = this.storage.get<SegmentHeader>(key);
    if (known !== undefined) return known;
    const header = await this.build(id, meter).catch((error: unknown) => {
      this.deleteUnder(`${INDEXES}${id}/`);
      throw error;
    });
    this.storage.put(key, header);
    return header;
  }

  private async build(id: string, meter: Meter): Promise<SegmentHeader> {
    const segment = await readSegment(openOwnStore(this.env, meter), id);
    if (segment === undefined) {
      const hint = "Run the query again.";
      throw new SqlError(SqlState.serializationFailure, "this version of the table is no longer kept", { hint });
    }
    const { schema, name, files } = segment;
    const header = await withEngine(this.env, async () =>
      this.index(id).write(await openSegment(segment, openStore(this.env, meter), meter.limits)),
    );
    return { ...header, id, schema, name, bytes: files.reduce((sum, { size }) => sum + size, 0) };
  }

  private deleteUnder(prefix: string): void {
    // A listing holds its values too, so only a few are taken at a time.
    const someKeys = (): string[] => Array.from(this.storage.list({ prefix, limit: 64 }), ([key]) => key);
    for (let keys = someKeys(); keys.length > 0; keys = someKeys()) for (const key of keys) this.storage.delete(key);
  }
}
