import { type SqlError, SqlState } from "../../errors.ts";
import { errorAt } from "../error.ts";
import { type Group, type Item, isGroup, type Token } from "./tokens.ts";

/** Reads the items of one level of brackets. */
export class Cursor {
  private readonly items: readonly Item[];
  /** What follows the last item. With no text, it is the end of the input. */
  private readonly after: Token;
  private position = 0;

  constructor(items: readonly Item[], after: Token) {
    this.items = items;
    this.after = after;
  }

  get done(): boolean {
    return this.position >= this.items.length;
  }

  /** Where the next item starts, or would. */
  get here(): Token {
    return this.peek() ?? this.after;
  }

  /** A negative distance looks back. */
  peek(distance = 0): Item | undefined {
    return this.items[this.position + distance];
  }

  /** Whether these words, separated by spaces, come next. */
  at(words: string): boolean {
    if (!words.startsWith(this.peek()?.word || "\0")) return false;
    return words.split(" ").every((word, distance) => this.peek(distance)?.word === word);
  }

  atAny(phrases: readonly string[]): boolean {
    return phrases.some((words) => this.at(words));
  }

  next(): Item {
    if (this.done) throw this.unexpected();
    return this.items[this.position++];
  }

  /** Passes the words, if they come next. */
  accept(words: string): boolean {
    const found = this.at(words);
    if (found) this.position += words.split(" ").length;
    return found;
  }

  expect(words: string): void {
    for (const word of words.split(" ")) if (!this.accept(word)) throw this.unexpected();
  }

  expectKind(kind: Token["kind"]): Token {
    if (this.peek()?.kind !== kind) throw this.unexpected();
    return this.next();
  }

  /** Round brackets with something in them. */
  expectGroup(): Group {
    const group = this.peek();
    if (!isGroup(group) || group.word !== "(") throw this.unexpected();
    if (group.close === undefined) throw new Cursor([], this.after).unexpected();
    if (group.items.length === 0) throw this.inside(group).unexpected();
    this.position++;
    return group;
  }

  expectEnd(): void {
    if (!this.done) throw this.unexpected();
  }

  inside(group: Group): Cursor {
    return new Cursor(group.items, group.close ?? this.after);
  }

  /** The items up to where `ends` holds, which must not be at once. */
  until(ends: (cursor: Cursor) => boolean): Cursor {
    const start = this.position;
    while (!this.done && !ends(this)) this.position++;
    if (this.position === start) throw this.unexpected();
    return new Cursor(this.items.slice(start, this.position), this.here);
  }

  /** A second cursor at the same place, to look ahead with. */
  fork(): Cursor {
    const fork = new Cursor(this.items, this.after);
    fork.position = this.position;
    return fork;
  }

  unexpected(hint?: string): SqlError {
    const { text, start } = this.here;
    const place = text === "" ? "at end of input" : `at or near "${text}"`;
    return errorAt(start, SqlState.syntaxError, `syntax error ${place}`, { hint });
  }
}
