/**
 * Runs `work` now or, if it is running, once more afterwards. A slider can thus ask as often as it likes, and the work
 * always ends with the latest state. `work` must not reject.
 */
export function latestOnly(work: () => Promise<void>): () => void {
  let isRunning = false;
  let isWanted = false;
  return async (): Promise<void> => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    while (isWanted) {
      isWanted = false;
      await work();
    }
    isRunning = false;
  };
}
