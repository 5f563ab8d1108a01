// The server's side of SCRAM-SHA-256 (RFC 5802, RFC 7677), with Postgres's errors. Messages are Latin-1 text, so
// that what is signed is exactly the bytes that were sent.
import { createHash, createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { SqlError, SqlState } from "../../engine/errors.ts";
import type { Verifier } from "../../engine/security/verifier.ts";

const PLAIN = "SCRAM-SHA-256";
const BOUND = "SCRAM-SHA-256-PLUS";
const BINDING_TYPE = "tls-server-end-point";
const NONCE_BYTES = 18;

function malformed(detail: string): SqlError {
  return new SqlError(SqlState.protocolViolation, "malformed SCRAM message", { detail });
}

/** As much of a client's text as is safe to show. */
function printable(text: string): string {
  return text.slice(0, 30).replace(/[^!-~]/g, "?");
}

/** The first character, as Postgres shows one. */
function initial(text = ""): string {
  return /^[!-~]/.test(text) ? `"'${text[0]}'"` : `"0x${(text.charCodeAt(0) || 0).toString(16).padStart(2, "0")}"`;
}

function attribute(letter: string, part = ""): string {
  if (part[0] !== letter) throw malformed(`Expected attribute "${letter}" but found ${initial(part)}.`);
  if (part[1] !== "=") throw malformed(`Expected character "=" for attribute "${letter}".`);
  return part.slice(2);
}

function partsOf(message: string): string[] {
  if (message === "") throw malformed("The message is empty.");
  if (message.includes("\0")) throw malformed("Message length does not match input length.");
  return message.split(",");
}

function base64(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("base64");
}

/** One login. `first` and then `final` each take the client's message and return the server's. */
export class ScramExchange {
  private readonly verifier: Verifier;
  private readonly endPoint: Uint8Array | undefined;
  private nonce: string;
  /** What the client must repeat, to show that its choice of mechanism and the certificate reached us unchanged. */
  private binding = "";
  private isBound = false;
  private transcript = "";

  /** `endPoint` is the hash of the server's certificate, on a connection that can be bound to it. */
  constructor(verifier: Verifier, endPoint?: Uint8Array, nonce: string = base64(randomBytes(NONCE_BYTES))) {
    this.verifier = verifier;
    this.endPoint = endPoint;
    this.nonce = nonce;
  }

  get mechanisms(): readonly string[] {
    return this.endPoint ? [BOUND, PLAIN] : [PLAIN];
  }

  choose(mechanism: string): void {
    if (!this.mechanisms.includes(mechanism)) {
      throw new SqlError(SqlState.protocolViolation, "client selected an invalid SASL authentication mechanism");
    }
    this.isBound = mechanism === BOUND;
  }

  first(message: string): string {
    const [flag, identity, ...bare] = partsOf(message);
    this.checkBindingFlag(flag);
    if (identity?.startsWith("a")) {
      throw new SqlError(SqlState.featureNotSupported, "client uses authorization identity, but it is not supported");
    }
    if (identity !== "") throw malformed(`Unexpected attribute ${initial(identity)} in client-first-message.`);
    if (bare[0]?.startsWith("m")) {
      throw new SqlError(SqlState.featureNotSupported, "client requires an unsupported SCRAM extension");
    }
    // The name that counts is the one in the start-up packet.
    attribute("n", bare[0]);
    const clientNonce = attribute("r", bare[1]);
    if (/[^!-~]/.test(clientNonce)) {
      throw new SqlError(SqlState.protocolViolation, "non-printable characters in SCRAM nonce");
    }
    this.nonce = clientNonce + this.nonce;
    const header = Buffer.from(`${flag},,`);
    this.binding = base64(this.isBound && this.endPoint ? Buffer.concat([header, this.endPoint]) : header);
    const reply = `r=${this.nonce},s=${base64(this.verifier.salt)},i=${this.verifier.iterations}`;
    this.transcript = `${bare.join(",")},${reply}`;
    return reply;
  }

  /** Undefined if the proof is wrong. */
  final(message: string): string | undefined {
    const parts = partsOf(message);
    if (attribute("c", parts[0]) !== this.binding) {
      throw this.isBound
        ? new SqlError(SqlState.invalidAuthorizationSpecification, "SCRAM channel binding check failed")
        : new SqlError(
            SqlState.protocolViolation,
            "unexpected SCRAM channel-binding attribute in client-final-message",
          );
    }
    const nonce = attribute("r", parts[1]);
    const proofText = attribute("p", parts.slice(2).at(-1));
    if (!/^[A-Za-z0-9+/]{43}=$/.test(proofText)) throw malformed("Malformed proof in client-final-message.");
    if (nonce !== this.nonce) {
      throw new SqlError(SqlState.protocolViolation, "invalid SCRAM response", { detail: "Nonce does not match." });
    }
    const signed = `${this.transcript},${parts.slice(0, -1).join(",")}`;
    const sign = (key: Uint8Array): Buffer => createHmac("sha256", key).update(signed, "latin1").digest();
    const { storedKey, serverKey } = this.verifier;
    const proof = Buffer.from(proofText, "base64");
    const clientKey = sign(storedKey).map((byte, index) => byte ^ proof[index]);
    const isRight = timingSafeEqual(createHash("sha256").update(clientKey).digest(), storedKey);
    return isRight ? `v=${base64(sign(serverKey))}` : undefined;
  }

  /** `n`: the client cannot bind. `y`: it can, but was told that the server cannot. `p=TYPE`: it binds. */
  private checkBindingFlag(flag: string): void {
    if (flag === "n" || flag === "y") {
      if (this.isBound) {
        throw malformed(`The client selected ${BOUND}, but the SCRAM message does not include channel binding data.`);
      }
      if (flag === "n" || this.endPoint === undefined) return;
      throw new SqlError(SqlState.invalidAuthorizationSpecification, "SCRAM channel binding negotiation error", {
        detail:
          "The client supports SCRAM channel binding but thinks the server does not.  However, this server does support channel binding.",
      });
    }
    if (!flag.startsWith("p")) throw malformed(`Unexpected channel-binding flag ${initial(flag)}.`);
    if (!this.isBound) {
      throw malformed(
        `The client selected ${PLAIN} without channel binding, but the SCRAM message includes channel binding data.`,
      );
    }
    const type = attribute("p", flag);
    if (type !== BINDING_TYPE) {
      throw new SqlError(SqlState.protocolViolation, `unsupported SCRAM channel-binding type "${printable(type)}"`);
    }
  }
}
