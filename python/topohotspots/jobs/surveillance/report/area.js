
// The series of an area that the reader draws: the sum of the cells whose middle lies in it.

let area = null;

function setDrawing(isOn) {
  drag.isDrawing = isOn;
  byId("draw").setAttribute("aria-pressed", isOn);
  plots().forEach((plot) => plot.classList.toggle("drawing", isOn && plot.view.isMap));
}

extra.start = () => {
  byId("controls").append(element("button", { id: "draw", type: "button", onclick: () => setDrawing(!drag.isDrawing) }, "Draw an area"));
  setDrawing(false);
};

extra.choose = () => (area = null);

extra.gesture = (_, way) => {
  const outline = ring(way);
  const holds = ([left, bottom, right, top]) => pen.isPointInPath(outline, (left + right) / 2, (bottom + top) / 2, "evenodd");
  area = { outline, cells: new Set(report.extra.cells.flatMap((cell, index) => (holds(cell) ? [index] : []))) };
  setDrawing(false);
  showSelection();
};

extra.paint = (view, ink, pixel) => {
  if (!area || !view.isMap) return;
  Object.assign(ink, { fillStyle: "rgba(106,31,181,0.22)", strokeStyle: "#6a1fb5", lineWidth: 2.4 * pixel });
  for (const [left, bottom, right, top] of [...area.cells].map((index) => report.extra.cells[index])) {
    ink.fillRect(left, bottom, right - left, top - bottom);
  }
  ink.stroke(area.outline);
};

extra.details = (section) => {
  if (!area) return section.replaceChildren();
  const { title, names, counts } = report.extra;
  const [observed, everywhere] = [names.map(() => 0), names.map(() => 0)];
  let withheld = 0;
  for (const [cell, bar, count] of counts) {
    everywhere[bar] += count ?? 0;
    if (!area.cells.has(cell)) continue;
    observed[bar] += count ?? 0;
    withheld += count === null;
  }
  const [own, all] = [observed, everywhere].map((values) => values.reduce((sum, value) => sum + value));
  const told = area.cells.size
    ? `${written(own)} events in ${written(area.cells.size)} tinted cells, whose middles lie in it.`
    : "No cell has its middle in it. Draw a larger one.";
  const lacking = withheld ? ` The bars lack ${written(withheld)} small counts, which are withheld.` : "";
  const holder = element("div");
  section.replaceChildren(element("h2", {}, "Drawn area"), element("p", {}, told + lacking), element("h3", {}, title), holder);
  drawChart(holder, { names, observed, expected: everywhere.map((count) => Math.round((10 * count * own) / (all || 1)) / 10) });
};
