// The yard map: zooming, panning, and choosing a bay with the pointer or the keys.

const MAP_MARGIN = { x: 12, y: 32 };
const CLOSEST_PIXELS_PER_METRE = 14;
const MOST_STACKS_REPAINTED = 200; // for more, painting the whole yard is quicker
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

class View {
  constructor([west, south, east, north]) {
    Object.assign(this, { west, south, east, north, zoom: 1 });
    this.centre = [(west + east) / 2, (south + north) / 2];
  }

  resize(width) {
    const [across, up] = [this.east - this.west, this.north - this.south];
    const room = width - 2 * MAP_MARGIN.x;
    this.width = width;
    this.height = Math.round(clamp((room * up) / across + 2 * MAP_MARGIN.y, 240, 640));
    this.fitted = Math.min(room / across, (this.height - 2 * MAP_MARGIN.y) / up);
    this.move(this.centre, this.zoom);
  }

  move([x, y], zoom) {
    this.zoom = clamp(zoom, 1, Math.max(1, CLOSEST_PIXELS_PER_METRE / this.fitted));
    this.scale = this.fitted * this.zoom;
    const within = (value, low, high) => {
      const half = (high - low) / 2 / this.zoom;
      return clamp(value, low + half, high - half);
    };
    this.centre = [within(x, this.west, this.east), within(y, this.south, this.north)];
  }

  pixel([x, y]) {
    const { centre, scale } = this;
    return [this.width / 2 + (x - centre[0]) * scale, this.height / 2 - (y - centre[1]) * scale];
  }

  metres([x, y]) {
    const { centre, scale } = this;
    return [centre[0] + (x - this.width / 2) / scale, centre[1] - (y - this.height / 2) / scale];
  }
}

// A scene has colourOf(stack) and boxesIn(stack), and may have countAt(stack) and overlay(painter).
class YardMap {
  constructor(root, terminal, scene) {
    Object.assign(this, { terminal, scene, view: new View(terminal.bounds) });
    this.canvas = root.querySelector(".map canvas");
    this.section = root.querySelector(".bay");
    this.front = new Painter(this.canvas, terminal, this.view);
    this.back = new Painter(document.createElement("canvas"), terminal, this.view);
    this.colouring = named(root, "colour");
    this.colouring.addEventListener("change", () => {
      for (const legend of root.querySelectorAll("[data-shows]")) {
        legend.hidden = legend.dataset.shows !== this.colouring.value;
      }
      this.refresh();
    });
    this.listenToPointer();
    this.canvas.addEventListener("keydown", (event) => this.press(event));
    for (const [name, factor] of [["zoom-in", 1.8], ["zoom-out", 1 / 1.8], ["zoom-fit", 0]]) {
      named(root, name).addEventListener("click", () => this.zoomBy(factor));
    }
    this.view.resize(this.canvas.clientWidth);
    new ResizeObserver(() => requestAnimationFrame(() => this.resize())).observe(this.canvas);
  }

  resize() {
    const width = this.canvas.clientWidth;
    if (!width || width === this.view.width) return;
    this.view.resize(width);
    this.refresh();
  }

  get byGroup() {
    return this.colouring.value === "groups";
  }

  colourOf(stack) {
    if (!this.byGroup) return this.scene.colourOf(stack);
    const groups = this.scene.boxesIn(stack).map(groupOf);
    return groups.length ? groupColour(groups.at(-1), new Set(groups).size > 1) : undefined;
  }

  // The whole picture, with this bay open.
  showAt(bay) {
    this.bay = bay;
    this.refresh();
  }

  // After the stacks or the view have changed.
  refresh() {
    if (!this.view.width) return;
    this.back.clear();
    this.back.streets();
    this.back.stacks((stack) => this.colourOf(stack));
    this.canvas.style.touchAction = this.view.zoom > 1 ? "none" : "pan-y";
    this.showSection();
    this.draw();
  }

  // Only these stacks have changed, so most of the picture stays.
  update(stacks) {
    if (stacks.size > MOST_STACKS_REPAINTED) return this.refresh();
    const { terminal } = this;
    const changed = [...stacks].map((stack) => terminal.stacks[stack]);
    this.back.restack(changed, (stack) => this.colourOf(stack));
    if (changed.some(({ bay }) => bay === this.bay || bay.covers.includes(this.bay.index))) {
      this.showSection();
    }
    this.draw();
  }

  showSection() {
    const { scene } = this;
    const countAt = scene.countAt?.bind(scene);
    const boxesIn = scene.boxesIn.bind(scene);
    showBay(this.section, this.terminal, this.bay, boxesIn, countAt, this.byGroup);
  }

  draw() {
    const { front, terminal, bay, view } = this;
    if (!view.width) return;
    front.clear();
    front.pen.drawImage(this.back.canvas, 0, 0, view.width, view.height);
    const [near, far] = [terminal.edge(0) - 0.5, terminal.edge(bay.stacks) + 0.5];
    const outline = terminal.rectangle(bay, bay.length + 1, near, far);
    front.shape(outline, null, "#fff", 4);
    front.shape(outline, null, terminal.colours.ink, 2);
    front.names();
    this.scene.overlay?.(front);
    front.scaleBar();
  }

  select(bay) {
    this.bay = bay;
    const [x, y] = this.view.pixel(bay.centre);
    if (x < 0 || y < 0 || x > this.view.width || y > this.view.height) return this.zoomBy(1);
    this.showSection();
    this.draw();
  }

  zoomBy(factor) {
    this.view.move(this.bay.centre, this.view.zoom * factor);
    this.refresh();
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const factor = { "+": 1.8, "=": 1.8, "-": 1 / 1.8 }[event.key];
    const arrow = ARROWS[event.key];
    if (!factor && !arrow) return;
    event.preventDefault();
    if (factor) return this.zoomBy(factor);
    const [x, y] = this.bay.centre;
    const next = leastBy(this.terminal.shortBays, ({ centre }) => {
      const [dx, dy] = [centre[0] - x, centre[1] - y];
      const ahead = dx * arrow[0] + dy * arrow[1];
      return ahead > 0.01 ? ahead + 4 * Math.abs(dx * arrow[1] - dy * arrow[0]) : Infinity;
    });
    if (next) this.select(next);
  }

  listenToPointer() {
    const { canvas, view, terminal } = this;
    const pixelOf = (event) => [event.offsetX, event.offsetY];
    let grip = null;
    canvas.addEventListener("pointerdown", (event) => {
      grip = { pixel: pixelOf(event), centre: view.centre, dragged: false };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!grip || !event.buttons || view.zoom === 1) return;
      grip.dragged ||= distance(grip.pixel, pixelOf(event)) > 4;
      if (!grip.dragged) return;
      const [dx, dy] = [event.offsetX - grip.pixel[0], event.offsetY - grip.pixel[1]];
      view.move([grip.centre[0] - dx / view.scale, grip.centre[1] + dy / view.scale], view.zoom);
      this.refresh();
    });
    canvas.addEventListener("pointerup", (event) => {
      const point = view.metres(pixelOf(event));
      if (grip && !grip.dragged) {
        this.select(leastBy(terminal.shortBays, (bay) => distance(bay.centre, point)));
      }
      grip = null;
    });
  }
}
