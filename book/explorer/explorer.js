// The hourly model of urtlib.method. A browser test keeps the two equal.
// `versions` holds the scenario's period: twice for the paper's case, and once for any other hub.
const form = document.getElementById("urt-explorer");
const part = (id) => form.querySelector(`#${id}`);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const written = (value, digits = 0) =>
  Number.isFinite(value) ? value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }) : "∞";
const clamp = (value, [low, high]) => Math.min(Math.max(value, low), high);
const BANDS = [[255, 255, 217], [224, 243, 178], [151, 214, 185], [65, 182, 196], [31, 128, 184], [36, 66, 155], [8, 29, 88]]; // as in the chapters' maps
const INFINITE = [0, 0, 0];

// What the sliders hold. A service with no trains today has an infinite headway, until its slider moves.
let data, weights, T, state, today, services;
const [first] = Object.values(versions), several = first.services.length > 1;
const run = (plans) => plans.forEach(([headway, dwell], n) => Object.assign(services[n], { headway, dwell }));

// Several services start from the hub's optimum, so that the map is the one that the chapters draw.
function reset() {
  data = versions[part("version").value];
  [weights, T] = [data.objective, data.length_s];
  state = { passengers: data.passengers, selected: data.selected };
  today = data.services.map((s) => [s.headway_s ?? Infinity, s.dwell_s]);
  services = data.services.map((s) => ({ ...s }));
  run(several ? data.optimum : today);
  part("service").selectedIndex = state.selected;
}

// The other version has its own flow control. The headway and the dwell stay, so that one plan can be seen in both.
function switchVersion() {
  const plans = services.map((s) => [s.headway, s.dwell]);
  reset();
  run(plans);
}

function outcome(s, chosen, dwell) {
  const runs = Number.isFinite(chosen), headway = runs ? chosen : T;
  const transfers = state.passengers * data.transfer_share * s.share;
  const rate = transfers / T + s.other_passengers_per_s;
  const room = s.train_capacity * (s.max_load_factor - s.load_on_arrival) + s.alighting_per_train;
  const doors = s.doors * s.boarding_per_door_per_s * Math.max(dwell - s.door_time_s, 0);
  const places = runs * Math.min(room, doors) * (1 - s.flow_control);
  const trains = Math.max(Math.floor(T / headway + 1e-9), 1), growth = rate * headway - places, first = s.initial_queue;
  const leaving = growth < 0 ? Math.min(Math.floor(first / -growth), trains) : trains;
  const meanStranded = (leaving * first + (growth * leaving * (leaving + 1)) / 2) / trains;
  const peak = Math.max(first, first + (trains - 1) * growth) + rate * headway;
  return {
    transfers, rate, meanStranded, peak,
    trains: runs ? trains : 0,
    trainsAnHour: 3600 / chosen,
    capacity: (places * T) / headway,
    wait: headway / 2 + (rate ? meanStranded / rate : 0),
    stranded: Math.max(first + trains * growth, 0),
    excess: Math.max(peak - (s.platform_capacity ?? Infinity) - 1e-6, 0),
  };
}

function evaluate(headway, dwell) {
  const all = services.map((s, n) => (n === state.selected ? outcome(s, headway, dwell) : outcome(s, s.headway, s.dwell)));
  const total = (key) => sum(all.map((each) => each[key]));
  const degree = total("transfers") ? total("transfers") / total("capacity") : 0;
  const wait = total("rate") ? sum(all.map((each) => each.rate * each.wait)) / total("rate") : total("wait") / all.length;
  const fitness = (weights.matching_weight && weights.matching_weight * Math.abs(degree - weights.target))
    + weights.waiting_weight * wait + (weights.stranding_weight * total("meanStranded")) / all.length
    + weights.train_cost * total("trainsAnHour");
  const own = all[state.selected];
  return { headway, dwell, degree, wait, fitness, own, excess: own.excess, trains: total("trains"), stranded: total("stranded") };
}

// The library's optimum holds until the passengers or a flow control change. Then the best plan on the map stands in.
function bestMark(plans) {
  const isAsGiven = state.passengers === data.passengers && services.every((s, n) => s.flow_control === data.services[n].flow_control);
  if (isAsGiven) return { name: data.optimum_is_called, plans: data.optimum };
  const best = plans.reduce((a, b) => ((Math.abs(a.excess - b.excess) > 1e-6 ? b.excess < a.excess : b.fitness <= a.fitness) ? b : a));
  return {
    name: best.excess ? "Least overflow" : several ? "Best with the others as they are" : "Optimum",
    plans: services.map((s, n) => (n === state.selected ? [best.headway, best.dwell] : [s.headway, s.dwell])),
  };
}

