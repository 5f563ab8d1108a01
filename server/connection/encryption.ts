// What comes before the start-up packet: a TLS handshake, at once or on request, or a request that is declined.
import { SqlError, SqlState } from "../../engine/errors.ts";
import type { TlsIdentity } from "../login/tls.ts";
import type { OpeningMessage } from "../protocol/frontend.ts";
import { ALPN_PROTOCOL, type Channel, Hangup } from "./channel.ts";
import { unsupportedProtocol } from "./startup.ts";

type EncryptionRequest = Extract<OpeningMessage, { type: "sslRequest" | "gssRequest" }>["type"];
type Request = Exclude<OpeningMessage, { type: EncryptionRequest }>;

/** The first byte of a TLS handshake. As that of a packet's length, it would be far over the limit. */
const TLS_HANDSHAKE = 0x16;

const REQUESTS = {
  sslRequest: { name: "SSL request", minor: 5679 },
  gssRequest: { name: "GSSAPI encryption request", minor: 5680 },
};

async function startDirectTls(channel: Channel, identity: TlsIdentity | undefined): Promise<void> {
  if (identity === undefined) throw new Hangup("direct SSL connection rejected: the server has no certificate");
  const socket = await channel.startTls(identity.context, channel.reader.takeAll());
  if (socket.alpnProtocol !== ALPN_PROTOCOL) {
    throw new Hangup("received direct SSL connection request without ALPN protocol negotiation extension");
  }
}

/** Accepts if there is an `identity`, and otherwise declines. */
async function answer(request: EncryptionRequest, channel: Channel, identity: TlsIdentity | undefined): Promise<void> {
  // Anybody on the path could have added these bytes, and they would pass for encrypted ones.
  const sentAhead = channel.reader.takeAll().length > 0;
  channel.writer.encryptionAnswer(identity !== undefined);
  channel.flush();
  if (identity !== undefined) await channel.startTls(identity.context);
  if (sentAhead) {
    throw new SqlError(SqlState.protocolViolation, `received unencrypted data after ${REQUESTS[request].name}`, {
      detail: "This could be either a client-software bug or evidence of an attempted man-in-the-middle attack.",
    });
  }
}

/** What the client wants, once encryption is settled. */
export async function receiveRequest(channel: Channel, identity: TlsIdentity | undefined): Promise<Request> {
  if ((await channel.expect((reader) => reader.firstByte)) === TLS_HANDSHAKE) await startDirectTls(channel, identity);
  const answered = new Set<EncryptionRequest>();
  for (;;) {
    const message = await channel.expect((reader) => reader.nextOpening());
    if (message.type === "startup" || message.type === "cancelRequest") return message;
    // Postgres reads a request that is out of place as a version number.
    if (answered.has(message.type)) throw unsupportedProtocol(1234, REQUESTS[message.type].minor);
    const accepted = message.type === "sslRequest" && channel.tls === undefined ? identity : undefined;
    await answer(message.type, channel, accepted);
    answered.add(message.type);
    if (accepted) answered.add("gssRequest");
  }
}
