// Reads Postgres's advanced regular expressions, and POSIX's extended and basic ones.
import { readBracket } from "./bracket.ts";
import { characterSet, NEWLINE } from "./sets.ts";
import { codeOf, Source } from "./source.ts";
import { Constraint, Fault, fail, type Group, type Node, OPTION_LETTERS, type Options, type Repeat } from "./syntax.ts";

export interface Pattern {
  readonly root: Node;
  readonly groups: number;
  readonly ignoreCase: boolean;
}

const COUNT_MAX = 255;
const IGNORED_WHEN_EXPANDED = /(?:\p{White_Space}|#[^\n]*)*/uy;
const COMMENT = /\(\?#[^)]*\)?/y;

/** Applies a leading `***=`, `***:` or `(?letters)`. */
function readPrefixes(source: Source, given: Options): Options {
  if (given.flavor === "literal") return given;
  if (source.accept("***?")) fail(Fault.director);
  if (source.accept("***=")) return { ...given, flavor: "literal" };
  if (source.sees("***") && source.text.length > 3 && !source.sees("***:")) fail(Fault.quantifier);
  let options: Options = source.accept("***:") ? { ...given, flavor: "advanced" } : given;
  const embedded = options.flavor === "advanced" && source.match(/\(\?\p{Alphabetic}+/uy);
  if (!embedded) return options;
  for (const letter of embedded.slice(2)) options = { ...options, ...(OPTION_LETTERS[letter] ?? fail(Fault.option)) };
  return source.accept(")") ? options : fail(Fault.option);
}

function constraint(holds: Constraint): Node {
  return { kind: "constraint", holds };
}

class Parser {
  private readonly source: Source;
  private readonly options: Options;
  private readonly basic: boolean;
  private readonly advanced: boolean;
  /** What basic expressions put before parentheses and braces. */
  private readonly mark: string;
  /** By number less one. A group is undefined while it is open. */
  private readonly groups: (Group | undefined)[] = [];
  private depth = 0;
  private lookDepth = 0;

  constructor(source: Source, options: Options) {
    this.source = source;
    this.options = options;
    this.basic = options.flavor === "basic";
    this.advanced = options.flavor === "advanced";
    this.mark = this.basic ? "\\" : "";
  }

  pattern(): Pattern {
    const { flavor, ignoreCase } = this.options;
    const root = flavor === "literal" ? this.literalText() : this.choice();
    return this.source.done ? { root, groups: this.groups.length, ignoreCase } : fail(Fault.parentheses);
  }

  private literalText(): Node {
    const items: Node[] = [];
    while (!this.source.done) items.push(this.literal(codeOf(this.source.next() as string)));
    return { kind: "sequence", items };
  }

  private literal(code: number): Node {
    return { kind: "set", has: characterSet(code, this.options.ignoreCase) };
  }

  private skipSpace(): void {
    if (this.options.expanded) this.source.match(IGNORED_WHEN_EXPANDED);
  }

  private skipIgnored(): void {
    do this.skipSpace();
    while (this.advanced && this.source.match(COMMENT));
  }

  private choice(): Node {
    const items = [this.branch()];
    while (this.source.accept("|")) items.push(this.branch());
    return items.length === 1 ? items[0] : { kind: "choice", items };
  }

  private endsBranch(): boolean {
    this.skipIgnored();
    if (this.source.done || (!this.basic && this.source.sees("|"))) return true;
    // POSIX makes a stray parenthesis an ordinary character in extended expressions.
    return this.source.sees(`${this.mark})`) && (this.depth > 0 || this.options.flavor !== "extended");
  }

  private branch(): Node {
    const items: Node[] = [];
    while (!this.endsBranch()) {
      const atom = this.atom(items);
      items.push(atom.kind === "constraint" || atom.kind === "look" ? atom : this.quantified(atom));
    }
    return { kind: "sequence", items };
  }

  private atom(before: readonly Node[]): Node {
    const { source, options } = this;
    const starIsPlain = this.basic && source.sees("*") && (before.length === 0 || source.text[source.at - 1] === "^");
    if (!starIsPlain && this.acceptQuantifier() !== undefined) fail(Fault.quantifier);
    if (source.accept(`${this.mark}(`)) return this.parenthesized();
    if (source.accept("[[:<:]]")) return constraint(Constraint.wordStart);
    if (source.accept("[[:>:]]")) return constraint(Constraint.wordEnd);
    const character = source.next() as string;
    if (character === "[") return { kind: "set", has: readBracket(source, options) };
    if (character === "\\") return this.escape();
    if (character === ".") return { kind: "set", has: (code) => code !== NEWLINE || !options.newlineStops };
    if (character === "^" && (!this.basic || before.length === 0)) {
      return constraint(options.newlineAnchors ? Constraint.lineStart : Constraint.textStart);
    }
    if (character === "$" && (!this.basic || this.endsBranch())) {
      return constraint(options.newlineAnchors ? Constraint.lineEnd : Constraint.textEnd);
    }
    return this.literal(codeOf(character));
  }

  private escape(): Node {
    if (this.advanced) {
      const escaped = this.source.escape(this.groups.length);
      if (escaped.kind === "character") return this.literal(escaped.code);
      return escaped.kind === "backReference" ? this.backReference(escaped.number) : escaped;
    }
    const character = this.source.next() ?? fail(Fault.escape);
    if (this.basic && character === "<") return constraint(Constraint.wordStart);
    if (this.basic && character === ">") return constraint(Constraint.wordEnd);
    return this.basic && /[1-9]/.test(character)
      ? this.backReference(Number(character))
      : this.literal(codeOf(character));
  }

  private backReference(number: number): Node {
    const group = this.groups[number - 1];
    return group !== undefined && this.lookDepth === 0 ? { kind: "backReference", group } : fail(Fault.backReference);
  }

  private enclosed(): Node {
    this.depth++;
    const item = this.choice();
    this.depth--;
    return this.source.accept(`${this.mark})`) ? item : fail(Fault.parentheses);
  }

  private parenthesized(): Node {
    const special =
      this.advanced && this.source.accept("?") && (this.source.match(/:|<?[=!]/y) ?? fail(Fault.quantifier));
    if (special && special !== ":") {
      this.lookDepth++;
      const item = this.enclosed();
      this.lookDepth--;
      return { kind: "look", item, behind: special.startsWith("<"), negated: special.endsWith("!") };
    }
    if (special || this.lookDepth > 0) return this.enclosed();
    const number = this.groups.push(undefined);
    const group: Group = { kind: "group", number, item: this.enclosed() };
    this.groups[number - 1] = group;
    return group;
  }

  /** In all but basic expressions, a brace that no digit follows is an ordinary character. */
  private acceptQuantifier(): string | undefined {
    const { source } = this;
    const symbol = source.match(this.basic ? /\*|\\\{/y : /[*+?]/y);
    if (symbol !== undefined || this.basic) return symbol;
    const start = source.at;
    if (!source.accept("{")) return undefined;
    this.skipSpace();
    if (source.match(/(?=\d)/y) !== undefined) return "{";
    source.at = start;
    return undefined;
  }

  private count(): number | undefined {
    this.skipSpace();
    const digits = this.source.match(/\d+/y);
    this.skipSpace();
    if (this.source.done) fail(Fault.braces);
    if (Number(digits) > COUNT_MAX) fail(Fault.count);
    return digits === undefined ? undefined : Number(digits);
  }

  private bounds(symbol: string): Pick<Repeat, "min" | "max"> & { readonly exact?: boolean } {
    if (!symbol.endsWith("{")) return { min: symbol === "+" ? 1 : 0, max: symbol === "?" ? 1 : Infinity };
    const min = this.count() ?? 0;
    const exact = !this.source.accept(",");
    const max = exact ? min : (this.count() ?? Infinity);
    return min <= max && this.source.accept(`${this.mark}}`) ? { min, max, exact } : fail(Fault.count);
  }

  private quantified(item: Node): Node {
    this.skipIgnored();
    const symbol = this.acceptQuantifier();
    if (symbol === undefined) return item;
    const { min, max, exact } = this.bounds(symbol);
    const preference = this.advanced && this.source.accept("?") ? "shorter" : "longer";
    if (max === 0) return { kind: "sequence", items: [] };
    return { kind: "repeat", item, min, max, preference: exact ? undefined : preference };
  }
}

export function parsePattern(text: string, options: Options): Pattern {
  const source = new Source(text);
  return new Parser(source, readPrefixes(source, options)).pattern();
}
