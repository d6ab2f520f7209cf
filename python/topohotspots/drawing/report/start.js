
// Sets up the controls, and shows the first state.

const pick = (at, index) => moveTo(now.stop, now.choices.map((before, other) => (other === at ? index : before)));

report.choices.forEach((choice, at) => {
  const list = element("select", { onchange: () => pick(at, list.selectedIndex) },
    ...choice.labels.map((label) => element("option", {}, label)));
  byId("controls").append(element("label", { hidden: choice.labels.length < 2 }, `${choice.name} `, list));
});
extra.start?.();
byId("sliding").hidden = report.stops.length < 2;
byId("controls").hidden = [...byId("controls").children].every((control) => control.hidden);
byId("slider-name").textContent = report.slider;
byId("slider").max = report.stops.length - 1;
byId("slider").oninput = (event) => { play(false); moveTo(Number(event.target.value)); };
byId("play").onclick = () => play(now.timer === null);
addEventListener("keydown", (event) => event.key === "Escape" && choose(null));
let drawnWidth = innerWidth;
addEventListener("resize", () => {
  if (drawnWidth === (drawnWidth = innerWidth)) return;
  drawViews();
  drawDetails();
});
moveTo(now.stop, now.choices, true);
