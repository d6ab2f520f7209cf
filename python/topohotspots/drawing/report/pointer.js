
// What the pointer does to a picture. Its marks go on a canvas, which is quick to paint again.

const drag = { isDrawing: false, plot: null, gesture: null, way: [] };
const traced = (path) => (path.traced ??= new Path2D(report.pool[path[0]]));
const unitsAPixel = (plot) => (plot.layout.xaxis.range[1] - plot.layout.xaxis.range[0]) / plot.layout.width;

function onPage(plot, event) {
  const box = plot.getBoundingClientRect();
  const [[x0, x1], [y0, y1]] = [plot.layout.xaxis.range, plot.layout.yaxis.range];
  return [
    x0 + ((event.clientX - box.left) / plot.layout.width) * (x1 - x0),
    y1 - ((event.clientY - box.top) / plot.layout.height) * (y1 - y0),
  ];
}

/** The key of what lies under the pointer, or close by. The topmost wins. */
function keyAt(plot, event) {
  const [x, y] = onPage(plot, event);
  const paths = pickable(plot.view).filter((path) => path[3] in state().items).reverse();
  const inside = paths.find((path) => !path[2] && pen.isPointInPath(traced(path), x, y, "evenodd"));
  pen.lineWidth = 12 * unitsAPixel(plot);
  return (inside ?? paths.find((path) => pen.isPointInStroke(traced(path), x, y)))?.[3] ?? null;
}

function ring(points) {
  const path = new Path2D();
  points.forEach((point) => path.lineTo(...point));
  path.closePath();
  return path;
}

function paint() {
  for (const plot of plots()) {
    const canvas = plot.nextSibling;
    const { width, height, xaxis, yaxis } = plot.layout;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    const ink = canvas.getContext("2d");
    const [across, up] = [canvas.width / (xaxis.range[1] - xaxis.range[0]), canvas.height / (yaxis.range[1] - yaxis.range[0])];
    const pixel = unitsAPixel(plot);
    ink.setTransform(across, 0, 0, -up, -xaxis.range[0] * across, yaxis.range[1] * up);
    ink.save();
    extra.paint?.(plot.view, ink, pixel);
    ink.restore();
    ink.lineCap = ink.lineJoin = "round";
    ink.fillStyle = ink.strokeStyle = "rgba(31,36,41,0.4)";
    for (const path of now.hovered ? pickable(plot.view).filter((one) => one[3] === now.hovered) : []) {
      ink.lineWidth = path[2] + 3 * pixel;
      if (path[2]) ink.stroke(traced(path));
      else ink.fill(traced(path), "evenodd");
    }
    if (plot !== drag.plot || drag.gesture.kind === "line") continue;
    const [[x0, y0], [x1, y1]] = [drag.way[0], drag.way.at(-1)];
    Object.assign(ink, { strokeStyle: INK, lineWidth: 2 * pixel });
    ink.stroke(ring(drag.gesture.kind === "area" ? drag.way : [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]));
  }
}

function hover(key) {
  if (key === now.hovered) return;
  now.hovered = key;
  paint();
}

/** What a point of the page stands for in a gesture's box. */
function valuesAt({ box, lattice }, point) {
  const [[column, right], [row, up]] = point.map((place, axis) => {
    const along = Math.min(Math.max((place - box[axis]) / (box[axis + 2] - box[axis]), 0), 1) * (lattice.length - 1);
    const index = Math.min(Math.floor(along), lattice.length - 2);
    return [index, along - index];
  });
  const between = (one, other, share) => one.map((value, at) => value + share * (other[at] - value));
  const [lower, upper] = [row, row + 1].map((at) => between(lattice[at][column], lattice[at][column + 1], right));
  return between(lower, upper, up);
}

const within = ([left, bottom, right, top], [x, y]) => left <= x && x <= right && bottom <= y && y <= top;
const choiceOf = (gesture) => report.choices.findIndex((choice) => choice.setting === gesture.setting);

function gestureAt(plot, event) {
  const point = onPage(plot, event);
  pen.lineWidth = 12 * unitsAPixel(plot);
  pen.lineCap = "round";
  return plot.view.gestures.find((gesture) => {
    if (gesture.kind === "line") {
      const line = ring([gesture.line.slice(0, 2), gesture.line.slice(2)]);
      return (gesture.setting === report.setting || choiceOf(gesture) >= 0) && pen.isPointInStroke(line, ...point);
    }
    const isMeant = gesture.kind === "range" ? event.pointerType !== "touch" : drag.isDrawing || event.ctrlKey || event.metaKey;
    return isMeant && extra.gesture && within(gesture.box, point);
  });
}

/** A report holds only some values of a setting, so a line snaps to the nearest. */
function moveLine(gesture, [value]) {
  const at = choiceOf(gesture);
  const apart = (at < 0 ? report.stops.map((one) => one.value) : report.choices[at].values).map((one) => Math.abs(one - value));
  const nearest = apart.indexOf(Math.min(...apart));
  if (at < 0) moveTo(nearest);
  else pick(at, nearest);
}

function listenTo(plot) {
  let pressed = null;
  const hasMoved = (event) => Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) >= 5;
  plot.addEventListener("pointerdown", (event) => {
    pressed = event;
    const gesture = gestureAt(plot, event);
    if (!gesture) return;
    event.preventDefault(); // Or Plotly would zoom.
    Object.assign(drag, { plot, gesture, way: [onPage(plot, event)] });
  }, true);
  // Plotly lays a cover over the page while a button is down, so these two are the window's.
  addEventListener("pointermove", (event) => {
    if (drag.plot !== plot || !(drag.way.length > 1 || hasMoved(event))) return;
    drag.way.push(onPage(plot, event));
    if (drag.gesture.kind === "line") moveLine(drag.gesture, valuesAt(drag.gesture, drag.way.at(-1)));
    else paint();
  }, true);
  addEventListener("pointerup", (event) => {
    if (!pressed) return;
    const { gesture, way } = drag;
    const isClick = way.length < 2 && !hasMoved(event);
    pressed = null;
    Object.assign(drag, { plot: null, gesture: null, way: [] });
    const key = isClick && keyAt(plot, event);
    if (key) setTimeout(() => choose(key, true));
    else if (isClick) extra.click?.(plot.view, onPage(plot, event), unitsAPixel(plot));
    else if (gesture && gesture.kind !== "line") extra.gesture(gesture, way);
  }, true);
  plot.addEventListener("pointermove", (event) => {
    const key = event.buttons ? null : keyAt(plot, event);
    const kind = gestureAt(plot, event)?.kind;
    plot.classList.toggle("pointing", !!key);
    plot.classList.toggle("grabbing", kind === "line");
    plot.classList.toggle("drawing", drag.isDrawing && plot.view.isMap || !!kind && kind !== "line");
    hover(key);
  });
  plot.addEventListener("pointerleave", () => hover(null));
}

/** After a job's own script has changed what is selected. */
function showSelection() {
  const hadChosen = now.chosen !== null;
  now.chosen = null;
  if (hadChosen) drawViews();
  paint();
  drawDetails();
  markRows();
}
