import { SqlError, SqlState } from "../../errors.ts";
import { LOG_GROUP_BYTES_MAX } from "../../limits.ts";
import { type Manifest, ManifestLog } from "../manifests.ts";
import type { ObjectStore } from "../object-store.ts";
import { placeOf } from "../places.ts";
import { newId } from "../tables/layout.ts";
import { applyCommit, type Commit, type Snapshot } from "../tables/snapshot.ts";
import { type Contents, contentsOf } from "./contents.ts";
import type { StoreDevice } from "./device.ts";
import { type EncodedCommit, encodeCommit, groupBody } from "./records.ts";
import type { Recovered } from "./recovery.ts";
import { firstSequenceOf, LOG_FOLDER, LogWriter } from "./writer.ts";

/** Says what a commit does after `head`, which has all the commits before it, or raises why it cannot be. */
export type Prepare = (head: Snapshot) => Commit | Promise<Commit>;

interface Waiting {
  readonly prepare: Prepare;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** A moment at which a segment of the log ends. */
export interface Cut {
  readonly snapshot: Snapshot;
  readonly sequence: number;
}

/** The writing side of a store. The commits that arrive during one flush share the next. */
export class Journal {
  /** What is durable. */
  current: Snapshot;
  private readonly store: ObjectStore;
  private readonly log: LogWriter;
  private readonly published: (commits: readonly Commit[]) => void;
  private manifest: Manifest<Contents>;
  private readonly waiting: Waiting[] = [];
  private readonly interludes: (() => Promise<void>)[] = [];
  private isRunning = false;

  /** The process must hold the store's lock. */
  constructor(device: StoreDevice, recovered: Recovered, published: (commits: readonly Commit[]) => void) {
    this.current = recovered.snapshot;
    this.store = placeOf(device.objects, "store");
    this.log = new LogWriter(device, recovered.sequence);
    this.manifest = recovered.manifest;
    this.published = published;
  }

  get isInDoubt(): boolean {
    return this.log.isInDoubt;
  }

  /** Whether the newest manifest has all that is committed. */
  get isCheckpointed(): boolean {
    return this.log.sequence === (this.manifest.contents.log?.after ?? 0);
  }

  /** Whether the store is still as a backup made it. */
  get isBackup(): boolean {
    return this.manifest.contents.log?.carried !== undefined && this.isCheckpointed;
  }

  /** Resolves once the commit is durable and current. */
  commit(prepare: Prepare): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ prepare, resolve, reject });
      void this.run();
    });
  }

  cut(): Promise<Cut> {
    return this.between(async () => {
      await this.log.endSegment();
      for (const { rows } of this.current.tables.values()) rows.seal();
      return { snapshot: this.current, sequence: this.log.sequence };
    });
  }

  /** Makes the log up to the cut needless, and removes it. Later commits must have replaced the cut's frames. */
  async checkpoint({ snapshot, sequence }: Cut, hadFrames: boolean): Promise<void> {
    await this.writeManifest(snapshot, sequence, hadFrames ? this.log.sequence : sequence);
  }

  /** Removes the segments that the newest manifest takes in. */
  async trim(): Promise<void> {
    const { after = 0, carried } = this.manifest.contents.log ?? {};
    for (const { key } of (await this.store.list(LOG_FOLDER, (name) => /\.(log|rows)$/.test(name))).objects) {
      if ((firstSequenceOf(key) ?? 0) <= after && key !== carried) await this.store.delete(key);
    }
  }

  close(): Promise<void> {
    return this.between(() => this.log.close());
  }

  private async writeManifest(snapshot: Snapshot, after: number, through: number): Promise<void> {
    const manifests = new ManifestLog<Contents>(this.store);
    const contents = contentsOf(snapshot, this.manifest.contents.id ?? newId(), { after, through });
    // An earlier attempt that was reported as failed may have taken a number after all.
    const { number } = (await manifests.newerThan(this.manifest.number)) ?? this.manifest;
    const manifest = { number: number + 1, contents };
    if (!(await manifests.append(manifest))) {
      throw new SqlError(SqlState.ioError, `manifest ${manifest.number} is in the store, but cannot be listed`);
    }
    this.manifest = manifest;
  }

  /** Runs `work` while no group is being written. */
  private between<Result>(work: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.interludes.push(() => work().then(resolve, reject));
      void this.run();
    });
  }

  private async run(): Promise<void> {
    if (this.isRunning) return;
    this.isRunning = true;
    while (this.waiting.length + this.interludes.length > 0) {
      for (const interlude of this.interludes.splice(0)) await interlude();
      if (this.waiting.length > 0) await this.commitGroup();
    }
    this.isRunning = false;
  }

  /** A refusal waits for the flush too, so that whoever tries again sees what it lost to. */
  private async commitGroup(): Promise<void> {
    const [records, commits]: [EncodedCommit[], Commit[]] = [[], []];
    const accepted: Waiting[] = [];
    const refused: [Waiting, unknown][] = [];
    let head = this.current;
    for (let bytes = 0; this.waiting.length > 0 && bytes < LOG_GROUP_BYTES_MAX; ) {
      const next = this.waiting.shift() as Waiting;
      try {
        const commit = await next.prepare(head);
        const record = encodeCommit(commit, head);
        head = applyCommit(head, commit);
        records.push(record);
        bytes += record.json.length + record.attachedBytes;
        commits.push(commit);
        accepted.push(next);
      } catch (error) {
        refused.push([next, error]);
      }
    }
    try {
      if (commits.length > 0) await this.publish(groupBody(records), commits, head);
      for (const { resolve } of accepted) resolve();
    } catch (error) {
      for (const { reject } of accepted) reject(error);
    }
    for (const [{ reject }, error] of refused) reject(error);
  }

  private async publish(body: readonly Uint8Array[], commits: readonly Commit[], head: Snapshot): Promise<void> {
    // A release that knows no log must find a manifest that is too new for it.
    if (this.manifest.contents.log === undefined) await this.writeManifest(this.current, 0, 0);
    await this.log.append(body);
    // The next group would say as much.
    if (this.waiting.length === 0) await this.log.markEnd();
    this.current = head;
    this.published(commits);
  }
}
