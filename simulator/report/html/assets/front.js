// Picking a plan from the front: its figures, its place on the map, and its file.

// The yards that the page's batches start from, as opening_yards.py stores them.
class OpeningYards {
  constructor(boxes, slots) {
    Object.assign(this, boxes, slots);
  }

  // The places, in the stored columns, of the boxes of one yard.
  boxesOf(yard) {
    return [...this.stack.keys()].filter((box) => this.first[box] <= yard && yard <= this.last[box]);
  }

  fileOf(yard) {
    return this.header + this.boxesOf(yard).map((box) => this.lines[box]).join("");
  }
}

let yardsPromise;

function pageYards() {
  yardsPromise ??= Promise.all([
    unpackJson(embedded(document, "yard-boxes")),
    unpack(embedded(document, "yard-slots")),
  ]).then(([boxes, slots]) => new OpeningYards(boxes, slots));
  return yardsPromise;
}

class PlanScene {
  constructor(terminal, yards, content, slots) {
    Object.assign(this, { terminal, content, slots });
    this.yard = terminal.stacks.map(() => []);
    for (const box of yards.boxesOf(content.yard)) {
      this.yard[yards.stack[box]][yards.tier[box] - 1] = yards.facts[box];
    }
  }

  show(plan) {
    const { jobs, reasons } = this.content;
    this.added = new Map();
    this.codes = jobs.map((facts, job) => {
      const at = plan * jobs.length + job;
      const stack = this.slots.stack[at];
      const box = { facts, mark: "new", reason: reasons?.[plan]?.[job] };
      this.added.set(stack, [...(this.added.get(stack) ?? []), box]);
      return this.terminal.slotCode(stack, this.slots.tier[at]);
    });
  }

  busiestBay() {
    const counts = new Map();
    for (const [stack, boxes] of this.added) {
      const bay = this.terminal.shortBayOf(stack);
      counts.set(bay, (counts.get(bay) ?? 0) + boxes.length);
    }
    return leastBy(counts.keys(), (bay) => -counts.get(bay));
  }

  colourOf(stack) {
    const { colours } = this.terminal;
    return this.added.has(stack) ? colours.new : colours.heights[this.yard[stack].length - 1];
  }

  boxesIn(stack) {
    const added = this.added.get(stack) ?? [];
    return [
      ...this.yard[stack].map((facts) => ({ facts, mark: added.length ? "buried" : null })),
      ...added,
    ];
  }
}

function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv;charset=utf-8" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function startExplorer(root) {
  const [terminal, yards, content, slots] = await Promise.all([
    pageTerminal(),
    pageYards(),
    unpackJson(embedded(root, "plans")),
    unpack(embedded(root, "slots")),
  ]);
  const scene = new PlanScene(terminal, yards, content, slots);
  const map = new YardMap(root, terminal, scene);
  const chart = root.querySelector("figure svg");
  const points = [...chart.querySelectorAll("[data-plan]")];
  const ring = chart.appendChild(document.createElementNS(chart.namespaceURI, "circle"));
  ring.setAttribute("class", "picked");
  ring.setAttribute("r", 9);
  const fileName = named(root, "file-name");
  const slider = named(root, "plan");
  const shortcuts = root.querySelectorAll('[name="pick"]');

  function pick(plan) {
    scene.show(plan);
    map.showAt(map.bay ?? scene.busiestBay());
    fileName.value = content.fileNames[plan];
    root.querySelector(".details h3").textContent = content.names[plan];
    const cells = root.querySelectorAll(".details th.label ~ td");
    cells.forEach((cell, i) => (cell.textContent = content.cells[plan][i]));
    const point = points.find((one) => Number(one.dataset.plan) === plan);
    ring.setAttribute("transform", point.getAttribute("transform").replace(/ scale.*/, ""));
    if (plan <= Number(slider.max)) slider.value = plan;
    slider.setAttribute("aria-valuetext", content.names[slider.value]);
    for (const button of shortcuts) button.setAttribute("aria-pressed", Number(button.value) === plan);
  }

  // The nearest point, since those of a long front are too small to hit.
  chart.addEventListener("click", (event) => {
    const nearest = leastBy(points, (point) => {
      const { x, y, width, height } = point.getBoundingClientRect();
      return distance([x + width / 2, y + height / 2], [event.clientX, event.clientY]);
    });
    pick(Number(nearest.dataset.plan));
  });
  slider.addEventListener("input", () => pick(Number(slider.value)));
  for (const button of shortcuts) button.addEventListener("click", () => pick(Number(button.value)));
  const { pieces, files } = content.download;
  named(root, "download").addEventListener("click", () =>
    download(fileName.value, pieces.map((piece, job) => piece + (scene.codes[job] ?? "")).join("")),
  );
  for (const button of root.querySelectorAll('[name="file"]')) {
    button.addEventListener("click", () =>
      download(button.value, files[button.value] ?? yards.fileOf(content.yard)),
    );
  }
  pick(content.chosen);
}
