// The replay's clock and controls.

const DAY_S = 86_400;
const ACTIVITY_BARS = 160;

class Player {
  constructor(root, terminal, settings, boxes, routes) {
    Object.assign(this, { root, terminal, settings, boxes, logs: new Map(), playing: false, found: [] });
    this.vehicles = new Vehicles(terminal, settings, routes);
    this.control = (name) => named(root, name);
  }

  async start() {
    const { root, terminal, settings, control } = this;
    await this.load();
    const { moveStart, moveStack, duty_start_s } = this.log;
    // Open where there is work to see: with a quay, on the first ship.
    const opening = Math.min(moveStart.length - 1, firstAbove(moveStart, duty_start_s[0] ?? -1) + 12);
    this.time = moveStart[opening] + 20 || settings.start;
    this.log.seek(this.time);
    const bay = opening < 0 ? terminal.shortBays[0] : terminal.shortBayOf(moveStack[opening]);
    this.map = new YardMap(root, terminal, this);
    this.map.showAt(bay);
    this.frameAround(this.time);

    const on = (name, type, act) => control(name).addEventListener(type, act);
    on("play", "click", () => this.toggle());
    on("time", "input", () => this.go(Number(control("time").value)));
    on("time", "keydown", (event) => this.nudge(event));
    on("window", "change", () => this.frameAround(this.time));
    on("day", "change", () => {
      const day = Math.floor(Number(control("day").value)) || 1;
      this.frame(settings.firstMidnight + (day - settings.firstDay) * DAY_S);
      this.go(this.from);
    });
    on("policy", "change", async () => {
      await this.load();
      this.drawActivity();
      this.go(this.time);
      this.search({ moveClock: false });
    });
    on("box", "change", () => this.search({ moveClock: true }));
    on("box", "keydown", (event) => event.key === "Enter" && this.search({ moveClock: true }));
  }

  search({ moveClock }) {
    this.control("found").value = findBox(this, this.control("box").value, moveClock);
    this.map.refresh();
  }

  // A policy's records are unpacked when it is first shown.
  async load() {
    const policy = this.control("policy").value;
    if (!this.logs.has(policy)) {
      const packed = embedded(this.root, `log-${policy}`);
      const columns = { ...(await unpack(packed)), callNames: packed.callNames };
      this.logs.set(policy, new PolicyLog(this.terminal, columns));
    }
    this.log = this.logs.get(this.control("policy").value) ?? this.log;
  }

  get showsHeat() {
    return this.control("colour").value === "heat";
  }

  get length() {
    return this.settings.windows[this.control("window").value];
  }

  colourOf(stack) {
    const { heat } = this.settings;
    if (this.showsHeat) return heat.colours[Math.ceil(this.countAt(stack) / heat.span) - 1];
    return this.terminal.colours.heights[this.log.stacks[stack].length - 1];
  }

  countAt(stack) {
    return this.log.reshuffles[stack];
  }

  boxesIn(stack) {
    const { stacks, timesMoved } = this.log;
    return stacks[stack].map((box) => ({
      facts: this.boxes[box],
      mark: this.found.includes(box) ? "found" : timesMoved.get(box) ? "moved" : null,
    }));
  }

  overlay(painter) {
    this.log.quay.draw(painter, this.time);
    this.vehicles.draw(painter, this.log, this.time);
  }

