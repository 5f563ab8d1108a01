import fc from "fast-check";
import { expect, test } from "vitest";
import { PATTERN_STEPS_MAX } from "../../../limits.ts";
import { Subject } from "../budget.ts";
import { Automaton } from "./automaton.ts";
import { parsePattern } from "./parser.ts";
import { compileRegex } from "./regex.ts";
import { DEFAULT_OPTIONS } from "./syntax.ts";

/** Patterns that mean the same to JavaScript, as far as whether and where a match starts. */
const { pattern: PATTERN } = fc.letrec<{ pattern: string }>((tie) => ({
  pattern: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom("a", "b", ".", "[^a]", "😀", "^", "$"),
    fc.tuple(tie("pattern"), tie("pattern")).map(([a, b]) => a + b),
    fc.tuple(tie("pattern"), tie("pattern")).map(([a, b]) => `(${a}|${b})`),
    fc.tuple(tie("pattern"), fc.constantFrom("*", "+?", "?", "{2}", "{1,2}")).map(([a, times]) => `(${a})${times}`),
    fc.tuple(fc.constantFrom("=", "!", "<=", "<!"), tie("pattern")).map(([kind, a]) => `(?${kind}${a})a`),
  ),
}));

test("finds the same first position as a backtracking matcher", () => {
  const texts = fc.string({ unit: fc.constantFrom("a", "b", "c", "😀"), maxLength: 8 });
  fc.assert(
    fc.property(PATTERN, texts, (pattern, text) => {
      const regex = compileRegex(pattern);
      const start = text.search(new RegExp(pattern, "u"));
      expect(regex.test(text)).toBe(start >= 0);
      expect(regex.matches(text, 0, true).next().value?.start ?? -1).toBe(start);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("stays right when it has more states than it keeps", () => {
  const text = fc.sample(fc.constantFrom("a", "b"), { seed: 1, numRuns: 10_000 }).join("");
  const regex = compileRegex("a.{13}$");
  expect([regex.test(`${text}a${"b".repeat(13)}`), regex.test(text + "b".repeat(14))]).toEqual([true, false]);
});

test("spends its budget on work that is not linear, and only on that", () => {
  const matchesEarly = (pattern: string): boolean => {
    const subject = new Subject("a".repeat(2000), "regular expression");
    subject.spend(PATTERN_STEPS_MAX);
    return new Automaton(parsePattern(pattern, DEFAULT_OPTIONS).root, "forward").matchesAt(subject, 0);
  };
  expect(matchesEarly("(a+)+b")).toBe(false);
  expect(() => matchesEarly("(a(?!.*b))*b")).toThrow(expect.objectContaining({ code: "54001" }));
});
