// Keeps passwords out of logs, errors and pg_stat_activity. Works on any text, since a statement may not parse.

const ROLE_STATEMENT = /\b(?:create|alter)\b/i;
const ROLE_WORD = /\b(?:role|user|group)\b/i;
const PASSWORD = /\bpassword\b/i;
const PASSWORD_THEN_STRING = /\bpassword(?=\s*(?:e|u&)?['$])/i;

/** The offset after the first of each pattern in turn. */
function after(sql: string, patterns: readonly RegExp[]): number {
  let offset = 0;
  for (const pattern of patterns) {
    const match = pattern.exec(sql.slice(offset));
    if (match === null) return Infinity;
    offset += match.index + match[0].length;
  }
  return offset;
}

/** The offset from which on the text may hold a password: Infinity if it holds none. */
export function secretStart(sql: string): number {
  if (!PASSWORD.test(sql)) return Infinity;
  return Math.min(after(sql, [ROLE_STATEMENT, ROLE_WORD, PASSWORD]), after(sql, [PASSWORD_THEN_STRING]));
}

/** All that follows PASSWORD goes, since broken quoting leaves no telling where the secret ends. */
export function redactPasswords(sql: string): string {
  const start = secretStart(sql);
  return start === Infinity ? sql : `${sql.slice(0, start)} <redacted>`;
}
