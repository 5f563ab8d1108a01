import { expect, test } from "vitest";
import { redactPasswords } from "./redact.ts";
import { makeVerifier, parseVerifier, spellVerifier } from "./verifier.ts";

// The verifiers are from Postgres 18's pg_authid.
test.each([
  [
    "plain ASCII",
    "pencil",
    "SCRAM-SHA-256$4096:FLIOxc1Nl29f/JI1ULXjgg==$MYp7/BkQ5o7B0xpKnUX0KAXmWXwl2to2E+FZR85FfX8=:g7wSf8mPcgWfEbJrC0+z6BHWwI2LFBWnKcL1m6eeoGY=",
  ],
  [
    "text that SASLprep maps and normalizes",
    "I\u00adX\u00a0\u2168",
    "SCRAM-SHA-256$4096:fyJT1Z7CJyMsIOIUuKz7dg==$4idwGHS9tpkdRsC4ZZZyN9HFO94QWMou5KHkVbgeOIQ=:TNQ9HPvDXk7iHhvNJH8Fciank6pqjbayXdT5ubUOqqc=",
  ],
  [
    "a character newer than Unicode 3.2",
    "\u2168\u{1f600}",
    "SCRAM-SHA-256$4096:HVX/CQWO2Bj0EIDINYWJBw==$6EKk6IsKn9PtiUtuNS4GKXyC9iFwmwoReyWraaswx/k=:NsYrE8SzzIMZt79hBegwAIKZEIlJZjpAVlZ4vfM3My8=",
  ],
  [
    "mixed directions",
    "\u0627\u2168",
    "SCRAM-SHA-256$4096:be1u+17zmmp+9uAd313Yjw==$MpP/vs+tMDELyNZ0omafmS5VDW53uLbXiM1qYq1ZboM=:8qqyrjctgYXwjZx1FbMF/mJpciLN2TMbH7+67aY7tIo=",
  ],
  [
    "right-to-left text",
    "\ufefb\u0627",
    "SCRAM-SHA-256$4096:Hs0AZ/SLG6RF/z1iNnlItA==$+vNJLbR1lx1NG3nHmCWQ4Ckxke4/ZYp+PjjMHvabHBs=:LFLyDVxlyDL79pKuF/w8Mn4Zq1xvTMdpWZ7OumyKRPY=",
  ],
])("the verifier of %s is Postgres's", async (_, password, expected) => {
  expect(spellVerifier(await makeVerifier(password, parseVerifier(expected)?.salt))).toBe(expected);
});

test.each(["", "secret", "SCRAM-SHA-256$4096:c2FsdA==$c2hvcnQ=:c2hvcnQ="])("%j is no verifier", (text) => {
  expect(parseVerifier(text)).toBeUndefined();
});

test.each([
  "CREATE ROLE a PASSWORD 'hunter2' LOGIN",
  "SELECT 1; alter user a with encrypted password/**/$x$hunter2$x$",
  "CREATE /* a */ USER a PASSWORD hunter2",
  "CRATE ROLE a PASSWORD E'hunter2",
  "ALTER ROLE a PASSWORD 'it's hunter2'",
])("no password is left in %s", (sql) => {
  expect(redactPasswords(sql)).toMatch(/password <redacted>$/i);
});

test("a column named password is no secret", () => {
  const sql = "SELECT password FROM users WHERE role = 'a'";
  expect(redactPasswords(sql)).toBe(sql);
});
