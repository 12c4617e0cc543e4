// What the page knows, and what each key and click does. Text only ever goes into textContent.

import { clock, drawIntervals, drawLeads, drawOverview } from "./draw.js";

const INDICES = {
  nn_count: ["NN", 0, ""],
  mean_hr_bpm: ["Heart rate", 1, "/min"],
  sdnn_ms: ["SDNN", 1, "ms"],
  rmssd_ms: ["RMSSD", 2, "ms"],
  lf_ms2: ["LF", 0, "ms²"],
  hf_ms2: ["HF", 0, "ms²"],
};
const VIEW_S = 20, LONGEST_VIEW_S = 300, NUDGE_S = 0.004, GRAB_PX = 8;
const element = (id) => document.getElementById(id);

let outline, state, view, start = 0, length, cursor = 0, doubt = -1;
let lines = false, bandsAsked = false, spanStart = null, drag = null, note = "", queue = Promise.resolve();
const timeAt = {};

async function ask(path, body) {
  const options = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(path, options).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (!response?.ok) throw new Error(answer?.error ?? "the server does not answer");
  return answer;
}

// One thing at a time, in order, so that quick keys act on what the last one left.
function enqueue(work) {
  queue = queue.then(work).catch((error) => showProblem(error.message)).then(() => {
    document.body.dataset.done = Number(document.body.dataset.done ?? 0) + 1;
  });
}

function showProblem(words) {
  Object.assign(element("problem"), { textContent: words, hidden: !words });
}

function draw() {
  const from = drag?.marks ? drag.from : spanStart;
  const pending = from === null ? null : [Math.min(from, cursor), Math.max(from, cursor)];
  timeAt.overview = drawOverview(element("overview"), outline, state, view);
  timeAt.leads = drawLeads(element("leads"), outline, state, view, cursor, pending);
  timeAt.intervals = drawIntervals(element("intervals"), view);
  element("status").textContent = `${clock(cursor, 3)} · ${state.edit_count} edits saved${note && " · "}${note}`;
  element("undo").disabled = !state.edit_count;
  element("redo").disabled = !state.undone_count;
  showIndices();
}

function showIndices() {
  element("indices").replaceChildren(
    ...Object.entries(INDICES).flatMap(([key, [name, digits, unit]]) => {
      const value = state.indices[key], figure = document.createElement("dd");
      const words = value === undefined ? "…" : value === null ? "-" : `${value.toFixed(digits)} ${unit}`;
      Object.assign(figure, { id: key, textContent: words });
      return [Object.assign(document.createElement("dt"), { textContent: name }), figure];
    }),
  );
}

// The band powers follow a moment after an edit. Until then they are blank, never out of date.
async function loadBands() {
  if (bandsAsked || "lf_ms2" in state.indices) return;
  bandsAsked = true;
  const asked = state, bands = await ask("bands").catch(() => null);
  bandsAsked = false;
  if (bands?.revision === state.revision) Object.assign(state.indices, bands.indices);
  showIndices();
  if (state !== asked) loadBands();
}

async function load() {
  length = Math.min(length, outline.duration_s);
  start = Math.max(Math.min(start, outline.duration_s - length), 0);
  show(await ask(`view?${viewQuery()}`));
}

function viewQuery() {
  const columns = Math.max(Math.round(element("leads").clientWidth), 1);
  return `start_s=${start}&end_s=${start + length}&columns=${columns}${lines ? "&lines" : ""}`;
}

function show(fresh) {
  view = fresh;
  draw();
  loadBands();
}

function goTo(time, centre = false) {
  cursor = Math.max(Math.min(time, outline.duration_s), 0);
  if (centre || cursor < start || cursor > start + length) start = cursor - length / 2;
  return load();
}

function zoom(factor, about = cursor) {
  const next = Math.max(Math.min(length * factor, LONGEST_VIEW_S), 1 / outline.time_scale);
  [start, length] = [about - ((about - start) * next) / length, next];
  return load();
}

function beatNear(time) {
  const reach = (GRAB_PX * length) / element("leads").clientWidth, away = view.times.map((t) => Math.abs(t - time));
  const i = away.indexOf(Math.min(...away));
  return away[i] <= reach ? { time_s: view.times[i], label: view.labels[i] } : null;
}

async function change(edit) {
  try {
    state = await ask(`change?${viewQuery()}`, { revision: state.revision, ...edit });
  } catch (error) {
    showProblem(`Not saved: ${error.message}`);
    state = await ask("state").catch(() => state);
    return load().catch(draw);
  }
  showProblem("");
  note = "";
  cursor = state.at_s ?? cursor;
  return state.view && cursor >= start && cursor <= start + length ? show(state.view) : goTo(cursor);
}

