"use strict";
// Draws the report's data with Plotly, and links its views. Users' text goes through plain().

const report = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const INK = "#1f2429";
const FONT = '"DejaVu Sans", Verdana, sans-serif';
const CONFIG = { displayModeBar: false, showTips: false, doubleClick: "reset" };
const LEAST_SCALE = 0.72; // Under this, labels are too small to read, so a picture scrolls.
const WIDE_MAP = 1050; // Only a map of the world has so wide a page, and it gets a row of its own.
const PRINT_WIDTH = 670; // Two maps go side by side on paper.
const pen = document.createElement("canvas").getContext("2d");
const now = {
  stop: report.firstStop, choices: report.choices.map((choice) => choice.first),
  chosen: null, hovered: null, sorting: {}, timer: null,
};
/** What a job's own script adds. Each is optional. */
const extra = {};

for (const one of report.states) {
  for (const name of ["views", "tables"]) one[name] = one[name].map((index) => report.parts[index]);
  one.items = report.parts[one.items];
}

const stop = () => report.stops[now.stop] ?? { state: 0, time: null, marks: null };
const chosenState = () => now.choices.reduce((sum, at, index) => sum * report.choices[index].labels.length + at, 0);
const state = () => report.states[stop().state + chosenState()];
const isPlaying = () => stop().time !== null;
const plots = () => [...byId("views").children].map((figure) => figure.firstChild);
const written = (number) => number.toLocaleString("en", Math.abs(number) < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

/** Plotly reads tags and entities in any text. */
const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Pictures

/** What a view shows now. The marks of a moment go over the last map. */
function contents(view) {
  const isLive = !!stop().marks && view === state().views.findLast((other) => other.isMap);
  const marks = isLive ? stop().marks : { paths: [], texts: [] };
  return { isLive, marks: marks.paths, texts: [...view.texts, ...marks.texts] };
}

const pickable = (view) => [...view.targets, ...(contents(view).isLive ? stop().marks : view).paths];

function shapesOf(view, scale) {
  const { isLive, marks } = contents(view);
  const shape = ([outline, color, width], opacity) => ({
    type: "path", path: report.pool[outline], layer: "below", opacity,
    fillcolor: width ? "rgba(0,0,0,0)" : color, line: { color, width: width * scale },
  });
  const chosen = state().items[now.chosen]?.shows ?? now.chosen;
  const own = pickable(view).filter((path) => path[3] === chosen);
  const strength = (key) => (key && own.length && key !== chosen ? 0.45 : 1);
  const tint = (path) => (view.images.length && path[3] && !path[2] ? 0.75 : 1);
  const shapes = [
    ...view.paths.map((path) => shape(path, isLive && path[3] ? 0.14 : strength(path[3]) * tint(path))),
    ...marks.map((path) => shape(path, strength(path[3]))),
  ];
  // A heavy rim tells the chosen one, so that colour is not the only cue.
  const hasFill = own.some((path) => !path[2]);
  for (const [outline, , width] of own.filter((path) => !hasFill || !path[2])) {
    shapes.push({ ...shape([outline, INK, width + (view.isMap || width ? 2.4 : 1.4)], 1), name: "chosen" });
  }
  if (!hasFill) shapes.push(...own.map((path) => shape(path, 1)));
  if (view.clock && isPlaying()) {
    const [first, last, left, bottom, right, top] = view.clock;
    const x = left + ((stop().time - first) / (last - first)) * (right - left);
    shapes.push({ type: "line", name: "now", x0: x, x1: x, y0: bottom, y1: top, line: { color: INK, width: 2 } });
  }
  return shapes;
}

function drawView(plot, view) {
  const [left, bottom, right, top] = view.page;
  const room = byId("board").clientWidth;
  const [first] = state().views;
  const hasWideMap = first.isMap && first.page[2] - first.page[0] > WIDE_MAP;
  const firstTwo = state().views.slice(0, 2);
  const pair = firstTwo.reduce((sum, { page }) => sum + page[2] - page[0], 0);
  const fitsBeside = state().views.length === 2 && first.isMap || firstTwo.at(-1).isMap && first.isMap || room - 24 > LEAST_SCALE * pair;
  const isPaired = room > 1000 && !hasWideMap && firstTwo.includes(view) && fitsBeside;
  const beside = isPaired ? ((room - 24) * (right - left)) / pair : room;
  const fitting = Math.min(beside / (right - left), hasWideMap && view.isMap ? 1.25 : 1.05);
  const scale = view.isMap ? fitting : Math.max(fitting, LEAST_SCALE);
  const { texts } = contents(view);
  const level = texts.filter((text) => !text[6]);
  const words = (text) => (text[7] ? `<b>${plain(text[2])}</b>` : plain(text[2]));
  const labels = {
    mode: "text", hoverinfo: "skip", x: level.map((text) => text[0]), y: level.map((text) => text[1]),
    text: level.map(words),
    textposition: level.map((text) => `middle ${["right", "center", "left"][text[5] * 2]}`),
    textfont: { size: level.map((text) => text[3] * scale), color: level.map((text) => text[4]) },
  };
  const canZoom = view.isMap && matchMedia("(pointer: fine)").matches;
  const axis = (range) => ({ range, visible: false, fixedrange: !canZoom });
  const width = (right - left) * scale;
  plot.parentNode.style.setProperty("--print-zoom", Math.min(PRINT_WIDTH / width / (view.isMap && !hasWideMap ? 2 : 1), 0.85));
  plot.view = view;
  Plotly.react(plot, [labels], {
    width, height: (top - bottom) * scale, margin: { l: 0, r: 0, t: 0, b: 0 },
    font: { family: FONT }, uirevision: "kept", dragmode: canZoom ? "zoom" : false, hovermode: false,
    xaxis: axis([left, right]), yaxis: { ...axis([bottom, top]), ...(canZoom && { scaleanchor: "x" }) },
    plot_bgcolor: "rgba(0,0,0,0)", shapes: shapesOf(view, scale),
    annotations: texts.filter((text) => text[6]).map((text) => ({
      x: text[0], y: text[1], text: words(text), textangle: -90, showarrow: false, borderpad: 0,
      yanchor: ["bottom", "middle", "top"][text[5] * 2],
      font: { size: text[3] * scale, color: text[4] },
    })),
    images: view.images.map(([x, y0, x1, y, source]) => ({
      source: report.pool[source], x, y, sizex: x1 - x, sizey: y - y0, xref: "x", yref: "y",
      sizing: "stretch", layer: "below",
    })),
  }, CONFIG);
  // Plotly puts images over the shapes that lie below its traces.
  plot.querySelectorAll(".imagelayer").forEach((layer) => layer.parentNode.prepend(layer));
  plot.classList.toggle("smooth", view.isSmooth);
  plot.removeAllListeners("plotly_relayout");
  plot.on("plotly_relayout", paint);
}

function drawViews() {
  const figures = byId("views");
  state().views.forEach((view, index) => {
    if (!figures.children[index]) {
      const plot = element("div");
      figures.append(element("figure", {}, plot, element("canvas")));
      listenTo(plot);
    }
    const figure = figures.children[index];
    figure.style.order = Number(view.isMinor);
    figure.setAttribute("role", "img");
    figure.setAttribute("aria-label", `${view.name}. The tables below hold the same findings.`);
    drawView(figure.firstChild, view);
  });
  while (figures.children.length > state().views.length) figures.lastChild.remove();
  paint();
}

// The chosen hotspot

function drawChart(holder, chart) {
  const [along, across] = chart.sideways ? ["y", "x"] : ["x", "y"];
  const places = chart.names.map((_, index) => index);
  const names = chart.names.map(plain);
  const hidden = places.filter((index) => chart.observed[index] === null);
  const told = (values, what) => values.map((value, index) => `${names[index]}: ${value} ${what}`);
  const longest = Math.max(...chart.names.map((name) => name.length));
  const every = chart.sideways || longest < 5 && places.length <= 8 ? 1 : Math.ceil(places.length / (longest > 12 ? 2 : 3));
  const ticks = places.filter((index) => index % every === 0);
  const short = (name) => plain(name.length > 22 ? `${name.slice(0, 21)}…` : name);
  Plotly.newPlot(holder, [
    {
      type: "bar", orientation: chart.sideways ? "h" : "v", name: "events", marker: { color: "#5b9bc8" },
      [along]: places, [across]: chart.observed, hovertext: told(chart.observed, "events"), hoverinfo: "text",
    },
    {
      name: "expected", mode: chart.sideways ? "markers" : "lines", [along]: places, [across]: chart.expected,
      line: { color: INK, width: 1.5, shape: "hvh" }, marker: { color: INK, symbol: "diamond" },
      hovertext: told(chart.expected, "expected"), hoverinfo: "text",
    },
    {
      name: "withheld", mode: "markers", cliponaxis: false, [along]: hidden, [across]: hidden.map(() => 0),
      marker: { color: "#b3261e", symbol: "x-thin-open", size: 6 }, hoverinfo: "name",
    },
  ], {
    height: 220, width: holder.clientWidth, margin: { l: 40, r: 24, t: 4, b: 24 }, bargap: 0.12, dragmode: false,
    font: { family: "system-ui, sans-serif", size: 11, color: INK },
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    [`${along}axis`]: {
      tickvals: ticks, ticktext: ticks.map((index) => short(chart.names[index])), tickangle: 0, ticks: "outside",
      automargin: true, fixedrange: true, showgrid: false, zeroline: false, autorange: chart.sideways ? "reversed" : true,
    },
    [`${across}axis`]: { rangemode: "tozero", fixedrange: true, automargin: true },
  }, CONFIG);
}

function drawDetails() {
  const section = byId("details");
  section.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
  const item = state().items[now.chosen];
  if (!item) return extra.details ? extra.details(section) : section.replaceChildren();
  const table = state().tables.find((one) => one.rows.some(([key]) => key === now.chosen));
  const cells = table.rows.find(([key]) => key === now.chosen)[1];
  const facts = cells.map(([text], index) => text && `${table.columns[index]}: ${text}`).slice(1);
  const holders = item.charts.map(() => element("div"));
  const blocks = item.charts.map((chart, index) => element("div", {}, element("h3", {}, chart.title), holders[index]));
  if (item.history?.length) {
    const lines = item.history.map((line) => element("li", {}, line));
    blocks.push(element("div", {}, element("h3", {}, "History"), element("ul", {}, ...lines)));
  }
  section.replaceChildren(
    element("h2", {}, item.title),
    element("p", {}, facts.filter(Boolean).join(" · ")),
    element("div", { className: "charts" }, ...blocks),
  );
  item.charts.forEach((chart, index) => drawChart(holders[index], chart));
}

// Tables

function sortedRows(table) {
  const { column, sign } = now.sorting[table.title] ?? {};
  const value = (row) => row[1][column]?.[1];
  const compare = (one, other) => (typeof one === "number" && typeof other === "number"
    ? one - other : String(one).localeCompare(String(other), undefined, { numeric: true }));
  return sign ? [...table.rows].sort((one, other) => sign * compare(value(one), value(other))) : table.rows;
}

function onRowKey(event) {
  const row = event.currentTarget;
  const rows = row.parentNode.children;
  const next = {
    ArrowDown: row.nextSibling, ArrowUp: row.previousSibling, Home: rows[0], End: rows[rows.length - 1],
    Enter: row, " ": row,
  }[event.key];
  if (!next) return;
  event.preventDefault();
  choose(next.dataset.key);
  next.focus();
}

function tableOf(table) {
  const kind = (column) => (typeof table.rows[0][1][column][1] === "number" ? "number" : "");
  const body = element("tbody");
  const fill = () => body.replaceChildren(...sortedRows(table).map(([key, cells]) => {
    const pointing = { onpointerenter: () => hover(key), onpointerleave: () => hover(null) };
    const row = element("tr", { onclick: () => choose(key), onkeydown: onRowKey, ...pointing },
      ...cells.map(([text], column) => element("td", { className: kind(column) }, text)));
    row.dataset.key = key;
    return row;
  }));
  const heads = table.columns.map((name, column) => {
    const sort = () => {
      const before = now.sorting[table.title];
      const sign = before?.column === column ? -before.sign : 1;
      now.sorting[table.title] = { column, sign };
      heads.forEach((head) => head.removeAttribute("aria-sort"));
      heads[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      fill();
      markRows();
    };
    return element("th", { scope: "col", className: kind(column) }, element("button", { onclick: sort }, name));
  });
  fill();
  const grid = element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body);
  grid.setAttribute("role", "grid");
  grid.setAttribute("aria-label", table.title);
  return [element("h2", {}, table.title), element("div", { className: "scroll" }, grid)];
}

function markRows() {
  const alive = new Set(stop().marks?.paths.map((path) => path[3]));
  for (const body of document.querySelectorAll("tbody")) {
    const rows = [...body.children];
    const entry = rows.find((row) => row.dataset.key === now.chosen) ?? rows[0];
    for (const row of rows) {
      row.setAttribute("aria-selected", row.dataset.key === now.chosen);
      row.classList.toggle("alive", alive.has(row.dataset.key));
      row.tabIndex = row === entry ? 0 : -1;
    }
  }
}

// Linking

function choose(key, reveal = false) {
  now.chosen = key;
  extra.choose?.(key);
  const time = state().items[key]?.time;
  if (time !== undefined) moveTo(Math.max(report.stops.findIndex((one) => one.time >= time), 0));
  drawViews();
  drawDetails();
  markRows();
  const row = reveal && document.querySelector('tr[aria-selected="true"]');
  if (row) row.closest(".scroll").scrollTop = row.offsetTop - 80;
}

function moveTo(index, choices = now.choices, isFirst = false) {
  const [before, wasPlaying] = [state(), isPlaying()];
  now.choices = choices;
  now.stop = byId("slider").value = index;
  byId("stop").textContent = stop().label ?? "";
  byId("slider").setAttribute("aria-valuetext", stop().label ?? "");
  document.querySelectorAll("#controls select").forEach((list, at) => (list.selectedIndex = choices[at]));
  if (isFirst || state().tables.length !== before.tables.length || state().tables.some((table, at) => table !== before.tables[at])) {
    now.sorting = {};
    byId("tables").replaceChildren(...state().tables.flatMap(tableOf));
  }
  if (isFirst || state() !== before) drawDetails();
  if (isFirst || state() !== before || wasPlaying || isPlaying()) drawViews();
  else paint();
  markRows();
}

function play(isOn) {
  clearTimeout(now.timer);
  now.timer = isOn ? setTimeout(() => {
    moveTo((now.stop + 1) % report.stops.length);
    play(now.stop < report.stops.length - 1);
  }, report.slider === "Time" && report.stops.length > 40 ? 90 : 900) : null;
  byId("play").textContent = isOn ? "Pause" : "Play";
}
