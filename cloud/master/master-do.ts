import { DurableObject } from "cloudflare:workers";
import { SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import { type Manifest, ManifestLog } from "../../engine/storage/manifests.ts";
import { type Commit, REGIONS, type Region, type TableList } from "../protocol.ts";
import { callObject, queryObject, type Reply, reply } from "../runtime/calls.ts";
import { type Env, limitsOf } from "../runtime/env.ts";
import { Meter } from "../runtime/meter.ts";
import { retrying } from "../runtime/retry.ts";
import { openOwnStore } from "../storage/open-store.ts";
import { applyCommit, type Contents, checkFormat, NO_CONTENTS, segmentsOf } from "./contents.ts";
import { Leases } from "./leases.ts";
import { type UploadState, Uploads } from "./uploads.ts";

interface Waiting {
  readonly commit: Commit;
  /** Why it was left out of the manifest. */
  refusal?: unknown;
}

const NUMBER_TAKEN = new SqlError(SqlState.serializationFailure, "another writer keeps committing to the cloud tier");

/**
 * The single writer of the tier's manifest. While a deployment rolls out there may be two of it, and then the
 * create-only put of the next number decides between them.
 */
export class MasterDO extends DurableObject<Env> {
  private readonly leases = new Leases(this.ctx.storage, this.env);
  private readonly uploads = new Uploads(this.ctx.storage.kv);
  /** The newest manifest, unless it has to be read from R2. */
  private newest: Manifest<Contents> | undefined;
  /** The end of the last work that reads or writes the manifest or the leases. */
  private turn: Promise<unknown> = Promise.resolve();
  /** Commits that arrive while a manifest is being written share the next. */
  private next: { readonly waiting: Waiting[]; readonly written: Promise<number> } | undefined;

  tables(known: number): Promise<Reply<TableList>> {
    return reply(async () => {
      const { number, contents } = this.newest ?? (await this.inTurn((meter) => this.read(meter)));
      return { commit: number, tables: number === known ? undefined : contents.tables };
    });
  }

  /** Notes that a region's QueryDO has indexes, and so is to hear when they can go. */
  watch(region: Region): Promise<Reply<void>> {
    return reply(async () => this.ctx.storage.kv.put(`region/${region}`, true));
  }

  /** Must come before a segment and its files are looked for or written, so that no sweep removes them afterwards. */
  stage(id: string): Promise<Reply<void>> {
    return reply(() => this.inTurn(({ limits }) => this.leases.grant([id], limits.stagingMs)));
  }

  /** Resolves to the number of a manifest that holds the commit. Safe to repeat. */
  commit(commit: Commit): Promise<Reply<number>> {
    return reply(async () => {
      const mine: Waiting = { commit };
      const { waiting, written } = this.next ?? this.gather();
      waiting.push(mine);
      const number = await written;
      if (mine.refusal !== undefined) throw mine.refusal;
      return number;
    });
  }

  findUpload(key: string): Promise<Reply<UploadState | undefined>> {
    return reply(async () => this.uploads.find(key));
  }

  beginUpload(key: string, uploadId: string): Promise<Reply<UploadState>> {
    return reply(async () => this.uploads.begin(key, uploadId));
  }

  addPart(key: string, uploadId: string, part: R2UploadedPart): Promise<Reply<void>> {
    return reply(async () => this.uploads.addPart(key, uploadId, part));
  }

  endUpload(key: string): Promise<Reply<void>> {
    return reply(async () => this.uploads.end(key));
  }

  override alarm(): Promise<void> {
    return this.inTurn(async (meter) => {
      this.newest = undefined;
      const { segments, files } = await this.leases.sweep(segmentsOf((await this.read(meter)).contents), meter);
      for (const key of files) this.uploads.end(key);
      this.invalidate(segments, meter);
    });
  }

  private inTurn<T>(work: (meter: Meter) => Promise<T>): Promise<T> {
    const result = this.turn.then(() => work(new Meter(limitsOf(this.env))));
    this.turn = result.catch(() => {});
    return result;
  }

  private gather(): NonNullable<MasterDO["next"]> {
    const waiting: Waiting[] = [];
    const written = this.inTurn((meter) => {
      this.next = undefined;
      const isTaken = (error: unknown): boolean => error === NUMBER_TAKEN;
      return retrying(meter.limits, isTaken, () => this.write(waiting, meter));
    });
    this.next = { waiting, written };
    return this.next;
  }

  private log(meter: Meter): ManifestLog<Contents> {
    return new ManifestLog(openOwnStore(this.env, meter));
  }

  private async read(meter: Meter): Promise<Manifest<Contents>> {
    const manifest = this.newest ?? (await this.log(meter).newerThan(0)) ?? { number: 0, contents: NO_CONTENTS };
    checkFormat(manifest.contents);
    this.newest = manifest;
    return manifest;
  }

  private async write(waiting: readonly Waiting[], meter: Meter): Promise<number> {
    const { number, contents: before } = await this.read(meter);
    const contents = waiting.reduce((current, each) => this.tryCommit(current, each), before);
    if (contents === before) return number;
    const [earlier, live] = [segmentsOf(before), segmentsOf(contents)];
    const given = waiting.flatMap(({ commit, refusal }) => (refusal === undefined ? segmentsGiven(commit) : []));
    const retired = [...new Set([...earlier, ...given])].filter((id) => !live.has(id));
    await this.leases.grant(retired, meter.limits.retentionMs);
    await this.append({ number: number + 1, contents }, meter);
    this.leases.release(given.filter((id) => live.has(id)));
    this.invalidate(retired, meter);
    return number + 1;
  }

  /** A commit that cannot be made changes nothing, and does not hold up the others. */
  private tryCommit(contents: Contents, waiting: Waiting): Contents {
    const { commit } = waiting;
    waiting.refusal = undefined;
    if (commit.id in contents.commits) return contents;
    try {
      const live = segmentsOf(contents);
      if (segmentsGiven(commit).every((id) => live.has(id) || this.leases.has(id))) {
        return applyCommit(contents, commit, Date.now());
      }
      const hint = "Run the command again.";
      throw new SqlError(SqlState.serializationFailure, "a segment was cleared away before its commit", { hint });
    } catch (error) {
      waiting.refusal = error;
      return contents;
    }
  }

  private async append(manifest: Manifest<Contents>, meter: Meter): Promise<void> {
    const isWritten = await this.log(meter)
      .append(manifest)
      .catch((error: unknown) => {
        this.newest = undefined;
        const detail = `The cause: ${toSqlError(error).message}.`;
        const message = "could not tell whether the commit took effect";
        throw new SqlError(SqlState.statementCompletionUnknown, message, { detail });
      });
    this.newest = isWritten ? manifest : undefined;
    if (!isWritten) throw NUMBER_TAKEN;
  }

  /** Nothing waits for this, and no answer depends on it: a QueryDO that misses it only holds more than it needs. */
  private invalidate(segments: readonly string[], meter: Meter): void {
    if (segments.length === 0) return;
    for (const region of REGIONS.filter((each) => this.ctx.storage.kv.get(`region/${each}`))) {
      callObject(meter, () => queryObject(this.env, region).forget(segments)).catch(() => {});
    }
  }
}

function segmentsGiven({ changes }: Commit): string[] {
  return changes.flatMap((change) => ("segments" in change ? change.segments : []));
}
