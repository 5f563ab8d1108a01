// The canonical text of a path, which is also how a jsonpath value is held.
import { formatJsonb, isJsonNumber, quoteJson } from "../jsonb.ts";
import { type Accessor, type JsonPath, type Path, PRECEDENCE, SIGN_PRECEDENCE } from "./syntax.ts";

function precedenceOf(path: Path): number {
  if (path.kind === "sign") return SIGN_PRECEDENCE;
  return "op" in path ? PRECEDENCE[path.op] : Infinity;
}

function printLevels(first: number, last: number): string {
  const [from, to] = [first, last].map((level) => (level === Infinity ? "last" : level));
  if (first === 0 && last === Infinity) return "";
  return first === last ? `{${from}}` : `{${from} to ${to}}`;
}

function printAccessor(accessor: Accessor): string {
  switch (accessor.kind) {
    case "member":
      return `.${quoteJson(accessor.key)}`;
    case "anyMember":
      return ".*";
    case "anyElement":
      return "[*]";
    case "elements":
      return `[${accessor.subscripts.map(({ from, to }) => (to ? `${print(from)} to ${print(to)}` : print(from)))}]`;
    case "descendants":
      return `.**${printLevels(accessor.first, accessor.last)}`;
    case "filter":
      return `?(${print(accessor.condition)})`;
    case "method":
      return `.${accessor.name}(${accessor.args.map((arg) => (typeof arg === "string" ? quoteJson(arg) : arg))})`;
  }
}

/** Parenthesizes whatever has an operator outermost. */
function printEnclosed(path: Path): string {
  return "op" in path || path.kind === "likeRegex" ? `(${print(path)})` : print(path);
}

function printBase(base: Path): string {
  const enclosed =
    base.kind === "literal" ? isJsonNumber(base.value) : ["not", "isUnknown", "exists"].includes(base.kind);
  return enclosed ? `(${print(base)})` : printEnclosed(base);
}

function print(path: Path): string {
  const operand = (inner: Path): string =>
    precedenceOf(inner) <= precedenceOf(path) ? printEnclosed(inner) : print(inner);
  switch (path.kind) {
    case "literal":
      return formatJsonb(path.value);
    case "variable":
      return `$${quoteJson(path.name)}`;
    case "access":
      return printBase(path.base) + printAccessor(path.accessor);
    case "arithmetic":
    case "compare":
    case "logic":
      return `${operand(path.left)} ${path.op} ${operand(path.right)}`;
    case "sign":
      return path.op + operand(path.operand);
    case "not":
      return `!(${print(path.operand)})`;
    case "isUnknown":
      return `(${print(path.operand)}) is unknown`;
    case "exists":
      return `exists (${print(path.operand)})`;
    case "likeRegex":
      return `${operand(path.operand)} like_regex ${quoteJson(path.pattern)}${path.flags && ` flag "${path.flags}"`}`;
    default:
      return path.kind;
  }
}

export function printPath({ strict, root }: JsonPath): string {
  return (strict ? "strict " : "") + printEnclosed(root);
}
