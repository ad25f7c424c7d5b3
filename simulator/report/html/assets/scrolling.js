// A table that is larger than its frame says so, and shows no number in part.

function watchScrolling(frame) {
  const table = frame.querySelector("table");
  const hint = element("p", { className: "scroll-hint", hidden: true });
  frame.before(hint);
  let cutBefore = "";

  // The columns of numbers that the frame's edge, or the first column, hides a part of.
  function cutColumns() {
    const [first, ...others] = table.rows[0].cells;
    const from = Math.max(first.getBoundingClientRect().right, frame.getBoundingClientRect().left);
    const to = frame.getBoundingClientRect().left + frame.clientWidth;
    return others.filter((heading) => {
      const { left, right, width } = heading.getBoundingClientRect();
      const gap = parseFloat(getComputedStyle(heading).paddingLeft);
      const canFit = width - gap <= to - from;
      return !heading.matches(".label") && canFit && (left + gap < from - 1 || right > to + 1);
    }).map((heading) => heading.cellIndex);
  }

  function update() {
    const ways = [];
    if (frame.scrollWidth > frame.clientWidth + 1) ways.push("sideways");
    if (frame.scrollHeight > frame.clientHeight + 1) ways.push("down");
    hint.hidden = !ways.length;
    hint.textContent = `Scroll ${ways.join(" and ")} for the rest of this table.`;
    const cut = ways.includes("sideways") ? cutColumns() : [];
    if (String(cut) === cutBefore) return;
    cutBefore = String(cut);
    for (const cell of table.querySelectorAll("th, td")) {
      cell.classList.toggle("cut", cut.includes(cell.cellIndex));
    }
  }

  frame.addEventListener("scroll", update, { passive: true });
  new ResizeObserver(update).observe(frame);
}
