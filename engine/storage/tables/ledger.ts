import type { Prepare } from "../log/journal.ts";
import type { Claim, Pin } from "./file-keeper.ts";
import type { SearchTools } from "./key-search.ts";
import type { Maintenance } from "./maintenance.ts";
import type { Sequences } from "./sequences.ts";
import type { Snapshot } from "./snapshot.ts";

/** What a transaction needs of a store that has files. */
export interface Disk {
  /** Keeps the files and row ids of the current snapshot, and of all later ones. */
  pin(): Pin;
  /** Whether this process is its writer. */
  readonly isOwned: boolean;
  claim(): Promise<Claim>;
  maintenance(): Promise<Maintenance>;
  /** A transaction writes its frames to files once it has this much of them. */
  readonly draftBytesMax: number;
  /** A promise while too much of the log is waiting to be applied. */
  room(): Promise<void> | undefined;
}

/** The committed side of some tables: the store's, or one session's temporary ones. */
export interface Ledger {
  readonly current: Snapshot;
  readonly tools: SearchTools;
  readonly sequences: Sequences;
  readonly disk?: Disk;
  /** Makes sure that no other process writes here. */
  own(): Promise<unknown>;
  /** Resolves once the commit is current, and as durable as the tables are. */
  commit(prepare: Prepare): Promise<void>;
}