  // As `WallClock.moment` names it.
  clock(time, withSeconds) {
    const seconds = Math.floor(time - this.settings.firstMidnight);
    const parts = [(seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60];
    const shown = parts.slice(0, withSeconds ? 3 : 2).map((part) => padded(Math.floor(part), 2));
    return `${this.settings.days[Math.floor(seconds / DAY_S)]}, ${shown.join(":")}`;
  }

  // The window is the part of the run that the slider spans.
  frame(from) {
    const { start, end, firstDay, firstMidnight } = this.settings;
    this.from = clamp(Math.round(from), start, end - 1);
    this.to = Math.min(this.from + this.length, end);
    Object.assign(this.control("time"), { min: this.from, max: this.to });
    this.control("day").value = Math.floor((this.from - firstMidnight) / DAY_S) + firstDay;
    const labels = this.root.querySelectorAll(".timeline span");
    [labels[0].textContent, labels[2].textContent] = [this.clock(this.from), this.clock(this.to)];
    this.drawActivity();
  }

  frameAround(time) {
    const { start, end } = this.settings;
    this.frame(time - ((Math.min(time, end - 1) - start) % this.length));
    this.go(time);
  }

  go(time) {
    const { log, control } = this;
    this.time = clamp(time, this.settings.start, this.settings.end);
    control("time").value = this.time;
    control("time").setAttribute("aria-valuetext", this.clock(this.time));
    control("clock").value = this.clock(this.time, true);
    this.map.update(log.seek(this.time));
    const [boxes, lifts, reshuffles] = [log.boxCount, log.done, log.reshufflesDone].map((count) =>
      count.toLocaleString("en"),
    );
    control("status").value =
      `${boxes} boxes in the yard. Since ${this.clock(this.settings.start)}: ` +
      `${lifts} lifts, of which ${reshuffles} were reshuffles.${log.quay.describe(this.time)}`;
  }

  // An arrow key moves by a hundredth of the window, and on into the next one.
  nudge(event) {
    const arrow = ARROWS[event.key];
    if (!arrow) return;
    event.preventDefault();
    this.advance(this.time + ((arrow[0] + arrow[1]) * (this.to - this.from)) / 100);
  }

  advance(time) {
    const within = clamp(time, this.settings.start, this.settings.end);
    if (within < this.from || within > this.to) this.frameAround(within);
    else this.go(within);
  }

  toggle() {
    const { settings, control } = this;
    this.playing = !this.playing;
    control("play").textContent = this.playing ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    if (!this.playing) return;
    if (this.time >= settings.end) this.advance(settings.start);
    let before;
    const tick = (now) => {
      const elapsed = Math.min(0.25, (now - (before ?? now)) / 1000);
      before = now;
      const time = this.time + elapsed * settings.speeds[control("speed").value];
      const busy = Math.min(this.log.trips.nextBusy(time), this.log.lifts.nextBusy(time));
      this.advance(control("skip").checked ? busy : time);
      if (this.time >= settings.end) this.toggle();
      else this.request = requestAnimationFrame(tick);
    };
    this.request = requestAnimationFrame(tick);
  }

  drawActivity() {
    const { moveStart, moveKind } = this.log;
    const [lifts, reshuffles] = [0, 1].map(() => new Array(ACTIVITY_BARS).fill(0));
    const last = firstAbove(moveStart, this.to - 1);
    for (let move = firstAbove(moveStart, this.from - 1); move < last; move++) {
      const bar = Math.floor((ACTIVITY_BARS * (moveStart[move] - this.from)) / (this.to - this.from));
      lifts[bar]++;
      reshuffles[bar] += isReshuffle(moveKind[move]);
    }
    const [canvas, step, height] = [this.root.querySelector(".activity"), 12, 64];
    const pen = Object.assign(canvas, { width: step * ACTIVITY_BARS, height }).getContext("2d");
    const { heights, reshuffle } = this.terminal.colours;
    const scale = height / Math.max(1, ...lifts);
    for (const [counts, colour] of [[lifts, heights[0]], [reshuffles, reshuffle]]) {
      pen.fillStyle = colour;
      counts.forEach((count, bar) => pen.fillRect(step * bar, height, step - 2, -count * scale));
    }
  }
}

async function startPlayer(root) {
  const settings = embedded(root, "settings");
  const parts = [pageTerminal(), unpackJson(settings.boxes), unpack(settings.routes)];
  const [terminal, boxes, routes] = await Promise.all(parts);
  await new Player(root, terminal, settings, boxes, routes).start();
}
