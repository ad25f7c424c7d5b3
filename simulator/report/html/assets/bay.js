// A bay's cross-section, as a table: the truck lane is on the left.

const MARKS = {
  new: "new in this plan",
  buried: "under a new box",
  moved: "reshuffled here",
  found: "the box that you looked for",
};

const GOLDEN_ANGLE = 137.508; // in degrees of hue: groups with near numbers get far colours

const groupOf = (box) => box.facts[4];

function groupColour(group, pale) {
  if (group === undefined) return `hsl(0 0% ${pale ? 80 : 62}%)`;
  return `hsl(${(group * GOLDEN_ANGLE) % 360} ${pale ? "55% 80%" : "70% 45%"})`;
}

// A box is {facts: [id, tonnes, feet, reefer, group, group's name], mark, reason}.
function showBay(root, terminal, bay, boxesIn, countAt, byGroup) {
  const rows = Array.from({ length: bay.stacks }, (_, i) => terminal.stacksOn(bay, i + 1));
  const columns = rows.map((stacks) =>
    stacks.flatMap((stack) => boxesIn(stack).map((box) => ({ ...box, stack }))),
  );
  const line = (heading, cells) => element("tr", {}, element("th", {}, heading), ...cells);
  const lines = [];
  for (let tier = bay.tiers; tier >= 1; tier--) {
    lines.push(line(tier, columns.map((boxes) => boxCell(terminal, boxes[tier - 1], tier, byGroup))));
  }
  lines.push(line("", rows.map((_, i) => element("th", { scope: "col" }, i + 1))));
  const notes = ["Tiers go up; stack 1 is beside the truck lane. Numbers in boxes are tonnes."];
  if (countAt) {
    const counts = rows.map((stacks) => stacks.reduce((sum, stack) => sum + countAt(stack), 0));
    lines.push(line("R", counts.map((count) => element("td", { className: "count" }, count))));
    notes.push("R: reshuffles from the stack in the whole run.");
  }
  const boxes = columns.flat();
  const keys = Object.entries(MARKS)
    .filter(([mark]) => !byGroup && boxes.some((box) => box.mark === mark))
    .map(([mark, text]) => element("span", {}, element("i", { className: mark }), text));
  const title = `Block ${terminal.blocks[bay.block].id}, bay ${bay.number}`;
  const fill = `${boxes.length} of ${bay.stacks * bay.tiers} slots${bay.reefer ? ", reefer bay" : ""}`;
  const list = root.querySelector("details");
  const descriptions = [...lines].flatMap((tr) => [...tr.querySelectorAll("[title]")]);
  root.replaceChildren(
    element("h3", {}, title, element("small", {}, ` ${fill}`)),
    element("div", { className: "scroll", tabIndex: 0 }, element("table", {}, ...lines)),
    element("p", { className: "key" }, ...keys),
    element("p", { className: "caption" }, notes.join(" ")),
    element(
      "details",
      { open: Boolean(list?.open), hidden: !boxes.length, className: "screen" },
      element("summary", {}, "List the boxes"),
      element("ul", {}, ...descriptions.map((cell) => element("li", {}, cell.title))),
    ),
  );
}

function boxCell(terminal, box, tier, byGroup) {
  if (!box) return element("td", { className: "free" });
  const [id, tonnes, feet, reefer, group, groupName] = box.facts;
  const kind = `${feet} ft${reefer ? " reefer" : ""}`;
  const about = [id, `${tonnes} t`, kind, groupName, box.reason].filter(Boolean).join(", ");
  const title = `${terminal.slotCode(box.stack, tier)}: ${about}`;
  const length = feet > 20 ? [element("small", {}, `${feet} ft`)] : [];
  const className = `box ${box.mark ?? ""}`;
  const cell = element("td", { className, title }, Math.round(tonnes), ...length);
  if (byGroup) cell.style.background = groupColour(group, true);
  return cell;
}
