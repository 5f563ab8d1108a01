import { SqlError, SqlState } from "../../errors.ts";
import { STORE_RECHECK_MS } from "../../limits.ts";
import { type Manifest, ManifestLog } from "../../storage/manifests.ts";
import type { ObjectStore } from "../../storage/object-store.ts";
import { type Change, type Declarations, NO_DECLARATIONS } from "./declarations.ts";

interface Contents {
  readonly declarations: Declarations;
}

/** The committed declarations, which all sessions share. */
export class DeclarationStore {
  private readonly log: ManifestLog<Contents>;
  private newest: Manifest<Contents> = { number: 0, contents: { declarations: NO_DECLARATIONS } };
  private checkedAt = -Infinity;
  /** Settles when the commits so far have. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(store: ObjectStore) {
    this.log = new ManifestLog(store);
  }

  get current(): Declarations {
    return this.newest.contents.declarations;
  }

  /** Takes in what other processes have committed. Rejects if the store is damaged or too new. */
  async refresh(): Promise<void> {
    if (performance.now() - this.checkedAt >= STORE_RECHECK_MS) await this.load();
  }

  /** Applies `change` to the newest declarations, and resolves once the result is durable and current. */
  commit(change: Change): Promise<void> {
    const done = this.queue.then(() => this.append(change));
    this.queue = done.catch(() => {});
    return done;
  }

  private async append(change: Change): Promise<void> {
    for (let taken = 0; ; ) {
      await this.load();
      const { number, contents } = this.newest;
      if (number < taken) throw new SqlError(SqlState.ioError, `commit ${taken} is in the store, but cannot be listed`);
      const next = { number: number + 1, contents: { ...contents, declarations: change(contents.declarations) } };
      if (await this.log.append(next)) return this.adopt(next);
      taken = next.number;
    }
  }

  private async load(): Promise<void> {
    const found = await this.log.newerThan(this.newest.number);
    if (found !== undefined) this.adopt(found);
    this.checkedAt = performance.now();
  }

  private adopt(manifest: Manifest<Contents>): void {
    if (manifest.number > this.newest.number) this.newest = manifest;
  }
}
