// R2's binding cannot list unfinished uploads or their parts, so they are noted here for a push that is run again.

const UPLOADS = "upload/";

export interface UploadState {
  readonly uploadId: string;
  readonly parts: readonly R2UploadedPart[];
}

/** By the key that the finished file will have. */
export class Uploads {
  private readonly storage: SyncKvStorage;

  constructor(storage: SyncKvStorage) {
    this.storage = storage;
  }

  find(key: string): UploadState | undefined {
    const uploadId = this.storage.get<string>(UPLOADS + key);
    if (uploadId === undefined) return undefined;
    const parts = Array.from(this.storage.list<R2UploadedPart>({ prefix: `part/${uploadId}/` }), ([, part]) => part);
    return { uploadId, parts: parts.sort((a, b) => a.partNumber - b.partNumber) };
  }

  /** An upload that was begun earlier wins. */
  begin(key: string, uploadId: string): UploadState {
    const earlier = this.find(key);
    if (earlier === undefined) this.storage.put(UPLOADS + key, uploadId);
    return earlier ?? { uploadId, parts: [] };
  }

  addPart(key: string, uploadId: string, part: R2UploadedPart): void {
    if (this.storage.get(UPLOADS + key) === uploadId) this.storage.put(`part/${uploadId}/${part.partNumber}`, part);
  }

  end(key: string): void {
    const upload = this.find(key);
    for (const { partNumber } of upload?.parts ?? []) this.storage.delete(`part/${upload?.uploadId}/${partNumber}`);
    this.storage.delete(UPLOADS + key);
  }
}
