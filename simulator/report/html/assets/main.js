// Start what is on show. A hidden panel starts when its tab is first chosen.

const STARTERS = { ".player": startPlayer, ".explorer": startExplorer };

async function start(root, starter) {
  root.dataset.state = "starting";
  showLoading();
  try {
    await starter(root);
    root.dataset.state = "ready";
  } catch (error) {
    const text = "This browser cannot show the map. Any browser from 2023 or later should.";
    root.prepend(element("p", { className: "warning" }, text));
    root.dataset.state = "failed";
    throw error;
  } finally {
    showLoading();
  }
}

// It is on show from the page's first bytes, since a large one takes time to read.
function showLoading() {
  document.querySelector(".loading").hidden = !document.querySelector('[data-state="starting"]');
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
document.querySelectorAll(".figures > .scroll").forEach(watchScrolling);
startVisible();
showLoading();
