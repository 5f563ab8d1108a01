/** Lets a bounded number of pieces of work be under way at once, and keeps the first failure for whoever waits. */
export class Concurrently {
  private readonly limit: number;
  private readonly running = new Set<Promise<void>>();
  private readonly failures: unknown[] = [];

  constructor(limit: number) {
    this.limit = limit;
  }

  /** Resolves once `work` has begun; if it is to run `alone`, once it has ended. */
  async start(work: () => Promise<unknown>, alone = false): Promise<void> {
    while (this.running.size >= (alone ? 1 : this.limit)) await Promise.race(this.running);
    const done: Promise<void> = work()
      .catch((error: unknown) => this.failures.push(error))
      .then(() => void this.running.delete(done));
    this.running.add(done);
    if (alone) await done;
  }

  /** Waits for all that has begun, and then raises the first failure. */
  async finish(): Promise<void> {
    await Promise.all(this.running);
    if (this.failures.length > 0) throw this.failures[0];
  }
}
