interface Ticket {
  bytes: number;
  expiresAt: number;
}

const POLL_MILLISECONDS = 10;
/** Longer than any chunk may run, so that a ticket only lapses if its request was torn down. */
const LEASE_MILLISECONDS = 5 * 60_000;

/**
 * Admits work in order of arrival, so that all that runs at once in an isolate stays within a memory budget.
 *
 * Waiters poll. The runtime ends a request that merely awaits another request's promise, and it may end any request
 * without running its `finally`.
 */
export class MemoryGate {
  private readonly capacity: number;
  private readonly tickets = new Set<Ticket>();

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  async run<Result>(bytes: number, work: () => Promise<Result>): Promise<Result> {
    const ticket: Ticket = { bytes: Math.min(bytes, this.capacity), expiresAt: 0 };
    try {
      while (!this.admits(ticket)) await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
      return await work();
    } finally {
      this.tickets.delete(ticket);
    }
  }

  /** Whether the ticket fits beside all that came before it. */
  private admits(ticket: Ticket): boolean {
    const now = Date.now();
    ticket.expiresAt = now + LEASE_MILLISECONDS;
    this.tickets.add(ticket);
    let bytes = ticket.bytes;
    for (const earlier of this.tickets) {
      if (earlier === ticket) break;
      if (earlier.expiresAt < now) this.tickets.delete(earlier);
      else bytes += earlier.bytes;
    }
    return bytes <= this.capacity;
  }
}