// The colour scale under the map. Each band is labelled with its lowest fitness.
function showScale(range, someAreInfinite) {
  const steps = [];
  if (range) {
    const [low, high] = range;
    BANDS.forEach((colour, n) => steps.push([colour, Math.exp(low + (n * (high - low)) / BANDS.length).toPrecision(2)]));
  }
  if (someAreInfinite) steps.push([INFINITE, Infinity]);
  part("scale").replaceChildren(...steps.map(([colour, fitness]) => Object.assign(document.createElement("span"), {
    textContent: fitness < 10 ? fitness : written(Number(fitness)), style: `border-top-color: rgb(${colour})`,
  })));
}

// The map changes with everything but the selected service's own headway and dwell.
let map;
function survey() {
  const s = services[state.selected], [h0, h1] = s.headway_range_s, [d0, d1] = s.dwell_range_s, plans = [];
  for (let dwell = d1; dwell >= d0; dwell--) for (let headway = h0; headway <= h1; headway++) plans.push(evaluate(headway, dwell));
  // The colours are bands of a log scale, from the lowest fitness to the highest that is finite.
  const level = (plan) => Math.log(Math.max(plan.fitness, 1e-3)), levels = plans.map(level).filter(Number.isFinite);
  const low = levels.reduce((a, b) => Math.min(a, b), Infinity), high = levels.reduce((a, b) => Math.max(a, b), low + Math.log(3));
  const image = new ImageData(h1 - h0 + 1, d1 - d0 + 1);
  plans.forEach((plan, n) => {
    const band = clamp(Math.floor((BANDS.length * (level(plan) - low)) / (high - low)), [0, BANDS.length - 1]);
    image.data.set([...(Number.isFinite(plan.fitness) ? BANDS[band] : INFINITE), 255], 4 * n);
  });
  showScale(levels.length ? [low, high] : null, levels.length < plans.length);
  const picture = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
  picture.getContext("2d").putImageData(image, 0, 0);
  const marks = [{ sign: "■", colour: "#D55E00", name: "Today", plans: today }, { sign: "●", colour: "#0072B2", ...bestMark(plans) }];
  if (data.paper) marks.push({ sign: "▲", colour: "#CC79A7", name: "The paper's plan", plans: [data.paper] });
  map = { picture, marks, overflowing: plans.filter((plan) => plan.excess) };
  part("marks").replaceChildren(...marks.flatMap(({ sign, colour, name, plans }, n) => {
    const button = Object.assign(document.createElement("button"), { type: "button" }), [headway, dwell] = plans[state.selected];
    const symbol = Object.assign(document.createElement("span"), { textContent: sign, ariaHidden: true, style: `color: ${colour}` });
    button.append(symbol, ` ${name}: ${Number.isFinite(headway) ? `headway ${written(headway)} s, dwell ${written(dwell)} s` : "no trains"}`);
    button.onclick = () => { run(plans); select(); part("marks").querySelectorAll("button")[n].focus(); };
    return [button, " "];
  }));
}

// What the other services run, which the map and the hub's figures depend on.
function others() {
  const keep = (plans) => services.every((s, n) => n === state.selected || (s.headway === plans[n][0] && s.dwell === plans[n][1]));
  return keep(today) ? "today's plan" : keep(data.optimum) ? "their part of the plan that the chapters find" : "the plans that you left them with";
}

