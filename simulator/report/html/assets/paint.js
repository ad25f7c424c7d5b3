// Drawing the yard on a canvas. `view` turns metres into pixels.

class Painter {
  constructor(canvas, terminal, view) {
    Object.assign(this, { canvas, terminal, view, pen: canvas.getContext("2d") });
  }

  clear() {
    const { canvas, pen, view } = this;
    // Twice the pixels at least, so that the map is sharp in print.
    const density = Math.max(2, devicePixelRatio);
    const [width, height] = [view.width, view.height].map((size) => Math.round(size * density));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.setTransform(density, 0, 0, density, 0, 0);
    pen.clearRect(0, 0, view.width, view.height);
  }

  trace(points) {
    points.forEach((point, i) => this.pen[i ? "lineTo" : "moveTo"](...this.view.pixel(point)));
  }

  shape(points, fill, stroke, width = 1) {
    const { pen } = this;
    pen.beginPath();
    this.trace(points);
    pen.closePath();
    if (fill) Object.assign(pen, { fillStyle: fill }).fill();
    if (stroke) Object.assign(pen, { strokeStyle: stroke, lineWidth: width }).stroke();
  }

  // With a white rim, and kept inside the canvas as long as its place is.
  label(text, [x, y], size, weight = 600) {
    const { pen, view } = this;
    if (x < -10 || x > view.width + 10) return;
    pen.font = `${weight} ${size}px ${getComputedStyle(this.canvas).fontFamily || "sans-serif"}`;
    const half = Math.min(pen.measureText(text).width, view.width - 8) / 2;
    const place = [clamp(x, half + 4, view.width - half - 4), y, 2 * half];
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3 }).strokeText(text, ...place);
    Object.assign(pen, { fillStyle: this.terminal.colours.ink }).fillText(text, ...place);
  }

  streets() {
    const { pen, view, terminal } = this;
    const { junctions, colours } = terminal;
    pen.beginPath();
    for (const [from, to] of terminal.streets) this.trace([junctions[from], junctions[to]]);
    const lineWidth = Math.max(2, terminal.streetWidth * view.scale);
    Object.assign(pen, { strokeStyle: colours.street, lineWidth, lineCap: "round" }).stroke();
    for (const [from, to, oneWay] of terminal.streets) {
      if (!oneWay) continue;
      const [a, b] = [junctions[from], junctions[to]];
      const place = { at: between(a, b, 0.5), out: direction(a, b) };
      const size = Math.max(2, 3 / view.scale);
      const corners = [[-size, -size], [size, -size], [0, 1.5 * size]];
      this.shape(corners.map((corner) => terminal.beside(place, ...corner)), colours.muted);
    }
  }

  // `colourOf` gives nothing for bare ground.
  stacks(colourOf, indices = this.terminal.stacks.keys()) {
    const { terminal, view } = this;
    const gap = terminal.stackWidth * view.scale > 3 ? 0.06 : 0;
    const reach = 20 * view.scale;
    for (const index of indices) {
      const { bay, row } = terminal.stacks[index];
      const colour = colourOf(index) ?? (bay.covers.length ? null : terminal.colours.empty);
      const [x, y] = view.pixel(terminal.beside(bay, 0, terminal.edge(row - 0.5)));
      const seen = x > -reach && y > -reach && x < view.width + reach && y < view.height + reach;
      const [near, far] = [terminal.edge(row - 1 + gap), terminal.edge(row - gap)];
      if (colour && seen) this.shape(terminal.rectangle(bay, bay.length, near, far), colour);
    }
  }

  // Wipe the bays of these stacks, and paint again all that stands on their ground.
  restack(changed, colourOf) {
    const { pen, terminal } = this;
    for (const bay of new Set(changed.map((stack) => stack.bay))) {
      const shorts = bay.covers.length ? bay.covers.map((index) => terminal.bays[index]) : [bay];
      const bays = new Set([...shorts, ...shorts.flatMap((short) => short.long)]);
      const ground = terminal.rectangle(bay, bay.length, terminal.edge(0), terminal.edge(bay.stacks));
      pen.save();
      this.shape(ground, "#fff");
      pen.clip();
      for (const { first, stacks } of bays) {
        this.stacks(colourOf, Array.from({ length: stacks }, (_, row) => first + row));
      }
      pen.restore();
    }
  }

  names() {
    const { pen, terminal, view } = this;
    const size = clamp(9 * view.scale, 8, 13);
    for (const block of terminal.blocks) this.label(block.id, view.pixel(block.at), size);
    for (const gate of terminal.gates) {
      const [x, y] = view.pixel(terminal.junctions[gate.junction]);
      pen.beginPath();
      pen.arc(x, y, 4.5, 0, 2 * Math.PI);
      Object.assign(pen, { fillStyle: terminal.colours.ink }).fill();
      this.atGate(gate, gate.name, 0);
    }
  }

  // Lines of text stack away from the middle of the yard; at a berth, away from its ship.
  atGate(gate, text, line) {
    const { junctions, bounds } = this.terminal;
    const at = junctions[gate.junction];
    const sharing = this.terminal.gates.filter((other) => other.junction === gate.junction);
    const away = at[1] < bounds[1] + (bounds[3] - bounds[1]) / 4 ? 1 : -1;
    const side = gate.ship?.out[1] || away;
    const [x, y] = this.view.pixel(at);
    const offset = side * (15 + 13 * (line + 2 * sharing.indexOf(gate)));
    this.label(text, [x, y + offset], this.view.width < 500 ? 9 : 11, line ? 400 : 600);
  }

  scaleBar() {
    const { pen, view } = this;
    const power = 10 ** Math.floor(Math.log10(view.width / 6 / view.scale));
    const metres = [5, 2, 1].map((n) => n * power).find((m) => m * view.scale <= view.width / 6);
    const [length, y] = [metres * view.scale, view.height - 8];
    Object.assign(pen, { fillStyle: this.terminal.colours.ink }).fillRect(10, y, length, 2);
    this.label(`${metres} m`, [10 + length / 2, y - 8], 11, 400);
  }
}
