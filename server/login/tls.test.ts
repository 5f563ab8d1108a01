import { createHash, X509Certificate } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { writeCertificate } from "../../sql-conformance/tls/certificate.ts";
import { loadTlsIdentity } from "./tls.ts";

function newFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "colonnade-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

test.each([
  ["sha1", "sha256"],
  ["sha384", "sha384"],
] as const)("a certificate signed with %s is bound by its %s", async (signature, hash) => {
  const { certificate, key } = writeCertificate(newFolder(), signature);
  const { raw } = new X509Certificate(readFileSync(certificate));
  expect((await loadTlsIdentity(certificate, key)).endPoint).toEqual(createHash(hash).update(raw).digest());
});

test("another certificate's key is refused", async () => {
  const [{ certificate }, { key }] = [writeCertificate(newFolder()), writeCertificate(newFolder())];
  await expect(loadTlsIdentity(certificate, key)).rejects.toThrow("key values mismatch");
});
