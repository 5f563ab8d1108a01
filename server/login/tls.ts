import { createHash, X509Certificate } from "node:crypto";
import { readFile } from "node:fs/promises";
import { createSecureContext, type SecureContext, type TLSSocket } from "node:tls";
import type { Backend } from "../../engine/catalog/activity.ts";

export interface TlsIdentity {
  readonly context: SecureContext;
  /** What SCRAM binds a login to. Absent if the certificate's signature names no hash, as Ed25519 does not. */
  readonly endPoint: Uint8Array | undefined;
}

/** By an object identifier in a signature's algorithm: RSA, ECDSA, and the hash that RSA-PSS has as a parameter. */
const HASHES: Readonly<Record<string, readonly string[]>> = {
  // RFC 5929 replaces MD5 and SHA-1 with SHA-256.
  sha256: [
    "2a864886f70d010104",
    "2a864886f70d010105",
    "2a8648ce3d0401",
    "2a864886f70d01010b",
    "2a8648ce3d040302",
    "608648016503040201",
  ],
  sha224: ["2a864886f70d01010e", "2a8648ce3d040301", "608648016503040204"],
  sha384: ["2a864886f70d01010c", "2a8648ce3d040303", "608648016503040202"],
  sha512: ["2a864886f70d01010d", "2a8648ce3d040304", "608648016503040203"],
};

const OBJECT_IDENTIFIER = 0x06;
const CONSTRUCTED = 0x20;
const LONG_LENGTH = 0x80;

interface DerValue {
  readonly tag: number;
  readonly body: Buffer;
}

/** The bytes are those of a certificate that OpenSSL has accepted. */
function derValues(bytes: Buffer): DerValue[] {
  const values: DerValue[] = [];
  for (let at = 0; at < bytes.length; ) {
    const lengthBytes = bytes[at + 1] & LONG_LENGTH ? bytes[at + 1] - LONG_LENGTH : 0;
    const start = at + 2 + lengthBytes;
    const end = start + (lengthBytes === 0 ? bytes[at + 1] : bytes.readUIntBE(at + 2, lengthBytes));
    values.push({ tag: bytes[at], body: bytes.subarray(start, end) });
    at = end;
  }
  return values;
}

function identifiersIn({ tag, body }: DerValue): string[] {
  if (tag === OBJECT_IDENTIFIER) return [body.toString("hex")];
  return tag & CONSTRUCTED ? derValues(body).flatMap(identifiersIn) : [];
}

/** `tls-server-end-point` of RFC 5929: the certificate, hashed with the function that its signature uses. */
function endPointOf(certificate: Buffer): Uint8Array | undefined {
  const [, signatureAlgorithm] = derValues(derValues(certificate)[0].body);
  const hash = identifiersIn(signatureAlgorithm)
    .map((identifier) => Object.keys(HASHES).find((name) => HASHES[name].includes(identifier)))
    .find((name) => name !== undefined);
  return hash === undefined ? undefined : createHash(hash).update(certificate).digest();
}

/** Both files are PEM. The first holds the server's certificate, and then any intermediate ones. */
export async function loadTlsIdentity(certificateFile: string, keyFile: string): Promise<TlsIdentity> {
  try {
    const [cert, key] = await Promise.all([readFile(certificateFile), readFile(keyFile)]);
    const context = createSecureContext({ cert, key, minVersion: "TLSv1.2", honorCipherOrder: true });
    return { context, endPoint: endPointOf(new X509Certificate(cert).raw) };
  } catch (error) {
    throw new Error(`could not load "${certificateFile}" and "${keyFile}" for TLS: ${(error as Error).message}`);
  }
}

export function describeTls(socket: TLSSocket): Backend["tls"] {
  const cipher = socket.getCipher()?.name ?? "";
  return { version: socket.getProtocol() ?? "", cipher, bits: /AES.?128/.test(cipher) ? 128 : 256 };
}
