function wordsOf(name: string): string[] {
  return name.toLowerCase().split(/[^\p{L}\p{N}]+/u);
}

/** For a name that was not found, if it may have been meant as one of `names` that needs quotes. */
export function quotingHint(written: string, names: readonly string[]): string | undefined {
  const others = names.filter((name) => name !== written);
  const advise = (name: string, what: string): string =>
    `Perhaps you meant "${name.replaceAll('"', '""')}": names keep their ${what} only in double quotes.`;
  const cased = others.find((name) => name.toLowerCase() === written.toLowerCase());
  if (cased !== undefined) return advise(cased, "case");
  const joined = wordsOf(written).join("");
  // Unquoted, `Unit Price` is the name `unit` with an alias.
  const isMeant = (words: string[]): boolean => words.join("") === joined || words[0] === joined;
  const spaced = others.find((name) => /[^\p{L}\p{N}_]/u.test(name) && joined !== "" && isMeant(wordsOf(name)));
  return spaced && advise(spaced, "spaces and punctuation");
}
