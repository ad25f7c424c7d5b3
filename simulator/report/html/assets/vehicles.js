// Where the cranes and trucks are at a moment, and how they are drawn.

const TRUCK = { length: 12, width: 3, queueGap: 14 };

class Vehicles {
  constructor(terminal, settings, routes) {
    Object.assign(this, { terminal, settings, routes, ways: new Map() });
    this.nodes = [...terminal.junctions, ...terminal.bays.map((bay) => bay.at)];
  }

  draw(painter, log, time) {
    const { terminal } = this;
    const waiting = terminal.gates.map(() => 0);
    const queues = new Map();
    for (const trip of log.trips.at(time)) {
      if (time < log.tripDeparts[trip]) waiting[log.tripFrom[trip]]++;
      else this.drawTruck(painter, log, trip, time, queues);
    }
    const lifts = new Map(log.lifts.at(time).map((move) => [log.moveCrane[move], move]));
    const offDuty = new Set(log.offDuty.at(time).map((span) => log.off_crane[span]));
    this.settings.cranes.forEach((_, crane) => {
      this.drawCrane(painter, log, crane, lifts.get(crane), offDuty.has(crane), time);
    });
    waiting.forEach((count, gate) => {
      if (count && !terminal.gates[gate].ship) painter.atGate(terminal.gates[gate], `${count} waiting`, 1);
    });
  }

  // The shortest way that the signs allow, with the metres to each of its points.
  way(heading, gate, bay) {
    const key = `${heading} ${gate} ${bay}`;
    if (!this.ways.has(key)) {
      const points = [];
      const next = this.routes[heading].subarray(gate * this.nodes.length);
      for (let node = this.terminal.junctions.length + bay; node >= 0; node = next[node]) {
        points.push(this.nodes[node]);
      }
      if (points.length === 1) points.push(points[0]);
      if (heading === "from") points.reverse();
      let sum = 0;
      const metres = points.map((point, i) => (sum += distance(points[i - 1] ?? point, point)));
      this.ways.set(key, { points, metres });
    }
    return this.ways.get(key);
  }

  drawTruck(painter, log, trip, time, queues) {
    const { terminal } = this;
    const bay = log.tripBay[trip];
    const leaving = time >= log.tripLeaves[trip];
    const { points, metres } = leaving
      ? this.way("to", log.tripTo[trip], bay)
      : this.way("from", log.tripFrom[trip], bay);
    const share = leaving
      ? (time - log.tripLeaves[trip]) / log.tripReturns[trip]
      : Math.min(1, (time - log.tripDeparts[trip]) / (log.tripDrives[trip] || 1e-9));
    let along = share * metres.at(-1);
    if (!leaving && time < log.tripLifted[trip]) {
      // Trucks for one bay line up behind each other.
      const ahead = queues.get(bay) ?? 0;
      along = Math.max(0, Math.min(along, metres.at(-1) - ahead * TRUCK.queueGap));
    }
    if (!leaving) queues.set(bay, (queues.get(bay) ?? 0) + 1);
    const next = clamp(firstAbove(metres, along), 1, points.length - 1);
    const [a, b] = [points[next - 1], points[next]];
    const at = between(a, b, (along - metres[next - 1]) / (distance(a, b) || 1));
    const [dx, dy] = direction(a, b);
    const width = Math.max(TRUCK.width, 4.5 / painter.view.scale);
    const length = Math.max(TRUCK.length, 2 * width);
    const body = terminal.rectangle({ at, out: [dy, -dx] }, length, -0.2 * width, 0.8 * width);
    const colour = terminal.colours[log.tripByRoad[trip] ? "roadTruck" : "yardTruck"];
    const loaded = Boolean(log.tripInbound[trip]) === time < log.tripLifted[trip];
    painter.shape(body, loaded ? colour : "#fff", colour, 1.5);
  }

  cranePlace(log, crane, time) {
    const { terminal } = this;
    const [first, end] = [crane - 1, crane].map((limit) => firstAbove(log.driveCrane, limit));
    const drive = Math.max(first, firstAbove(log.driveStart, time, first, end) - 1);
    const share = clamp((time - log.driveStart[drive]) / (log.driveTakes[drive] || 1e-9), 0, 1);
    const [from, to] = [0, 1].map((n) => log.drivePath[2 * drive + n] / this.settings.stepsPerMetre);
    const lane = log.driveLane[drive];
    if (lane < 0) {
      const [a, b] = [terminal.junctions[from], terminal.junctions[to]];
      const [dx, dy] = direction(a, b);
      return { at: between(a, b, share), out: [dy, -dx], near: -7, far: 7 };
    }
    const metres = from + (to - from) * share;
    const bay = leastBy(terminal.lanes[lane].bays, (one) => Math.abs(one.metres - metres));
    const [near, far] = [-terminal.streetWidth / 2, terminal.edge(bay.stacks) + 1];
    return { at: terminal.onLane(lane, metres), out: bay.out, near, far };
  }

  drawCrane(painter, log, crane, move, isOffDuty, time) {
    const { terminal } = this;
    const { colours } = terminal;
    const place = this.cranePlace(log, crane, time);
    const broken = log.repair_crane.some(
      (which, i) => which === crane && log.repair_start_s[i] <= time && time < log.repair_end_s[i],
    );
    const kind = log.moveKind[move];
    let colour = isOffDuty && move === undefined ? colours.offDuty : colours.crane;
    if (move !== undefined && isReshuffle(kind)) colour = kind === HOUSEKEEPING ? colours.housekeeping : colours.reshuffle;
    const length = Math.max(5, 5 / painter.view.scale);
    const frame = terminal.rectangle(place, length, place.near, place.far);
    painter.shape(frame, broken && move === undefined ? "#fff" : colour, colours.ink);
    if (move !== undefined) {
      const [from, to] = [log.source[move], log.target[move]].map((stack) =>
        stack < 0 ? 0 : terminal.edge(terminal.stacks[stack].row - 0.5),
      );
      const away = from + ((to - from) * (time - log.moveStart[move])) / log.moveTakes[move];
      painter.shape(terminal.rectangle(place, length + 2, away - 1.3, away + 1.3), colours.ink);
    }
    const name = painter.view.scale > 3 ? this.settings.cranes[crane] : "";
    const text = `${name}${broken ? " under repair" : ""}`.trim();
    const top = painter.view.pixel(terminal.beside(place, 0, place.far + 3));
    if (text) painter.label(text, top, 10);
  }
}
