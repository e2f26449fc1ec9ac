const SHORTEST_MILLISECONDS = 20;

/** Spaces out status calls, which take CPU time from the chunks, without being late for the end of the work. */
export class Poller {
  private readonly longest: number;
  private delay = SHORTEST_MILLISECONDS;
  private wake = (): void => {};

  constructor(longestMilliseconds: number) {
    this.longest = longestMilliseconds;
  }

  /** Each wait is twice as long as the one before. */
  wait(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.delay);
      this.delay = Math.min(2 * this.delay, this.longest);
      this.wake = (): void => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  /** Ends the present wait and shortens the next: something has probably finished. */
  hurry(): void {
    this.delay = SHORTEST_MILLISECONDS;
    this.wake();
  }
}
