// Lists of row ids, packed as runs of consecutive ids. The bytes are stored: see docs/store.md.

/** For each run two varints: its distance from the end of the run before, zigzag-coded, and its length. */
export type RowList = Uint8Array;

const VARINT_BYTES_MAX = 8;

export class RowListBuilder {
  private bytes = new Uint8Array(32);
  private length = 0;
  private written = 0;
  private start = 0;
  private end = 0;

  add(first: number, count = 1): void {
    if (first !== this.end) {
      this.closeRun();
      this.start = first;
    }
    this.end = first + count;
  }

  finish(): RowList {
    this.closeRun();
    return this.bytes.slice(0, this.length);
  }

  private closeRun(): void {
    if (this.end === this.start) return;
    if (this.length + 2 * VARINT_BYTES_MAX > this.bytes.length) {
      const grown = new Uint8Array(this.bytes.length * 2);
      grown.set(this.bytes);
      this.bytes = grown;
    }
    const distance = this.start - this.written;
    this.put(distance < 0 ? -2 * distance - 1 : 2 * distance);
    this.put(this.end - this.start);
    this.written = this.start = this.end;
  }

  private put(value: number): void {
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.bytes[this.length++] = (rest % 128) + 128;
    this.bytes[this.length++] = rest;
  }
}

export function forEachRun(list: RowList, visit: (first: number, count: number) => void): void {
  let at = 0;
  const take = (): number => {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = list[at++];
      value += (byte & 127) * weight;
      if (!(byte >= 128)) return value;
    }
  };
  for (let end = 0; at < list.length; ) {
    const distance = take();
    const first = end + (distance % 2 === 0 ? distance / 2 : -(distance + 1) / 2);
    const count = take();
    visit(first, count);
    end = first + count;
  }
}

export function buildRowList(fill: (builder: RowListBuilder) => void): RowList {
  const builder = new RowListBuilder();
  fill(builder);
  return builder.finish();
}

export function joinRowLists(lists: readonly RowList[]): RowList {
  if (lists.length === 1) return lists[0];
  return buildRowList((all) => {
    for (const list of lists) forEachRun(list, (first, count) => all.add(first, count));
  });
}
