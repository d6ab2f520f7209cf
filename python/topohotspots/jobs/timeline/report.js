
// A timeline's map and its detail, which follow the places and the period that the reader selects.

const places = report.extra;
const [BLUE, MOST_CHARTS, AROUND] = ["#1565c0", 8, 11];
let selection = null;

const everyPlace = places.names.map((_, place) => place);
const colorOf = (value) => places.colors[places.breaks.filter((limit) => limit <= value).length];

/** A place's values at all steps, from the few that are not 0. */
function seriesOf({ starts, steps, values }, place) {
  const series = report.stops.map(() => 0);
  for (let at = starts[place]; at < starts[place + 1]; at++) series[steps[at]] = values[at];
  return series;
}

function valuesNow({ starts, steps, values }) {
  return everyPlace.map((place) => {
    for (let at = starts[place]; at < starts[place + 1]; at++) if (steps[at] === now.stop) return values[at];
    return 0;
  });
}

function select(chosen, first = 0, last = report.stops.length - 1) {
  const peakOf = (place) => Math.max(...seriesOf(places.first, place).slice(first, last + 1));
  const highest = chosen.map((place) => [place, peakOf(place)]).sort((one, other) => other[1] - one[1]);
  selection = { chosen: new Set(chosen), highest: highest.slice(0, MOST_CHARTS).map(([place]) => place), first, last };
  if (now.stop < first || now.stop > last) moveTo(first + seriesOf(places.first, highest[0][0]).slice(first, last + 1).indexOf(highest[0][1]));
}

function nearest([x, y], count) {
  const known = everyPlace.filter((place) => places.x[place] !== null);
  const apart = known.map((place) => [place, Math.hypot(places.x[place] - x, places.y[place] - y)]);
  return apart.sort((one, other) => one[1] - other[1]).slice(0, count).map(([place]) => place);
}

function selectAround(nexus) {
  const others = places.x[nexus] === null ? [] : nearest([places.x[nexus], places.y[nexus]], AROUND);
  select([...new Set([nexus, ...others])]);
  Object.assign(selection, { nexus, highest: [...selection.chosen].slice(0, MOST_CHARTS) });
}

function cellAt(gesture, point) {
  const [position, step] = valuesAt(gesture, point).map(Math.floor);
  return [Math.min(position, everyPlace.length - 1), Math.min(step, report.stops.length - 1)];
}

extra.choose = (key) => (key ? selectAround(Number(key.slice(1))) : (selection = null));

extra.gesture = (gesture, way) => {
  const [[x0, y0], [x1, y1]] = [way[0], way.at(-1)].map((point) => cellAt(gesture, point));
  select(state().extra.order.slice(Math.min(x0, x1), Math.max(x0, x1) + 1), Math.min(y0, y1), Math.max(y0, y1));
  showSelection();
};

extra.click = (view, point) => {
  const [matrix] = view.gestures;
  const { order, bands } = state().extra;
  if (view.isMap && within(places.map, point)) selectAround(nearest(point, 1)[0]);
  else if (!matrix) return;
  else if (within(matrix.box, point)) selectAround(order[cellAt(matrix, point)[0]]);
  else {
    const [position] = cellAt(matrix, point);
    const starts = bands.find(([bottom, top]) => bottom <= point[1] && point[1] <= top)?.[2];
    if (!starts) return;
    const end = starts.findIndex((start) => start > position);
    select(order.slice(starts[end - 1], starts[end]));
  }
  showSelection();
};

function paintMap(ink, pixel, values) {
  const sizes = places.second && valuesNow(places.second);
  const most = sizes?.reduce((one, other) => Math.max(one, other), 0) || 1;
  const rising = everyPlace.filter((place) => places.x[place] !== null && within(places.map, [places.x[place], places.y[place]]))
    .sort((one, other) => values[one] - values[other]);
  const isChosen = (place) => !selection || selection.chosen.has(place);
  const dot = places.dot * Math.min(Math.sqrt(pixel), 1);
  for (const place of [...rising.filter((one) => !isChosen(one)), ...rising.filter(isChosen)]) {
    const radius = sizes ? dot / 2 + (dot + 5) * Math.sqrt(Math.max(sizes[place], 0) / most) : dot;
    Object.assign(ink, { globalAlpha: isChosen(place) ? 1 : 0.16, fillStyle: values[place] > 0 ? colorOf(values[place]) : "#e6e8eb" });
    ink.beginPath();
    ink.arc(places.x[place], places.y[place], radius, 0, 2 * Math.PI);
    ink.fill();
    const isNexus = place === selection?.nexus;
    Object.assign(ink, { strokeStyle: isNexus ? BLUE : "#9aa1a9", lineWidth: (isNexus ? 3 : 0.7) * pixel });
    if (isChosen(place) && (dot > 3 || selection?.chosen.size < 500)) ink.stroke();
  }
}

