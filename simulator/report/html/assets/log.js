// One policy's records, and the yard at any moment. The columns come from recording.py.

const [STACK, RETRIEVE, HOUSEKEEPING] = [0, 2, 3];
const isReshuffle = (kind) => kind !== STACK && kind !== RETRIEVE; // for a truck, or ahead of one

// Spans sorted by their start, of which those under way at a time are found quickly.
class Spans {
  constructor(start, end) {
    let latest = -Infinity;
    Object.assign(this, { start, end, endSoFar: end.map((time) => (latest = Math.max(latest, time))) });
  }

  at(time) {
    const found = [];
    const last = firstAbove(this.start, time);
    for (let i = firstAbove(this.endSoFar, time); i < last; i++) if (this.end[i] > time) found.push(i);
    return found;
  }

  // This time if something is under way, else the next start.
  nextBusy(time) {
    const next = firstAbove(this.start, time);
    return this.endSoFar[next - 1] > time ? time : (this.start[next] ?? Infinity);
  }
}

class PolicyLog {
  constructor(terminal, columns) {
    Object.assign(this, columns);
    const after = (times, spans) => times.map((time, i) => time + spans[i]);
    this.lifts = new Spans(this.moveStart, after(this.moveStart, this.moveTakes));
    this.offDuty = new Spans(this.off_start_s, this.off_end_s);
    this.quay = new Quay(terminal, this);
    this.tripDeparts = after(this.tripAsked, this.tripWaits);
    this.tripArrives = after(this.tripDeparts, this.tripDrives);
    this.tripLifted = after(this.tripArrives, this.tripQueues);
    this.tripLeaves = after(this.tripLifted, this.tripIsServed);
    this.trips = new Spans(this.tripAsked, after(this.tripLeaves, this.tripReturns));

    // The box and the two ends of each lift; -1 is a truck.
    const count = this.moveStart.length;
    for (const name of ["box", "source", "target"]) this[name] = new Int32Array(count);
    this.stacks = terminal.stacks.map(() => []);
    this.yardBox.forEach((box, i) => this.stacks[this.yardStack[i]].push(box));
    this.boxCount = this.yardBox.length;
    this.timesMoved = new Map();
    this.done = this.reshufflesDone = 0;
    const ahead = this.stacks.map((boxes) => [...boxes]);
    for (let move = 0, arrival = 0, reshuffle = 0; move < count; move++) {
      const [kind, stack] = [this.moveKind[move], this.moveStack[move]];
      this.box[move] = kind === STACK ? this.arrivalBox[arrival++] : ahead[stack].pop();
      this.source[move] = kind === STACK ? -1 : stack;
      this.target[move] = kind === RETRIEVE ? -1 : stack;
      if (isReshuffle(kind)) this.target[move] += this.reshuffleStep[reshuffle++];
      if (kind !== RETRIEVE) ahead[this.target[move]].push(this.box[move]);
    }
  }

  // Returns the stacks that changed. As in the simulation, a box moves when its lift starts.
  seek(time) {
    const changed = new Set();
    const wanted = firstAbove(this.moveStart, time);
    while (this.done !== wanted) this.step(Math.sign(wanted - this.done), changed);
    changed.delete(-1);
    return changed;
  }

  step(sign, changed) {
    const move = sign > 0 ? this.done : this.done - 1;
    const box = this.box[move];
    const from = sign > 0 ? this.source[move] : this.target[move];
    const to = sign > 0 ? this.target[move] : this.source[move];
    if (from >= 0) this.stacks[from].pop();
    if (to >= 0) this.stacks[to].push(box);
    changed.add(from).add(to);
    this.boxCount += (to >= 0) - (from >= 0);
    if (isReshuffle(this.moveKind[move])) {
      this.reshufflesDone += sign;
      this.timesMoved.set(box, (this.timesMoved.get(box) ?? 0) + sign);
    }
    this.done += sign;
  }
}
