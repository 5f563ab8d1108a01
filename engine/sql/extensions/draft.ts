// The text that Postgres's parser is given in place of the user's, and the way back from its positions.
import type { Node } from "libpg-query";
import { encodeUtf8 } from "../../types/bytes.ts";
import type { Cursor } from "./cursor.ts";
import { type Group, type Item, isGroup, type Token } from "./tokens.ts";

/** Makes the fields that an extension adds to a node, from the arguments of its marker. */
type Lift = (args: readonly Node[]) => object;

/** Writes the items of a cursor, with the extensions of any subquery among them. */
export type WriteItems = (cursor: Cursor) => void;

interface Piece {
  readonly text: string;
  /** In bytes of the draft. */
  readonly start: number;
  readonly origin: Token;
}

export class Draft {
  /** By the name of their marker. */
  readonly lifts = new Map<string, Lift>();
  /** Whether it is more than a copy. */
  changed = false;
  private readonly pieces: Piece[] = [];
  private length = 0;

  get text(): string {
    return this.pieces.map(({ text }) => text).join(" ");
  }

  copy(item: Item): void {
    if (!isGroup(item)) this.add(item.text, item);
    else this.enclose(item, () => item.items.forEach(this.copy, this));
  }

  /** Copies the brackets, and leaves what is between them to `fill`. */
  enclose(group: Group, fill: () => void): void {
    this.add(group.text, group);
    fill();
    if (group.close) this.copy(group.close);
  }

  /** Text of our own. An error in it is reported at `origin`. */
  write(text: string, origin: Token): void {
    this.changed = true;
    this.add(text, origin);
  }

  /** A quoted name that stands in the tree for what `lift` makes. */
  marker(lift: Lift): string {
    const name = `(extension ${this.lifts.size})`;
    this.lifts.set(name, lift);
    return `"${name}"`;
  }

  /** Writes a call of a marker. Each of `operands` holds one or more arguments. */
  call(origin: Token, operands: readonly Cursor[], write: WriteItems, lift: Lift): void {
    this.write(`${this.marker(lift)}(`, origin);
    for (const operand of operands) {
      write(operand);
      if (operand !== operands.at(-1)) this.write(",", operand.here);
    }
    this.write(")", operands.at(-1)?.here ?? origin);
  }

  /** The user's token that a byte of the draft comes from. */
  originAt(offset: number): Token {
    return this.pieceAt(offset).origin;
  }

  /** A byte offset in the user's text, for one in the draft. */
  locate(offset: number): number {
    const { text, start, origin } = this.pieceAt(offset);
    if (offset >= start + encodeUtf8(text).length) return origin.end;
    return text === origin.text ? origin.start + offset - start : origin.start;
  }

  private pieceAt(offset: number): Piece {
    let [low, high] = [0, this.pieces.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.pieces[middle].start <= offset) low = middle;
      else high = middle - 1;
    }
    return this.pieces[low];
  }

  private add(text: string, origin: Token): void {
    this.pieces.push({ text, start: this.length, origin });
    this.length += encodeUtf8(text).length + 1;
  }
}
