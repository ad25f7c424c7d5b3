// The ships and their quay cranes at a moment. The columns come from quay_recording.py.

class Quay {
  constructor(terminal, log) {
    Object.assign(this, { terminal, log });
    this.calls = new Spans(log.call_arrival_s, log.call_end_s);
    this.duties = new Spans(log.duty_start_s, log.duty_end_s);
  }

  // The first of this crane's moves that ends after the time; its moves end before `last`.
  nextMove(crane, time) {
    const { quayCrane, quayEnd } = this.log;
    const [first, last] = [crane - 1, crane].map((limit) => firstAbove(quayCrane, limit));
    return { move: firstAbove(quayEnd, time, first, last), last };
  }

  isWaiting(duty, time) {
    const { log } = this;
    const { move, last } = this.nextMove(log.duty_crane[duty], time);
    if (move === last || log.quayEnd[move] > log.duty_end_s[duty]) return true;
    const served = log.quayEnd[move] - log.quayAfterWait[move];
    return served - log.quayWaits[move] <= time && time < served;
  }

  movesDone(call, time) {
    const { log } = this;
    let done = log.call_done[call];
    log.dutyCall.forEach((own, duty) => {
      if (own !== call || log.duty_start_s[duty] > time) return;
      const until = (limit) => this.nextMove(log.duty_crane[duty], limit).move;
      done += until(Math.min(time, log.duty_end_s[duty])) - until(log.duty_start_s[duty]);
    });
    return done;
  }

  // A ship at anchor has no berth.
  shipsAt(time) {
    const { log, terminal } = this;
    const duties = this.duties.at(time);
    return this.calls.at(time).map((call) => ({
      name: log.callNames[call],
      berth: log.call_berthed_s[call] <= time ? terminal.gates[log.call_berth[call]] : null,
      moves: log.call_moves[call],
      done: this.movesDone(call, time),
      waiting: duties.filter((duty) => log.dutyCall[duty] === call).map((duty) => this.isWaiting(duty, time)),
    }));
  }

  describe(time) {
    const sentences = this.shipsAt(time).map(({ name, berth, moves, done, waiting }) => {
      if (!berth) return ` ${name} is at anchor.`;
      const cranes = `${waiting.length} quay crane${waiting.length === 1 ? "" : "s"}`;
      const progress = `${done.toLocaleString("en")} of ${moves.toLocaleString("en")} moves`;
      return ` ${name} at ${berth.name}: ${progress}, ${cranes}, ${waiting.filter(Boolean).length} waiting.`;
    });
    return sentences.join("");
  }

  draw(painter, time) {
    for (const ship of this.shipsAt(time)) if (ship.berth) this.drawShip(painter, ship);
  }

  // The hull fills up as the moves are done.
  drawShip(painter, { name, berth, moves, done, waiting }) {
    const { terminal } = this;
    const { colours } = terminal;
    const { length, near, far } = berth.ship;
    const outline = (corners) => corners.map((corner) => terminal.beside(berth.ship, ...corner));
    const [stern, bow] = [-length / 2, length / 2 - (far - near)];
    const filled = stern + ((bow - stern) * done) / (moves || 1);
    const hull = [[stern, near], [bow, near], [length / 2, (near + far) / 2], [bow, far], [stern, far]];
    painter.shape(outline(hull), colours.ship);
    painter.shape(outline([[stern, near], [filled, near], [filled, far], [stern, far]]), colours.shipDone);
    painter.shape(outline(hull), null, colours.ink);
    const width = Math.max(6, 5 / painter.view.scale);
    waiting.forEach((waits, index) => {
      const at = terminal.beside(berth.ship, stern + ((bow - stern) * (index + 0.5)) / waiting.length, 0);
      const boom = terminal.rectangle({ at, out: berth.ship.out }, width, -near, (near + 3 * far) / 4);
      painter.shape(boom, waits ? colours.quayWaits : colours.crane, colours.ink);
    });
    painter.label(name, painter.view.pixel(terminal.beside(berth.ship, 0, far + 9 / painter.view.scale)), 11);
  }
}
