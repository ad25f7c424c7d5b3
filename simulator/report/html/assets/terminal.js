// The terminal's geometry, in the layout's metres. Bays and stacks are numbered as in Python.

class TerminalGeometry {
  constructor(facts) {
    Object.assign(this, facts);
    this.stacks = [];
    this.bays.forEach((bay, index) => {
      Object.assign(bay, { index, first: this.stacks.length, long: [] });
      for (let row = 1; row <= bay.stacks; row++) this.stacks.push({ bay, row });
      if (bay.stacks) for (const short of bay.covers) this.bays[short].long.push(bay);
    });
    this.shortBays = this.bays.filter((bay) => !bay.covers.length);
    for (const lane of this.lanes) lane.bays = [];
    for (const bay of this.shortBays) this.lanes[bay.lane].bays.push(bay);
    for (const bay of this.bays) bay.centre = this.beside(bay, 0, this.edge(bay.stacks / 2));
  }

  // From the middle of the lane to the far edge of this many stacks.
  edge(rows) {
    return this.firstStack + rows * this.stackWidth;
  }

  // A point so far along the lane from a place, and so far out towards its stacks.
  beside({ at, out }, along, away) {
    return [at[0] + out[1] * along + out[0] * away, at[1] - out[0] * along + out[1] * away];
  }

  rectangle(place, length, near, far) {
    const half = length / 2;
    return [[-half, near], [half, near], [half, far], [-half, far]].map(
      ([along, away]) => this.beside(place, along, away),
    );
  }

  // Cranes that give way may stand beyond the lane's ends.
  onLane(index, at) {
    const { junctions, metres } = this.lanes[index];
    const next = clamp(firstAbove(metres, at), 1, metres.length - 1);
    const share = (at - metres[next - 1]) / (metres[next] - metres[next - 1] || 1);
    return between(this.junctions[junctions[next - 1]], this.junctions[junctions[next]], share);
  }

  // The stacks on one row's ground: the bay's own, and those of the long bays over it.
  stacksOn(bay, row) {
    return [bay, ...bay.long].map((one) => one.first + row - 1);
  }

  shortBayOf(stack) {
    const { bay } = this.stacks[stack];
    return bay.covers.length ? this.bays[bay.covers[0]] : bay;
  }

  slotCode(stack, tier) {
    const { bay, row } = this.stacks[stack];
    const code = `${this.blocks[bay.block].id}-${padded(bay.number, 3)}-${padded(row, 2)}${tier}`;
    return this.ownCodes?.[code] ?? code;
  }
}

const between = (a, b, share) => [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share];
const distance = (a, b) => Math.hypot(b[0] - a[0], b[1] - a[1]);

function direction(a, b) {
  const length = distance(a, b);
  return length ? [(b[0] - a[0]) / length, (b[1] - a[1]) / length] : [1, 0];
}

let terminalPromise;

function pageTerminal() {
  terminalPromise ??= unpackJson(embedded(document, "terminal")).then((facts) => new TerminalGeometry(facts));
  return terminalPromise;
}
