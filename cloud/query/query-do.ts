import { DurableObject } from "cloudflare:workers";
import { CloudTables } from "../catalog/tables.ts";
import { REGION_HEADER, type Region, SELECT_PATH, type TableSummary } from "../protocol.ts";
import { callObject, masterObject, type Reply, reply } from "../runtime/calls.ts";
import { type Env, limitsOf } from "../runtime/env.ts";
import { Meter } from "../runtime/meter.ts";
import { refuse } from "../worker/responses.ts";
import { QueryEndpoint } from "./endpoint.ts";
import { Queries } from "./queries.ts";
import { type Selection, select } from "./select.ts";

/** Coordinates the queries of one region, and keeps the catalog that prunes their fragments. */
export class QueryDO extends DurableObject<Env> {
  private readonly queries = new Queries(this.ctx.storage, this.env);
  private readonly endpoint = new QueryEndpoint(this.queries);
  private readonly tables = new CloudTables(this.ctx.storage, this.env);

  /** The Worker has checked the token, and a selection. */
  override async fetch(request: Request): Promise<Response> {
    const meter = new Meter(limitsOf(this.env));
    const region = request.headers.get(REGION_HEADER) as Region;
    try {
      await this.watch(region, meter);
      if (new URL(request.url).pathname !== SELECT_PATH) {
        return await this.endpoint.serve(request, region, meter, (_, version) => this.tables.table(version, meter));
      }
      const selection = await request.json<Selection>();
      const table = await this.tables.table(selection.version, meter);
      return await select(selection, table, this.queries, { region, meter, signal: request.signal });
    } catch (error) {
      return refuse(error);
    }
  }

  describe(version: string, region: Region): Promise<Reply<TableSummary>> {
    return reply(async () => {
      const meter = new Meter(limitsOf(this.env));
      await this.watch(region, meter);
      return (await this.tables.table(version, meter)).summary;
    });
  }

  forget(segments: readonly string[]): Promise<Reply<void>> {
    return reply(() => this.tables.forget(segments));
  }

  override alarm(): Promise<void> {
    return this.queries.sweeper.alarm();
  }

  /** Asks MasterDO, once, to say when segments are retired. */
  private async watch(region: Region, meter: Meter): Promise<void> {
    if (this.ctx.storage.kv.get("watching")) return;
    await callObject(meter, () => masterObject(this.env).watch(region));
    this.ctx.storage.kv.put("watching", true);
  }
}
