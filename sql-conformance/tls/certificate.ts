// A self-signed certificate for loopback, made afresh so that no key is ever committed and no OpenSSL program needed.
import { generateKeyPairSync, randomBytes, sign } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

export interface CertificateFiles {
  /** Also serves as the authority that clients trust. */
  readonly certificate: string;
  readonly key: string;
}

const DAY_MS = 86_400_000;
/** The last byte of the object identifier of each RSA signature. */
const SIGNATURES = { sha1: "05", sha256: "0b", sha384: "0c", sha512: "0d" };

function der(tag: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const { length } = body;
  const lengthBytes = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...lengthBytes), body]);
}

const sequence = (...parts: Buffer[]): Buffer => der(0x30, ...parts);
const identifier = (hex: string): Buffer => der(0x06, Buffer.from(hex, "hex"));
const extension = (id: string, value: Buffer): Buffer => sequence(identifier(id), der(0x04, value));

function utcTime(ms: number): Buffer {
  return der(0x17, Buffer.from(new Date(ms).toISOString().replace(/^\d\d|[-T:]|\.\d+/g, "")));
}

/** Writes `server.crt` and `server.key`, valid for `localhost` and 127.0.0.1. */
export function writeCertificate(folder: string, hash: keyof typeof SIGNATURES = "sha256"): CertificateFiles {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const algorithm = sequence(identifier(`2a864886f70d0101${SIGNATURES[hash]}`), der(0x05));
  const localhost = Buffer.from("localhost");
  const name = sequence(der(0x31, sequence(identifier("550403"), der(0x0c, localhost))));
  const isAuthority = extension("551d13", sequence(der(0x01, Buffer.of(0xff))));
  const alternativeNames = extension("551d11", sequence(der(0x82, localhost), der(0x87, Buffer.of(127, 0, 0, 1))));
  const version = der(0xa0, der(0x02, Buffer.of(2)));
  const serialNumber = der(0x02, Buffer.of(1), randomBytes(8));
  const validity = sequence(utcTime(Date.now() - DAY_MS), utcTime(Date.now() + DAY_MS));
  const key = publicKey.export({ type: "spki", format: "der" });
  const extensions = der(0xa3, sequence(isAuthority, alternativeNames));
  const signed = sequence(version, serialNumber, algorithm, name, validity, name, key, extensions);
  const whole = sequence(signed, algorithm, der(0x03, Buffer.of(0), sign(hash, signed, privateKey)));
  const lines = whole.toString("base64").replace(/.{1,64}/g, "$&\n");
  const files = { certificate: join(folder, "server.crt"), key: join(folder, "server.key") };
  writeFileSync(files.certificate, `-----BEGIN CERTIFICATE-----\n${lines}-----END CERTIFICATE-----\n`);
  writeFileSync(files.key, privateKey.export({ type: "pkcs8", format: "pem" }), { mode: 0o600 });
  return files;
}
