import { notSupported, SqlError, SqlState } from "../../../errors.ts";
import { negateDecimal } from "../../number/decimal.ts";
import { parseNumeric } from "../../number/input.ts";
import type { Decimal } from "../../value.ts";
import { isJsonNumber } from "../jsonb.ts";
import { checkJsonDepth } from "../parser.ts";
import {
  type Accessor,
  type Arithmetic,
  type Comparison,
  isPredicate,
  type JsonPath,
  METHOD_ARGUMENTS_MAX,
  type MethodName,
  type Path,
  PRECEDENCE,
  type Predicate,
  SIGN_PRECEDENCE,
  type Subscript,
} from "./syntax.ts";
import { pathSyntaxError, type Token, tokenize } from "./tokens.ts";

const CONSTANTS = new Map([
  ["null", null],
  ["true", true],
  ["false", false],
]);
const REGEX_FLAGS = [..."ismxq"];

/** Each flag once, in a fixed order. */
function checkedFlags(flags: string): string {
  const unknown = [...flags].find((flag) => !REGEX_FLAGS.includes(flag));
  if (unknown !== undefined) {
    const detail = `Unrecognized flag character "${unknown}" in LIKE_REGEX predicate.`;
    throw new SqlError(SqlState.syntaxError, "invalid input syntax for type jsonpath", { detail });
  }
  if (flags.includes("x") && !flags.includes("q")) throw notSupported('XQuery "x" flag (expanded regular expressions)');
  return REGEX_FLAGS.filter((flag) => flags.includes(flag)).join("");
}

class PathParser {
  private readonly tokens: readonly Token[];
  private at = 0;
  private depth = 0;
  private filters = 0;
  private subscripts = 0;

  constructor(tokens: readonly Token[]) {
    this.tokens = tokens;
  }

  read(): JsonPath {
    const strict = !this.accept("lax") && this.accept("strict");
    const root = this.binary(0);
    this.take("end");
    return { strict, root };
  }

  private get token(): Token {
    return this.tokens[this.at];
  }

  private fail(): never {
    throw pathSyntaxError("syntax error", this.token.spelling);
  }

  /** A symbol, or a keyword in any case. */
  private accept(text: string): boolean {
    const { kind, value } = this.token;
    const seen = (kind === "symbol" || kind === "word") && value.toLowerCase() === text;
    if (seen) this.at++;
    return seen;
  }

  private expect(text: string): void {
    if (!this.accept(text)) this.fail();
  }

  private take(...kinds: Token["kind"][]): string {
    return kinds.includes(this.token.kind) ? this.tokens[this.at++].value : this.fail();
  }

  private closed<T>(inner: T, closer = ")"): T {
    this.expect(closer);
    return inner;
  }

  private asPredicate(path: Path): Predicate {
    return isPredicate(path) ? path : this.fail();
  }

  private asValue(path: Path): Path {
    return isPredicate(path) ? this.fail() : path;
  }

  private value(precedence: number = PRECEDENCE["+"]): Path {
    return this.asValue(this.binary(precedence));
  }

  /** Takes operators that bind at least as tightly as `least`. */
  private binary(least: number): Path {
    checkJsonDepth(++this.depth);
    let left = this.unary();
    for (let longer = this.extended(left, least); longer !== undefined; longer = this.extended(left, least))
      left = longer;
    this.depth--;
    return left;
  }

  private extended(left: Path, least: number): Path | undefined {
    const { kind, value } = this.token;
    if (kind === "word") return least <= PRECEDENCE["=="] && !isPredicate(left) ? this.stringTest(left) : undefined;
    const op = value as keyof typeof PRECEDENCE;
    if (kind !== "symbol" || !(PRECEDENCE[op] >= least)) return undefined;
    const isLogic = op === "&&" || op === "||";
    if (isLogic !== isPredicate(left)) this.fail();
    this.at++;
    const right = this.binary(PRECEDENCE[op] + 1);
    if (isLogic) return { kind: "logic", op, left: left as Predicate, right: this.asPredicate(right) };
    return PRECEDENCE[op] === PRECEDENCE["=="]
      ? { kind: "compare", op: op as Comparison, left, right: this.asValue(right) }
      : { kind: "arithmetic", op: op as Arithmetic, left, right: this.asValue(right) };
  }

  private stringTest(operand: Path): Predicate | undefined {
    if (this.accept("like_regex")) {
      const pattern = this.take("string");
      return {
        kind: "likeRegex",
        operand,
        pattern,
        flags: this.accept("flag") ? checkedFlags(this.take("string")) : "",
      };
    }
    if (!this.accept("starts")) return undefined;
    this.expect("with");
    if (this.token.kind !== "string" && this.token.kind !== "variable") this.fail();
    return { kind: "compare", op: "starts with", left: operand, right: this.primary() };
  }

