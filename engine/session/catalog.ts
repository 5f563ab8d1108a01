import type { Activity } from "../catalog/activity.ts";
import type { Catalog, Relation } from "../catalog/relation.ts";
import { describeTemp } from "./temp/describe.ts";
import { TEMP_SCHEMA } from "./temp/table.ts";
import type { Transactions } from "./transactions.ts";

const SNAPSHOT_LEVELS = ["repeatable read", "serializable"];

/** The shared catalog as one session sees it: with its temporary relations, and under its isolation level. */
export class SessionCatalog implements Catalog {
  readonly activity: Activity;
  private readonly shared: Catalog;
  private readonly transactions: Transactions;

  constructor(shared: Catalog, transactions: Transactions, activity: Activity) {
    this.activity = activity;
    this.shared = shared;
    this.transactions = transactions;
  }

  async findRelation(schema: string, name: string): Promise<Relation | undefined> {
    const { temp, settings, current } = this.transactions;
    if (schema === TEMP_SCHEMA) return temp.get(name);
    if (!SNAPSHOT_LEVELS.includes(settings.values.transaction_isolation)) return this.shared.findRelation(schema, name);
    const key = `${schema}\0${name}`;
    if (!current.seen.has(key)) current.seen.set(key, this.shared.findRelation(schema, name));
    return current.seen.get(key);
  }

  async listRelations(): ReturnType<Catalog["listRelations"]> {
    return [...Array.from(this.transactions.temp.values(), describeTemp), ...(await this.shared.listRelations())];
  }
}
