/** Groups what arrives in one turn of the event loop. On an idle server each group has one member, who hardly waits. */
export class Boarding<Passenger> {
  private waiting: Passenger[] = [];

  constructor(
    private readonly seats: number,
    private readonly depart: (group: readonly Passenger[]) => void,
  ) {}

  add(passenger: Passenger): void {
    const group = this.waiting;
    group.push(passenger);
    if (group.length === this.seats) this.close(group);
    else if (group.length === 1) setImmediate(() => this.close(group));
  }

  private close(group: readonly Passenger[]): void {
    if (group !== this.waiting) return;
    this.waiting = [];
    this.depart(group);
  }
}
