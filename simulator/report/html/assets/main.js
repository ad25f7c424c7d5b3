// Start what is on show. A hidden panel starts when its tab is first chosen.

const STARTERS = { ".player": startPlayer, ".explorer": startExplorer };

async function start(root, starter) {
  root.dataset.state = "starting";
  try {
    await starter(root);
    root.dataset.state = "ready";
  } catch (error) {
    const text = "This browser cannot show the map. Any browser from 2023 or later should.";
    root.prepend(element("p", { className: "warning" }, text));
    throw error;
  }
}

function startVisible() {
  for (const [selector, starter] of Object.entries(STARTERS)) {
    for (const root of document.querySelectorAll(`${selector}:not([data-state])`)) {
      if (!root.closest("[hidden]")) start(root, starter);
    }
  }
}

for (const tabs of document.querySelectorAll(".tabs")) {
  const menu = named(tabs, "tab");
  const show = () => {
    const panels = tabs.querySelectorAll(":scope > .panel");
    panels.forEach((panel, index) => (panel.hidden = index !== menu.selectedIndex));
    startVisible();
  };
  menu.addEventListener("change", show);
  show();
}
startVisible();
