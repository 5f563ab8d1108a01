/** Lets only so many pieces of work run at a time, first come first served. */
export class Gate {
  private readonly width: number;
  private readonly waiting: (() => void)[] = [];
  running = 0;

  constructor(width: number) {
    this.width = width;
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.running < this.width) this.running++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.waiting.shift();
      if (next === undefined) this.running--;
      else next();
    }
  }
}
