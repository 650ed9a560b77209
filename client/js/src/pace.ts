/** From `ms` to half as much again, so that those who were told together come back apart. */
export function jittered(ms: number): number {
  return ms * (1 + Math.random() / 2);
}

/** The wait before connecting again: from the upper half of a ceiling that doubles. */
export function backoffMs(failures: number, maxMs: number): number {
  return Math.min(maxMs, 250 * 2 ** failures) * (1 - Math.random() / 2);
}

/** A leaky bucket like the server's, which begins below its default of 50 a second and 200. */
export class Pace {
  #eachMs = 25;
  #burst = 100;
  #paidUntil = 0;
  #slowedUntil = 0;

  /** Pays for one message and gives 0, or gives how long to wait before asking again. */
  take(now: number): number {
    this.#paidUntil = Math.max(this.#paidUntil, now);
    const early = this.#paidUntil - now - this.#eachMs * (this.#burst - 1);
    if (early > 0) return early;
    this.#paidUntil += this.#eachMs;
    return 0;
  }

  /** The server's limit is lower. The refusals of one burst come together, and count once. */
  slowDown(now: number, waitMs: number): void {
    if (now < this.#slowedUntil) return;
    this.#burst = 1;
    this.#eachMs = Math.max(Math.min(2 * this.#eachMs, 1000), 1.25 * waitMs);
    this.#paidUntil = this.#slowedUntil = now + this.#eachMs;
  }
}
