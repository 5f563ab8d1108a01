// Who may log in, and as what.
import { createHmac, randomBytes } from "node:crypto";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { clockTimestamp } from "../../engine/functions/datetime/clock.ts";
import { SCRAM_ITERATIONS, SCRAM_SALT_BYTES } from "../../engine/limits.ts";
import type { LoginRole } from "../../engine/security/login.ts";
import type { Verifier } from "../../engine/security/verifier.ts";
import type { Channel } from "../connection/channel.ts";
import { decodeSaslStart, LengthError } from "../protocol/frontend.ts";
import { ScramExchange } from "./scram.ts";

export interface Applicant {
  readonly user: string;
  /** Absent if no role of that name has been created, which makes the user the owner. */
  readonly role: LoginRole | undefined;
}

const MOCK_SECRET = randomBytes(32);

/** For a role that has no password. No proof fits it, and a client cannot tell it from a real one. */
function mockVerifier(user: string): Verifier {
  const salt = createHmac("sha256", MOCK_SECRET).update(user).digest().subarray(0, SCRAM_SALT_BYTES);
  return { iterations: SCRAM_ITERATIONS, salt, storedKey: randomBytes(32), serverKey: randomBytes(32) };
}

function receiveResponse(channel: Channel): Promise<Buffer> {
  channel.flush();
  return channel.expect((reader) => reader.nextSaslResponse());
}

/** Returns the server's last message, not yet sent, or undefined if the password is wrong. */
async function exchange(scram: ScramExchange, channel: Channel): Promise<string | undefined> {
  const ask = async (challenge: string): Promise<string> => {
    channel.writer.saslStep("continue", challenge);
    return (await receiveResponse(channel)).toString("latin1");
  };
  channel.writer.saslMechanisms(scram.mechanisms);
  const { mechanism, response } = decodeSaslStart(await receiveResponse(channel));
  scram.choose(mechanism);
  return scram.final(await ask(scram.first(response?.toString("latin1") ?? (await ask("")))));
}

/**
 * Sends AuthenticationOk, or throws. A created role always needs its password; the owner needs one if there is an
 * `ownerVerifier`. A missing or expired password is refused exactly as a wrong one is.
 */
export async function authenticate(
  { user, role }: Applicant,
  ownerVerifier: Verifier | undefined,
  channel: Channel,
  endPoint: Uint8Array | undefined,
): Promise<void> {
  const mock = mockVerifier(user);
  const verifier = role === undefined ? ownerVerifier : (role.verifier ?? mock);
  if (verifier !== undefined) {
    const signature = await exchange(new ScramExchange(verifier, endPoint), channel).catch((error: unknown) => {
      // Postgres takes an answer that it cannot read for a wrong one.
      if (!(error instanceof LengthError)) throw error;
    });
    if (signature === undefined || (role?.validUntil !== undefined && role.validUntil < clockTimestamp())) {
      throw new SqlError(SqlState.invalidPassword, `password authentication failed for user "${user}"`);
    }
    channel.writer.saslStep("final", signature);
  }
  channel.writer.authenticationOk();
  if (role?.login === false) {
    throw new SqlError(SqlState.invalidAuthorizationSpecification, `role "${user}" is not permitted to log in`);
  }
}
