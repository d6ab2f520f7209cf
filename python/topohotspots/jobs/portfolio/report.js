
// Brushing a plan's attributes, and trying parcels in or out of it.

const parcels = report.extra;
const [BRUSH, ADDED, REMOVED] = [[216, 27, 140], [47, 111, 208], [240, 135, 106]];
const brushes = new Map();
const changed = new Set();
const inPlan = new Set(parcels.chosen);
const everyParcel = parcels.ids.map((_, row) => row);
const veil = document.createElement("canvas");
let rowOfPixel = [];

const isBrushed = (row) => [...brushes].every(([name, [low, high]]) => {
  const value = parcels.attributes[name][row];
  return value !== null && low <= value && value <= high;
});

extra.start = () => {
  const image = Object.assign(new Image(), { src: parcels.pixels });
  image.onload = () => {
    const ink = Object.assign(veil, { width: image.width, height: image.height }).getContext("2d", { willReadFrequently: true });
    ink.drawImage(image, 0, 0);
    const { data } = ink.getImageData(0, 0, veil.width, veil.height);
    rowOfPixel = Int32Array.from({ length: data.length / 4 }, (_, at) => data[4 * at] + 256 * (data[4 * at + 1] + 256 * data[4 * at + 2]) - 1);
    drawVeil();
  };
};

function drawVeil() {
  const paints = everyParcel.map((row) => {
    if (changed.has(row)) return [...(inPlan.has(row) ? REMOVED : ADDED), 255];
    return isBrushed(row) ? [0, 0, 0, 0] : [255, 255, 255, 200];
  });
  const image = new ImageData(veil.width, veil.height);
  rowOfPixel.forEach((row, at) => row >= 0 && image.data.set(paints[row], 4 * at));
  veil.getContext("2d").putImageData(image, 0, 0);
}

extra.choose = (key) => {
  if (key) return;
  brushes.clear();
  changed.clear();
  drawVeil();
};

extra.gesture = (gesture, way) => {
  brushes.set(gesture.setting, [way[0], way.at(-1)].map((point) => valuesAt(gesture, point)[0]).sort((one, other) => one - other));
  drawVeil();
  showSelection();
};

extra.click = (view, point) => {
  const [, , width, height] = parcels.map;
  if (view.isMap && within(parcels.map, point)) {
    const row = rowOfPixel[Math.floor((1 - point[1] / height) * veil.height) * veil.width + Math.floor((point[0] / width) * veil.width)];
    if (row >= 0 && !changed.delete(row)) changed.add(row);
  }
  brushes.delete(view.gestures.find(({ box }) => within(box, point))?.setting);
  drawVeil();
  showSelection();
};

extra.paint = (view, ink, pixel) => {
  if (view.isMap && rowOfPixel.length) {
    ink.imageSmoothingEnabled = false;
    ink.scale(1, -1);
    ink.drawImage(veil, 0, -parcels.map[3], parcels.map[2], parcels.map[3]);
  }
  if (!brushes.size || !view.gestures.length) return;
  const place = ({ box, lattice: [[[low]], [[high]]] }, value) => [(box[0] + box[2]) / 2, ((value - low) / (high - low)) * box[3]];
  const rows = everyParcel.filter(isBrushed);
  Object.assign(ink, { strokeStyle: `rgba(${BRUSH},0.35)`, fillStyle: `rgba(${BRUSH},0.3)`, lineWidth: 0.8 * pixel });
  for (const row of rows.filter((_, at) => at % Math.ceil(rows.length / 300) === 0)) {
    ink.beginPath();
    view.gestures.filter(({ setting }) => parcels.attributes[setting][row] !== null)
      .forEach((axis) => ink.lineTo(...place(axis, parcels.attributes[axis.setting][row])));
    ink.stroke();
  }
  for (const axis of view.gestures.filter(({ setting }) => brushes.has(setting))) {
    const [[x, low], [, high]] = brushes.get(axis.setting).map((value) => place(axis, value));
    ink.fillRect(x - 18, low, 36, high - low);
  }
};

extra.details = (section) => {
  const total = (name, rows) => rows.reduce((sum, row) => sum + (parcels.attributes[name][row] ?? 0), 0);
  const list = (lines) => element("ul", {}, ...lines.map((line) => element("li", {}, line)));
  section.replaceChildren();
  if (brushes.size) {
    const rows = everyParcel.filter(isBrushed);
    const ranges = [...brushes].map(([name, ends]) => `${name} from ${ends.map(written).join(" to ")}`);
    section.append(element("h2", {}, `${written(rows.length)} brushed parcels`),
      list([...ranges, `${written(rows.filter((row) => inPlan.has(row)).length)} of them are in the plan.`]));
  }
  if (!changed.size) return;
  const rows = everyParcel.filter((row) => inPlan.has(row) !== changed.has(row));
  const named = (isIn) => [...changed].filter((row) => inPlan.has(row) === isIn).map((row) => parcels.ids[row]).join(", ") || "none";
  const lines = parcels.limits.map(([name, sign, bound]) => {
    const sum = total(name, rows);
    const isBroken = sign && (sign === "<=" ? sum - bound : bound - sum) > 1e-9 * Math.abs(bound);
    const limit = sign ? ` of at ${sign === "<=" ? "most" : "least"} ${written(bound)}` : "";
    return `${name}: ${written(sum)}${limit}${isBroken ? ", which breaks the limit" : ""}`;
  });
  section.append(element("h2", {}, "The plan with your changes"),
    element("p", {}, `Added (blue): ${named(false)}. Removed (salmon): ${named(true)}. This page saves nothing.`), list(lines));
};
