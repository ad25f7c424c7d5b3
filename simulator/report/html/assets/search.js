// Finding a box in the replay by its number.

const plainName = (name) => name.toUpperCase().replace(/[\s-]/g, "");

// The boxes of this name; failing that, those whose name holds it. A box that returns is a new one.
function boxesNamed(boxes, text) {
  const [wanted, exact, partly] = [plainName(text), [], []];
  boxes.forEach(([id], box) => {
    const name = plainName(id);
    if (name.includes(wanted)) (name === wanted ? exact : partly).push(box);
  });
  return exact.length ? exact : partly;
}

// A moment at which one of these boxes stands in the yard, and its stack then: now, if it can be.
function whereToSee(log, boxes, now, start) {
  const stack = log.stacks.findIndex((stacked) => stacked.some((box) => boxes.includes(box)));
  if (stack >= 0) return { time: now, stack };
  const move = log.box.findIndex((box) => boxes.includes(box));
  if (move < 0) return null;
  if (log.source[move] < 0) return { time: log.moveStart[move], stack: log.target[move] };
  return { time: Math.max(start, log.moveStart[move] - 1), stack: log.source[move] };
}

// Shows the box on the player's map, and returns its story. With `moveClock`, a box that is not in
// the yard now is shown at a moment when it is.
function findBox(player, text, moveClock) {
  const { log, boxes, terminal } = player;
  player.found = plainName(text) ? boxesNamed(boxes, text) : [];
  const names = new Set(player.found.map((box) => boxes[box][0]));
  if (names.size > 1) {
    player.found = [];
    return `${names.size} boxes fit, such as ${[...names].slice(0, 3).join(", ")}.`;
  }
  const place = whereToSee(log, player.found, player.time, player.settings.start);
  if (!place) return plainName(text) && "No such box is in this replay.";
  const isShown = moveClock || place.time === player.time;
  if (isShown) {
    player.advance(place.time);
    player.map.select(terminal.shortBayOf(place.stack));
  }
  const story = [];
  log.box.forEach((box, move) => {
    if (!player.found.includes(box)) return;
    const verbs = { [STACK]: "stacked", [RETRIEVE]: "taken out", [HOUSEKEEPING]: "moved in housekeeping" };
    const verb = verbs[log.moveKind[move]] ?? "reshuffled";
    story.push(`${verb} ${player.clock(log.moveStart[move])}`);
  });
  const tier = log.stacks[place.stack].findIndex((box) => player.found.includes(box)) + 1;
  const slot = tier ? `at ${terminal.slotCode(place.stack, tier)}` : isShown ? "on the move" : "not in the yard";
  return `${[...names][0]} is ${slot} (${player.clock(player.time)}); ${story.join("; ") || "never moved"}.`;
}