  private unary(): Path {
    if (this.accept("!")) return { kind: "not", operand: this.exists() ?? this.parenthesizedPredicate() };
    const op = (["+", "-"] as const).find((sign) => this.accept(sign));
    if (op === undefined) return this.exists() ?? this.accessed(this.primary());
    const operand = this.value(SIGN_PRECEDENCE);
    if (operand.kind !== "literal" || !isJsonNumber(operand.value)) return { kind: "sign", op, operand };
    return op === "+" ? operand : { kind: "literal", value: negateDecimal(operand.value) };
  }

  private exists(): Predicate | undefined {
    if (!this.accept("exists")) return undefined;
    this.expect("(");
    return { kind: "exists", operand: this.closed(this.value()) };
  }

  private parenthesizedPredicate(): Predicate {
    this.expect("(");
    return this.closed(this.asPredicate(this.binary(0)));
  }

  private primary(): Path {
    const { kind, value } = this.token;
    if (kind === "string") return { kind: "literal", value: this.take(kind) };
    if (kind === "number") return { kind: "literal", value: parseNumeric(this.take(kind)) as Decimal };
    if (kind === "variable") return { kind, name: this.take(kind) };
    if (CONSTANTS.has(value)) return { kind: "literal", value: CONSTANTS.get(this.take("word")) ?? null };
    if (this.accept("$")) return { kind: "$" };
    if (this.accept("@")) {
      if (this.filters > 0) return { kind: "@" };
      throw new SqlError(SqlState.syntaxError, "@ is not allowed in root expressions");
    }
    if (this.accept("last")) {
      if (this.subscripts > 0) return { kind: "last" };
      throw new SqlError(SqlState.syntaxError, "LAST is allowed only in array subscripts");
    }
    this.expect("(");
    const inner = this.closed(this.binary(0));
    return isPredicate(inner) && this.accept("is")
      ? this.closed({ kind: "isUnknown", operand: inner }, "unknown")
      : inner;
  }

  private accessed(start: Path): Path {
    let base = start;
    for (let accessor = this.accessor(); accessor !== undefined; accessor = this.accessor())
      base = { kind: "access", base, accessor };
    return base;
  }

  private accessor(): Accessor | undefined {
    if (this.accept("[")) return this.closed(this.accept("*") ? { kind: "anyElement" } : this.elements(), "]");
    if (this.accept("?")) {
      this.filters++;
      const condition = this.parenthesizedPredicate();
      this.filters--;
      return { kind: "filter", condition };
    }
    if (!this.accept(".")) return undefined;
    if (this.accept("*")) return { kind: "anyMember" };
    if (this.accept("**")) return this.descendants();
    const name = this.token.spelling.toLowerCase();
    const key = this.take("word", "string");
    return Object.hasOwn(METHOD_ARGUMENTS_MAX, name) && this.accept("(")
      ? this.method(name as MethodName)
      : { kind: "member", key };
  }

  private elements(): Accessor {
    const subscripts: Subscript[] = [];
    this.subscripts++;
    do subscripts.push({ from: this.value(), to: this.accept("to") ? this.value() : undefined });
    while (this.accept(","));
    this.subscripts--;
    return { kind: "elements", subscripts };
  }

  private integer(): number {
    if (!/^0x|^[^.e]+$/i.test(this.token.value)) this.fail();
    return Number(this.take("number").replaceAll("_", ""));
  }

  private descendants(): Accessor {
    if (!this.accept("{")) return { kind: "descendants", first: 0, last: Infinity };
    const level = (): number => (this.accept("last") ? Infinity : this.integer());
    const first = level();
    return this.closed({ kind: "descendants", first, last: this.accept("to") ? level() : first }, "}");
  }

  private methodArgument(name: MethodName): string | number {
    if (name === "datetime") return this.take("string");
    const sign = name === "decimal" && ["+", "-"].find((each) => this.accept(each));
    return sign === "-" ? 0 - this.integer() : this.integer();
  }

  private method(name: MethodName): Accessor {
    const args: (string | number)[] = [];
    while (!this.accept(")")) {
      if (args.length === METHOD_ARGUMENTS_MAX[name]) this.fail();
      if (args.length > 0) this.expect(",");
      args.push(this.methodArgument(name));
    }
    return { kind: "method", name, args };
  }
}

export function parsePath(text: string): JsonPath {
  const tokens = tokenize(text);
  if (tokens.length > 1) return new PathParser(tokens).read();
  throw new SqlError(SqlState.invalidTextRepresentation, `invalid input syntax for type jsonpath: "${text}"`);
}
