import { expect, test } from "vitest";
import { makeVerifier } from "../../engine/security/verifier.ts";
import { ScramExchange } from "./scram.ts";

// The example of RFC 7677, section 3.
const verifier = await makeVerifier("pencil", Buffer.from("W22ZaJ0SNY7soEsUEjb6gQ==", "base64"));
const [CLIENT_NONCE, SERVER_NONCE] = ["rOprNGfwEbeRWgbNEkqO", "%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0"];
const NONCE = CLIENT_NONCE + SERVER_NONCE;
const FIRST = `n,,n=user,r=${CLIENT_NONCE}`;
const PROOF = "dHzbZapWIk4jUhN+Ute9ytag9zjfMHgsqmmiz7AndVQ=";

function begun(first: string, mechanism = "SCRAM-SHA-256", endPoint?: Uint8Array): ScramExchange {
  const exchange = new ScramExchange(verifier, endPoint, SERVER_NONCE);
  exchange.choose(mechanism);
  expect(exchange.first(first)).toBe(`r=${NONCE},s=W22ZaJ0SNY7soEsUEjb6gQ==,i=4096`);
  return exchange;
}

test("follows the RFC's example", () => {
  expect(begun(FIRST).final(`c=biws,r=${NONCE},p=${PROOF}`)).toBe("v=6rriTRBi23WpRR/wtup+mMhUZUn/dB5nLTJRsjl95G4=");
});

test("a proof with any bit changed is wrong, and so is a proof of another conversation", () => {
  for (let bit = 0; bit < 256; bit++) {
    const proof = Buffer.from(PROOF, "base64");
    proof[bit >> 3] ^= 1 << (bit & 7);
    expect(begun(FIRST).final(`c=biws,r=${NONCE},p=${proof.toString("base64")}`)).toBeUndefined();
  }
  expect(begun(`${FIRST},x=1`).final(`c=biws,r=${NONCE},p=${PROOF}`)).toBeUndefined();
});

test.each([
  [`c=eSws,r=${NONCE},p=${PROOF}`, "unexpected SCRAM channel-binding attribute"],
  [`c=biws,r=${CLIENT_NONCE},p=${PROOF}`, "invalid SCRAM response"],
  [`c=biws,r=${NONCE},p=AAAA`, "malformed SCRAM message"],
  [`c=biws,r=${NONCE},p=${PROOF},x=1`, "malformed SCRAM message"],
  [`c=biws,r=${NONCE}`, "malformed SCRAM message"],
  ["", "malformed SCRAM message"],
])("refuses the final message %j", (message, error) => {
  expect(() => begun(FIRST).final(message)).toThrow(error);
});

test("refuses a binding to another certificate", () => {
  const header = "p=tls-server-end-point,,";
  const exchange = begun(`${header}n=,r=${CLIENT_NONCE}`, "SCRAM-SHA-256-PLUS", Buffer.from("ours"));
  expect(() => exchange.final(`c=${btoa(`${header}theirs`)},r=${NONCE},p=${PROOF}`)).toThrow("binding check failed");
});

test("a client that was told that there is no binding is believed only if there is none", () => {
  const first = `y${FIRST.slice(1)}`;
  expect(begun(first).final(`c=eSws,r=${NONCE},p=${PROOF}`)).toBeUndefined();
  expect(() => begun(first, "SCRAM-SHA-256", Buffer.from("ours"))).toThrow("binding negotiation error");
});