function paintMatrix(ink, pixel, values, [, , width, height]) {
  const { order, bands } = state().extra;
  const [column, row] = [width / order.length, height / report.stops.length];
  for (const [bottom, , starts] of bands) {
    starts.slice(1).forEach((end, at) => {
      const mean = order.slice(starts[at], end).reduce((sum, place) => sum + values[place], 0) / (end - starts[at]);
      ink.fillStyle = mean > 0 ? colorOf(mean) : "#fbfbf9";
      ink.fillRect(starts[at] * column, bottom, (end - starts[at]) * column - 0.5, places.stripe);
    });
  }
  ink.fillStyle = INK;
  ink.fillRect(-4, height - (now.stop + 0.5) * row - pixel / 2, width + 8, pixel);
  if (!selection) return;
  const positions = order.flatMap((place, position) => (selection.chosen.has(place) ? [position] : []));
  Object.assign(ink, { fillStyle: BLUE, strokeStyle: BLUE, lineWidth: 2 * pixel });
  positions.forEach((position) => ink.fillRect(position * column, -9, Math.max(column, 2), 7));
  const isWhole = positions.at(-1) - positions[0] < positions.length;
  const [left, right] = isWhole ? [positions[0] * column, (positions.at(-1) + 1) * column] : [0, width];
  const rows = selection.last - selection.first + 1;
  if (isWhole || rows < report.stops.length) ink.strokeRect(left, height - (selection.last + 1) * row, right - left, rows * row);
}

extra.paint = (view, ink, pixel) => {
  if (view.isMap) paintMap(ink, pixel, valuesNow(places.first));
  else if (view.gestures.length) paintMatrix(ink, pixel, valuesNow(places.first), view.gestures[0].box);
};

extra.details = (section) => {
  if (!selection) return section.replaceChildren();
  const { chosen, highest, first, last, nexus } = selection;
  const labels = report.stops.slice(first, last + 1).map(({ label }) => plain(label));
  const holders = highest.map(() => element("div"));
  const shown = highest.length < chosen.size ? ` The ${nexus === undefined ? "highest" : "nearest"} ${highest.length} show.` : "";
  section.replaceChildren(
    element("h2", {}, nexus === undefined ? `${written(chosen.size)} selected places` : `Around ${places.names[nexus]}`),
    element("p", {}, `${places.first.name} (filled)${places.second ? `, and ${places.second.name} (line)` : ""}, from ${report.stops[first].label} to ${report.stops[last].label}.${shown}`),
    element("div", { className: "charts narrow" }, ...highest.map((place, at) => element("div", {}, element("h3", {}, places.names[place]), holders[at]))),
  );
  const [series, others] = [places.first, places.second].map((variable) => variable && highest.map((place) => seriesOf(variable, place).slice(first, last + 1)));
  const axis = (all) => ({ range: [0, 1.05 * Math.max(...all.map((values) => Math.max(...values))) || 1], fixedrange: true, automargin: true, nticks: 4 });
  holders.forEach((holder, at) => Plotly.newPlot(holder, [
    { x: labels, y: series[at], mode: "lines", fill: "tozeroy", line: { color: "#dc6a3f", width: 1, shape: "hvh" }, hoverinfo: "x+y" },
    ...(others ? [{ x: labels, y: others[at], yaxis: "y2", mode: "lines", line: { color: "#14482f", width: 1.2 }, hoverinfo: "x+y" }] : []),
  ], {
    height: 120, width: holder.clientWidth, margin: { l: 36, r: 34, t: 6, b: 22 }, showlegend: false, dragmode: false,
    font: { family: "system-ui, sans-serif", size: 10, color: INK }, yaxis: axis(series),
    xaxis: { type: "category", tickvals: [labels[0], labels.at(-1)], tickangle: 0, fixedrange: true, showgrid: false, ticks: "outside" },
    ...(others && { yaxis2: { ...axis(others), overlaying: "y", side: "right", showgrid: false } }),
  }, CONFIG));
};
