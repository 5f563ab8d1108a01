import type { Backend } from "../../engine/catalog/activity.ts";
import { clockTimestamp } from "../../engine/functions/datetime/clock.ts";
import { ACTIVITY_QUERY_BYTES_MAX } from "../../engine/limits.ts";
import { redactPasswords } from "../../engine/security/redact.ts";
import type { Session } from "../../engine/session/session.ts";

type Report = Pick<Backend, "state" | "query" | "queryStart" | "stateChange" | "transactionStart">;

const IDLE_STATES = { I: "idle", T: "idle in transaction", E: "idle in transaction (aborted)" } as const;

const scratch = Buffer.alloc(ACTIVITY_QUERY_BYTES_MAX);

/** Cut between characters. It is a copy, where a slice would keep the whole text alive. */
function beginning(sql: string): string {
  return scratch.toString("utf8", 0, scratch.write(sql));
}

/** What a connection is doing, for pg_stat_activity. */
export class Progress {
  private active = false;
  private query = "";
  private queryStart: bigint | undefined;
  private stateChange = clockTimestamp();

  running(sql: string): void {
    this.active = true;
    this.query = sql.length <= ACTIVITY_QUERY_BYTES_MAX ? sql : beginning(sql);
    this.queryStart = clockTimestamp();
    this.stateChange = this.queryStart;
  }

  idle(): void {
    this.active = false;
    this.stateChange = clockTimestamp();
  }

  report({ status, transactionStart }: Session): Report {
    const { active, queryStart, stateChange } = this;
    const query = redactPasswords(beginning(this.query));
    return { state: active ? "active" : IDLE_STATES[status], query, queryStart, stateChange, transactionStart };
  }
}
