// Local workerd enforces neither the number of subrequests nor the connections that are open, so they are counted here.
import { SqlError, SqlState } from "../../engine/errors.ts";
import type { Limits } from "./env.ts";
import { Gate } from "./gate.ts";

/** What Cloudflare limits or bills. */
export interface Usage {
  subrequests: number;
  /** R2's puts, lists and multipart steps. */
  classA: number;
  /** R2's gets and heads. */
  classB: number;
  objectCalls: number;
  bytesRead: number;
  bytesWritten: number;
  /** The most calls to R2 that were open at once. */
  openPeak: number;
}

/** Deletes are free. */
export type Subrequest = "classA" | "classB" | "objectCalls" | "free";

/** The subrequests of one invocation. */
export class Meter {
  readonly limits: Limits;
  readonly usage: Usage = {
    subrequests: 0,
    classA: 0,
    classB: 0,
    objectCalls: 0,
    bytesRead: 0,
    bytesWritten: 0,
    openPeak: 0,
  };
  private readonly connections: Gate;

  constructor(limits: Limits) {
    this.limits = limits;
    this.connections = new Gate(limits.openReads);
  }

  /** To be called before the subrequest is made. */
  count(kind: Subrequest): void {
    if (this.usage.subrequests >= this.limits.subrequests) {
      throw new SqlError(SqlState.programLimitExceeded, "the request needs too many calls to storage and objects", {
        detail: `One invocation may make ${this.limits.subrequests}.`,
      });
    }
    this.usage.subrequests++;
    if (kind !== "free") this.usage[kind]++;
  }

  /** Counts a call to R2 and runs it once a connection is free. `call` must drain or cancel any body that it gets. */
  async connect<T>(kind: Subrequest, call: () => Promise<T>): Promise<T> {
    this.count(kind);
    return this.connections.run(() => {
      this.usage.openPeak = Math.max(this.usage.openPeak, this.connections.running);
      return call();
    });
  }
}
