// One axis of a picture. It glides to the span that its values need, and never jumps.
export class Axis {
  #least: number;
  #most: number;
  #wanted: [number, number];

  constructor(least: number, most: number) {
    [this.#least, this.#most] = this.#wanted = [least, most];
  }

  // It widens at once, and narrows only a little each time, so that it is mostly still.
  cover(least: number, most: number): void {
    const [low, high] = this.#wanted;
    // Unless one wild value has stretched it.
    const give = high - low > 8 * (most - least) ? 0.5 : 0.015;
    this.#wanted = [
      Math.min(least, low + (least - low) * give),
      Math.max(most, high + (most - high) * give),
    ];
  }

  jumpTo(least: number, most: number): void {
    [this.#least, this.#most] = this.#wanted = [least, most];
  }

  glide(share: number): void {
    this.#least += (this.#wanted[0] - this.#least) * share;
    this.#most += (this.#wanted[1] - this.#most) * share;
  }

  // From 0 to 1 along it.
  place(value: number): number {
    return (value - this.#least) / (this.#most - this.#least);
  }

  // Round numbers, and no more than about so many.
  ticks(count: number): number[] {
    const rough = (this.#most - this.#least) / count;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
    const first = Math.ceil(this.#least / step);
    const length = Math.floor(this.#most / step) - first + 1;
    return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
  }
}