function onBeat(edit) {
  const beat = beatNear(cursor);
  if (beat) return change({ ...beat, ...edit(beat) });
  note = "there is no beat at the cursor";
  draw();
}

function nextDoubt(step) {
  const count = outline.doubts.length;
  note = "no doubtful place was found";
  if (!count) return draw();
  doubt = (Math.max(doubt + step, -1) + count) % count;
  note = `doubt ${doubt + 1} of ${count}: ${outline.doubts[doubt][1]}`;
  return goTo(outline.doubts[doubt][0], true);
}

function markSpan(from, to) {
  spanStart = null;
  return from === to ? draw() : change({ action: "unusable", time_s: Math.min(from, to), to_s: Math.max(from, to) });
}

function step(direction, fine) {
  const next = direction > 0 ? view.times.find((t) => t > cursor + 1e-6) : view.times.findLast((t) => t < cursor - 1e-6);
  return goTo(fine || next === undefined ? cursor + (direction * length) / 200 : next);
}

const relabel = (label) => () => onBeat(() => ({ action: "relabel", label }));
const nudge = (by) => () => onBeat((beat) => ({ action: "move", to_s: Math.max(beat.time_s + by / outline.time_scale, 0) }));
const remove = () => onBeat(() => ({ action: "delete" }));
const KEYS = {
  " ": (shift) => nextDoubt(shift ? -1 : 1),
  a: () => change({ action: "add", time_s: cursor, snap: true }),
  delete: remove,
  backspace: remove,
  ",": nudge(-NUDGE_S),
  ".": nudge(NUDGE_S),
  n: relabel("N"),
  s: relabel("S"),
  v: relabel("V"),
  q: relabel("Q"),
  u() {
    if (spanStart !== null) return markSpan(spanStart, cursor);
    [spanStart, note] = [cursor, "move to the span's other end, and press U again"];
    draw();
  },
  escape: () => ((spanStart = null), (note = ""), draw()),
  z: (shift) => change({ action: shift ? "redo" : "undo" }),
  y: () => change({ action: "redo" }),
  "+": () => zoom(0.5),
  "=": () => zoom(0.5),
  "-": () => zoom(2),
  l: () => ((lines = !lines), load()),
  arrowleft: (shift) => step(-1, shift),
  arrowright: (shift) => step(1, shift),
  pageup: () => ((start -= length), goTo(cursor - length)),
  pagedown: () => ((start += length), goTo(cursor + length)),
};

function listen() {
  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase(), held = event.ctrlKey || event.metaKey || event.altKey;
    if (!Object.hasOwn(KEYS, key) || (held && key !== "z" && key !== "y")) return;
    event.preventDefault();
    enqueue(() => KEYS[key](event.shiftKey));
  });
  for (const button of document.querySelectorAll("button")) {
    button.addEventListener("click", () => (button.blur(), enqueue(KEYS[button.dataset.key.toLowerCase()].bind(null, false))));
  }
  for (const id of ["overview", "intervals"]) {
    element(id).addEventListener("click", ({ offsetX }) => enqueue(() => goTo(timeAt[id](offsetX), true)));
  }
  const leads = element("leads"), inside = (x) => Math.max(Math.min(timeAt.leads(x), view.end_s), view.start_s);
  leads.addEventListener("pointerdown", (event) => {
    const beat = beatNear(inside(event.offsetX));
    cursor = event.shiftKey ? inside(event.offsetX) : beat?.time_s ?? inside(event.offsetX);
    drag = { from: cursor, x: event.offsetX, beat, marks: event.shiftKey };
    leads.setPointerCapture(event.pointerId);
    draw();
  });
  leads.addEventListener("pointermove", ({ offsetX }) => {
    if (!drag || Math.abs(offsetX - drag.x) < 4) return;
    cursor = inside(offsetX);
    draw();
  });
  leads.addEventListener("pointerup", () => {
    const ended = drag, to_s = cursor;
    drag = null;
    if (ended?.marks) enqueue(() => markSpan(ended.from, to_s));
    else if (ended?.beat && to_s !== ended.from) enqueue(() => change({ ...ended.beat, action: "move", to_s, snap: true }));
  });
  leads.addEventListener("dblclick", () => enqueue(KEYS.a));
  leads.addEventListener("wheel", (event) => {
    event.preventDefault();
    const about = inside(event.offsetX);
    enqueue(() => zoom(event.deltaY > 0 ? 1.25 : 0.8, about));
  }, { passive: false });
  new ResizeObserver(draw).observe(leads);
}

enqueue(async () => {
  [outline, state] = await Promise.all([ask("outline"), ask("state")]);
  element("name").textContent = outline.name;
  document.title = `${outline.name} - Latido review`;
  length = VIEW_S / outline.time_scale;
  note = `${outline.doubts.length} doubtful places`;
  await load();
  listen();
});
