/** A queue between a producer that pushes and one consumer that iterates. */
export class Channel<T> implements AsyncIterable<T> {
  private readonly items: T[] = [];
  private readonly onTaken: (item: T) => void;
  private ending: { readonly error: unknown } | "done" | undefined;
  private wake: (() => void) | undefined;

  /** `onTaken` is how the producer learns that there is room. */
  constructor(onTaken: (item: T) => void) {
    this.onTaken = onTaken;
  }

  push(item: T): void {
    if (this.ending !== undefined) return;
    this.items.push(item);
    this.wake?.();
  }

  end(): void {
    this.ending ??= "done";
    this.wake?.();
  }

  /** The consumer gets the error after what is queued. */
  fail(error: unknown): void {
    this.ending ??= { error };
    this.wake?.();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<T> {
    for (;;) {
      if (this.items.length > 0) {
        const item = this.items.shift() as T;
        this.onTaken(item);
        yield item;
      } else if (this.ending === undefined) {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
      } else if (this.ending === "done") {
        return;
      } else {
        throw this.ending.error;
      }
    }
  }
}

/** Holds a producer back while too many of its bytes are unread. */
export class SendWindow {
  private room: number;
  private wake: (() => void) | undefined;

  constructor(bytes: number) {
    this.room = bytes;
  }

  /** Counts bytes as sent, and resolves when more may be. */
  async spend(bytes: number): Promise<void> {
    this.room -= bytes;
    while (this.room <= 0) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }

  /** Infinity lets the producer go for good. */
  refund(bytes: number): void {
    this.room += bytes;
    this.wake?.();
  }
}
