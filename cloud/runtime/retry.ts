/** Repeats `attempt`, ever more slowly, while it fails in a way that `mayPass`. It is told whether it is a repeat. */
export async function retrying<T>(
  { attempts, retryDelayMs }: { readonly attempts: number; readonly retryDelayMs: number },
  mayPass: (error: unknown) => boolean,
  attempt: (isRepeat: boolean) => Promise<T>,
): Promise<T> {
  for (let failures = 0; ; failures++) {
    try {
      return await attempt(failures > 0);
    } catch (error) {
      if (failures + 1 >= attempts || !mayPass(error)) throw error;
    }
    // The random part keeps callers that failed together from returning together.
    await new Promise((resolve) => setTimeout(resolve, retryDelayMs * (2 ** failures + Math.random())));
  }
}