function draw(s) {
  const pen = form.querySelector("canvas").getContext("2d"), [left, right, top, bottom] = [95, 670, 25, 550];
  const scale = (id, from, to) => (value) => from + ((to - from) * (value - part(id).min + 0.5)) / (part(id).max - part(id).min + 1);
  const x = scale("headway", left, right), y = scale("dwell", bottom, top), [h0, h1] = s.headway_range_s, [d0, d1] = s.dwell_range_s;
  pen.reset();
  Object.assign(pen, { imageSmoothingEnabled: false, font: "26px sans-serif", textAlign: "center", textBaseline: "middle" });
  pen.drawImage(map.picture, x(h0 - 0.5), y(d1 + 0.5), x(h1 + 0.5) - x(h0 - 0.5), y(d0 - 0.5) - y(d1 + 0.5));
  pen.save();
  pen.beginPath();
  for (const { headway, dwell } of map.overflowing) pen.rect(x(headway - 0.5), y(dwell + 0.5), x(1) - x(0), y(0) - y(1));
  pen.clip();
  pen.beginPath();
  for (let from = left - bottom; from < right; from += 22) {
    pen.moveTo(from, bottom);
    pen.lineTo(from + bottom, 0);
  }
  Object.assign(pen, { strokeStyle: "#999", lineWidth: 2 });
  pen.stroke();
  pen.restore();
  for (const share of [0, 0.25, 0.5, 0.75, 1]) {
    const headway = Math.round(h0 + share * (h1 - h0)), dwell = Math.round(d0 + share * (d1 - d0));
    pen.fillText(headway, x(headway), bottom + 28);
    pen.fillText(dwell, left - 34, y(dwell));
  }
  pen.fillText("Headway (s)", (left + right) / 2, bottom + 66);
  pen.rotate(-Math.PI / 2);
  pen.fillText("Dwell (s)", -(top + bottom) / 2, 20);
  pen.resetTransform();
  Object.assign(pen, { font: "34px sans-serif", strokeStyle: "#fff", lineWidth: 4 });
  const yours = { sign: "◯", colour: "#000", plans: services.map((each) => [each.headway, each.dwell]) };
  for (const { sign, colour, plans } of [...map.marks, yours]) {
    const [headway, dwell] = plans[state.selected];
    pen.fillStyle = colour;
    pen.strokeText(sign, x(headway), y(dwell));
    pen.fillText(sign, x(headway), y(dwell));
  }
}

function show() {
  const s = services[state.selected], plan = evaluate(s.headway, s.dwell);
  const sliders = {
    headway: [Math.min(s.headway, part("headway").max), Number.isFinite(s.headway) ? `${written(s.headway)} s` : "no trains"],
    dwell: [s.dwell, `${written(s.dwell)} s`],
    passengers: [state.passengers, written(state.passengers)], flow: [s.flow_control, `${written(100 * s.flow_control)}%`],
  };
  for (const [id, [value, words]] of Object.entries(sliders)) {
    Object.assign(part(id), { value, ariaValueText: words });
    part(id).labels[0].lastChild.textContent = words;
  }
  const band = data.grade_edges.filter((edge) => plan.degree > edge + 1e-12).length;
  const side = [", room to spare", "", ", crowded"][1 + Math.sign(band - data.grades.indexOf("very good"))];
  const readings = {
    trains: written(plan.trains), degree: written(plan.degree, 3), grade: data.grades[band].replace("even", "fair") + side,
    wait: written(plan.wait, 1), stranded: written(plan.stranded), fitness: written(plan.fitness, 4),
    "own-name": s.name, "own-trains": written(plan.own.trains), "own-wait": written(plan.own.wait, 1),
    peak: written(plan.own.peak) + (plan.excess ? ", over capacity" : ""),
    others: `The map is for ${s.name}, while the other services run ${others()}.`,
  };
  for (const [id, words] of Object.entries(readings)) part(id).textContent = words;
  draw(s);
}

function select() {
  const s = services[state.selected];
  for (const [id, range, now] of [["headway", s.headway_range_s, s.headway_s], ["dwell", s.dwell_range_s, s.dwell_s]]) {
    Object.assign(part(id), { min: Math.floor(Math.min(range[0], now ?? Infinity)), max: Math.ceil(Math.max(range[1], now ?? 0)) });
  }
  survey();
  show();
}

part("version").append(...Object.keys(versions).map((name) => new Option(name)));
part("versions").hidden = part("version").length === 1;
part("service").append(...first.services.map((s, n) => new Option(s.name, n)));
reset();
form.querySelectorAll(".urt-several").forEach((node) => { node.hidden = !several; });
Object.assign(part("passengers"), { min: 0, max: Math.max(Math.ceil(2 * data.passengers), 1000) });
form.onsubmit = () => false;
part("start-again").onclick = () => { reset(); select(); };
form.oninput = ({ target: { id, value } }) => {
  if (id === "headway" || id === "dwell") {
    services[state.selected][id] = Number(value);
    return show();
  }
  if (id === "version") switchVersion();
  else if (id === "flow") services[state.selected].flow_control = Number(value);
  else state[id === "service" ? "selected" : id] = Number(value);
  select();
};
select();
