// The text form of arrays, with elements as text.
import { SqlError, SqlState } from "../../errors.ts";
import { ARRAY_DIMENSIONS_MAX } from "../../limits.ts";
import { isSpace } from "../string/characters.ts";
import { BOUND_LIMIT, type Dimension, nest, spellBounds } from "./shape.ts";

const NEEDS_QUOTES = /^$|^null$|["\\{}, \t-\r]/i;
const BOUND = /[+-]?\d+/y;

export function spellArray(dimensions: readonly Dimension[], elements: readonly (string | null)[]): string {
  const items = elements.map((text) => {
    if (text === null) return "NULL";
    return NEEDS_QUOTES.test(text) ? `"${text.replace(/["\\]/g, "\\$&")}"` : text;
  });
  const contents = nest(dimensions, items, (parts) => `{${parts.join(",")}}`);
  return dimensions.every(({ lowerBound }) => lowerBound === 1) ? contents : `${spellBounds(dimensions)}=${contents}`;
}

function tooManyDimensions(): SqlError {
  const message = `number of array dimensions exceeds the maximum allowed (${ARRAY_DIMENSIONS_MAX})`;
  return new SqlError(SqlState.programLimitExceeded, message);
}

class ArrayLiteral {
  private readonly text: string;
  private readonly onElement: (text: string | null) => void;
  private at = 0;
  private readonly declared: Dimension[] = [];
  /** The length of each level, once it is known. */
  private lengths: number[] = [];
  /** The deepest level seen; once `frozen`, the level of every element. */
  private depth = 0;
  private frozen = false;

  constructor(text: string, onElement: (text: string | null) => void) {
    this.text = text;
    this.onElement = onElement;
  }

  read(): Dimension[] {
    while (this.accept("[")) this.readDimension();
    if (this.declared.length > 0) {
      if (!this.accept("=")) this.fail('Missing "=" after array dimensions.');
      if (!this.accept("{")) this.fail('Array contents must start with "{".');
      this.lengths = this.declared.map(({ length }) => length);
      this.depth = this.declared.length;
      this.frozen = true;
    } else if (!this.accept("{")) {
      this.fail('Array value must start with "{" or dimension information.');
    }
    this.readLevel(1);
    if (this.peek() !== undefined) this.fail("Junk after closing right brace.");
    return this.lengths.map((length, index) => this.declared[index] ?? { length, lowerBound: 1 });
  }

  private fail(detail: string): never {
    throw new SqlError(SqlState.invalidTextRepresentation, `malformed array literal: "${this.text}"`, { detail });
  }

  private failShape(): never {
    this.fail(
      this.declared.length > 0
        ? "Specified array dimensions do not match array contents."
        : "Multidimensional arrays must have sub-arrays with matching dimensions.",
    );
  }

  private peek(): string | undefined {
    while (isSpace(this.text[this.at])) this.at++;
    return this.text[this.at];
  }

  private accept(symbol: string): boolean {
    if (this.peek() !== symbol) return false;
    this.at++;
    return true;
  }

  private next(): string {
    return this.text[this.at++] ?? this.fail("Unexpected end of input.");
  }

  private readBound(missing: string): number {
    BOUND.lastIndex = this.at;
    const [digits] = BOUND.exec(this.text) ?? this.fail(missing);
    this.at += digits.length;
    const bound = Number(digits);
    if (bound === (bound | 0)) return bound | 0;
    throw new SqlError(SqlState.programLimitExceeded, "array bound is out of integer range");
  }

  private readDimension(): void {
    if (this.declared.length === ARRAY_DIMENSIONS_MAX) throw tooManyDimensions();
    let lowerBound = 1;
    let upper = this.readBound('"[" must introduce explicitly-specified array dimensions.');
    if (this.text[this.at] === ":") {
      this.at++;
      lowerBound = upper;
      upper = this.readBound("Missing array dimension value.");
    }
    if (this.text[this.at++] !== "]") this.fail('Missing "]" after array dimensions.');
    if (upper < lowerBound)
      throw new SqlError(SqlState.arraySubscriptError, "upper bound cannot be less than lower bound");
    if (upper === BOUND_LIMIT)
      throw new SqlError(SqlState.programLimitExceeded, `array upper bound is too large: ${upper}`);
    this.declared.push({ length: upper - lowerBound + 1, lowerBound });
  }

  /** Reads from just after an opening brace to just after its partner. */
  private readLevel(level: number): void {
    if (level > ARRAY_DIMENSIONS_MAX) throw tooManyDimensions();
    if (level > this.depth && this.frozen) this.failShape();
    this.depth = Math.max(this.depth, level);
    let count = 0;
    if (this.peek() !== "}") {
      do {
        this.readItem(level);
        count++;
      } while (this.accept(","));
    }
    if (!this.accept("}")) {
      if (this.peek() === "{") this.fail('Unexpected "{" character.');
      this.readElement();
      this.fail("Unexpected array element.");
    }
    this.lengths[level - 1] ??= count;
    if (this.lengths[level - 1] !== count) this.failShape();
  }

  private readItem(level: number): void {
    const first = this.peek();
    if (first === "," || first === "}") this.fail(`Unexpected "${first}" character.`);
    if (this.accept("{")) {
      this.readLevel(level + 1);
      return;
    }
    this.onElement(this.readElement());
    this.frozen = true;
    if (level !== this.depth) this.failShape();
  }

  private readElement(): string | null {
    return this.accept('"') ? this.readQuoted() : this.readBare();
  }

  private readQuoted(): string {
    let element = "";
    for (let next = this.next(); next !== '"'; next = this.next()) element += next === "\\" ? this.next() : next;
    if (!",{}".includes(this.peek() ?? this.next())) this.fail("Incorrectly quoted array element.");
    return element;
  }

  private readBare(): string | null {
    let element = "";
    let significant = 0;
    let escaped = false;
    for (let next = this.next(); next !== "," && next !== "}"; next = this.next()) {
      if (next === "{") this.fail('Unexpected "{" character.');
      if (next === '"') this.fail("Incorrectly quoted array element.");
      escaped ||= next === "\\";
      element += next === "\\" ? this.next() : next;
      if (!isSpace(next)) significant = element.length;
    }
    this.at--;
    element = element.slice(0, significant);
    return !escaped && /^null$/i.test(element) ? null : element;
  }
}

/** Hands over the elements in order, so that a bad one is reported before a later fault of syntax. */
export function readArray(text: string, onElement: (text: string | null) => void): Dimension[] {
  return new ArrayLiteral(text, onElement).read();
}
