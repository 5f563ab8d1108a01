// What a test and the Worker under test say to each other.

/** Applies to calls on R2 bindings and on Durable Object stubs. */
export interface Fault {
  /** A regular expression for `BINDING.method KEY`, such as `DATA_BUCKET.put .*manifests/` or `FRAGMENT_DO\.`. */
  readonly on: string;
  /**
   * `fail`: the call is not made. `lose-reply`: it is made, and then fails. `delay`: it waits for `ms` first.
   * `restart`: the object is aborted `ms` after the call has begun.
   */
  readonly effect: "fail" | "lose-reply" | "delay" | "restart";
  /** Matching calls to let pass first. */
  readonly skip?: number;
  /** How often it strikes; without end if absent. */
  readonly times?: number;
  /** The chance that it strikes a matching call, drawn from the seed; 1 if absent. */
  readonly chance?: number;
  readonly ms?: number;
}

/** Since the faults were last set, as seen from outside the code under test. */
export interface Observed {
  /** By `BINDING.method`. */
  calls: Record<string, number>;
  /** How many faults struck. */
  struck: number;
  /** The most calls to R2 that any one object or request has had awaiting their headers. */
  openPeak: number;
}
