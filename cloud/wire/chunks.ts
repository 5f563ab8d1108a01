/** Takes exact numbers of bytes from chunks of any size. */
export class Chunks {
  private readonly next: () => Promise<{ readonly value?: Uint8Array }>;
  private rest: Uint8Array = new Uint8Array();

  /** `next` gives no value at the end. */
  constructor(next: Chunks["next"]) {
    this.next = next;
  }

  /** The result has a buffer of its own. */
  async take(length: number): Promise<Uint8Array> {
    const taken = new Uint8Array(length);
    for (let filled = 0; filled < length; ) {
      if (this.rest.length === 0) {
        const { value } = await this.next();
        if (value === undefined) throw new Error("the stream ended early");
        this.rest = value;
      }
      const part = this.rest.subarray(0, length - filled);
      taken.set(part, filled);
      filled += part.length;
      this.rest = this.rest.subarray(part.length);
    }
    return taken;
  }

  /** Bytes that follow their length as a little-endian u32. */
  async takeCounted(): Promise<Uint8Array> {
    return this.take(new DataView((await this.take(4)).buffer).getUint32(0, true));
  }
}
