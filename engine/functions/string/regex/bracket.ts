import { characterCount } from "../../../types/string/characters.ts";
import { characterSet, classSet, NEWLINE, rangeSet } from "./sets.ts";
import { codeOf, type Source } from "./source.ts";
import { type CharacterSet, Fault, fail, type Options } from "./syntax.ts";

/** POSIX's names of the ASCII characters that are not letters, in order, with alternatives after a slash. */
const NAMES = `NUL SOH STX ETX EOT ENQ ACK BEL/alert BS/backspace HT/tab LF/newline VT/vertical-tab FF/form-feed
  CR/carriage-return SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC IS4/FS IS3/GS IS2/RS IS1/US space
  exclamation-mark quotation-mark number-sign dollar-sign percent-sign ampersand apostrophe left-parenthesis
  right-parenthesis asterisk plus-sign comma hyphen/hyphen-minus period/full-stop slash/solidus zero one two three four
  five six seven eight nine colon semicolon less-than-sign equals-sign greater-than-sign question-mark commercial-at
  left-square-bracket backslash/reverse-solidus right-square-bracket circumflex/circumflex-accent underscore/low-line
  grave-accent left-brace/left-curly-bracket vertical-line right-brace/right-curly-bracket tilde DEL`.split(/\s+/);
const NAMED_CODES = Array.from({ length: 128 }, (_, code) => code).filter(
  (code) => !/[a-z]/i.test(String.fromCharCode(code)),
);

function collatingElement(name: string): number {
  if (characterCount(name) === 1) return codeOf(name);
  return NAMED_CODES[NAMES.findIndex((names) => names.split("/").includes(name))] ?? fail(Fault.collatingElement);
}

function readUntil(source: Source, closer: string): string {
  const end = source.text.indexOf(closer, source.at);
  if (end < 0) fail(Fault.brackets);
  const name = source.text.slice(source.at, end);
  source.at = end + closer.length;
  return name;
}

/** A character, which may bound a range, or a set, which may not. */
function readMember(source: Source, { flavor, ignoreCase }: Options): number | CharacterSet {
  if (source.accept("[.")) return collatingElement(readUntil(source, ".]"));
  if (source.accept("[=")) return characterSet(collatingElement(readUntil(source, "=]")), ignoreCase);
  if (source.accept("[:")) return classSet(readUntil(source, ":]"), ignoreCase);
  if (flavor !== "advanced" || !source.accept("\\")) return codeOf(source.next() ?? fail(Fault.brackets));
  const escaped = source.escape(0);
  if (escaped.kind === "character") return escaped.code;
  return escaped.kind === "set" ? escaped.has : fail(Fault.escape);
}

function seesRangeDash(source: Source): boolean {
  return source.sees("-") && !source.sees("-]");
}

function readPart(source: Source, options: Options): CharacterSet {
  const low = readMember(source, options);
  if (typeof low !== "number") return low;
  if (!seesRangeDash(source)) return characterSet(low, options.ignoreCase);
  source.next();
  const high = readMember(source, options);
  return typeof high === "number" && low <= high ? rangeSet(low, high, options.ignoreCase) : fail(Fault.range);
}

/** Reads from just after `[` to just after its `]`. */
export function readBracket(source: Source, options: Options): CharacterSet {
  const negated = source.accept("^");
  const parts = [readPart(source, options)];
  while (!source.accept("]")) parts.push(seesRangeDash(source) ? fail(Fault.range) : readPart(source, options));
  if (negated && options.newlineStops) parts.push((code) => code === NEWLINE);
  return (code) => parts.some((has) => has(code)) !== negated;
}
