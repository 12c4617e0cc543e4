// The three canvases. Each function draws one, and returns what turns a pixel's x into a time.

const INK = "#1f4e79", ACCENT = "#b3401a", MUTED = "#6b7280", GRID = "#e3e6ea", CURSOR = "#e0a00077";
const LEFT = 60, RIGHT = 10, TOP = 20, BOTTOM = 20, LINE_HEIGHT = 15;

export function clock(seconds, digits = 0) {
  const rounded = Number(seconds.toFixed(digits)), two = (n) => String(Math.floor(n)).padStart(2, "0");
  const rest = (rounded % 60).toFixed(digits).padStart(digits ? digits + 3 : 2, "0");
  return `${Math.floor(rounded / 3600)}:${two((rounded / 60) % 60)}:${rest}`;
}

function roundStep(least, steps = [1, 2, 5, 10]) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * steps.find((step) => step * power >= least);
}

function range(values) {
  const known = values.filter((value) => value !== null);
  if (!known.length) return [0, 1];
  const low = Math.min(...known), high = Math.max(...known);
  const margin = 0.06 * (high - low) || 0.05 * Math.abs(high) || 1;
  return [low - margin, high + margin];
}

class Panel {
  constructor(canvas, start, end) {
    const { width, height } = canvas.getBoundingClientRect();
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    this.pen = canvas.getContext("2d");
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this, { start, end, right: width - RIGHT, bottom: height - BOTTOM, floor: height - BOTTOM });
    this.timeAt = (x) => start + ((x - LEFT) / (this.right - LEFT)) * (end - start);

    const least = ((end - start) * 110) / width;
    const step = least < 10 ? roundStep(least) : [15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 43200].find((s) => s >= least) ?? 86400;
    for (let time = Math.ceil(Math.max(start, 0) / step) * step; time <= end; time += step) {
      this.upright(time, GRID);
      if (this.x(time) < this.right - 22) this.text(clock(time, step < 1 ? 2 : 0), this.x(time), height - 5, MUTED, "center");
    }
  }

  x(time) {
    return LEFT + ((time - this.start) / (this.end - this.start)) * (this.right - LEFT);
  }

  text(words, x, y, colour = MUTED, align = "left", weight = "") {
    Object.assign(this.pen, { fillStyle: colour, textAlign: align, font: `${weight} 12px system-ui` });
    this.pen.fillText(words, x, y);
  }

  upright(time, colour, width = 1, top = TOP, bottom = this.bottom) {
    if (time < this.start || time > this.end) return;
    this.pen.fillStyle = colour;
    this.pen.fillRect(this.x(time) - width / 2, top, width, bottom - top);
  }

  // Draws a vertical scale, and returns what turns a value into a pixel's y.
  scale([low, high], top = TOP, bottom = this.bottom) {
    const y = (value) => bottom - ((value - low) / (high - low)) * (bottom - top);
    const step = roundStep(((high - low) * 26) / (bottom - top));
    for (let tick = Math.ceil(low / step); tick * step <= high; tick++) {
      this.text(String(Number((tick * step).toPrecision(6))), LEFT - 5, y(tick * step) + 4, MUTED, "right");
    }
    return y;
  }

  band(start, end, colour, words = "") {
    if (end < this.start || start > this.end) return;
    const left = Math.max(this.x(start), LEFT), width = Math.max(Math.min(this.x(end), this.right) - left, 1.5);
    this.pen.fillStyle = colour;
    this.pen.fillRect(left, TOP, width, this.bottom - TOP);
    if (width > 7 * words.length + 8) this.text(words, left + 4, this.floor - 5, "#1b1f24");
  }

  spans(spans) {
    for (const [start, end, reason] of spans) this.band(start, end, reason === "fibrillation" ? "#b3401a22" : "#6b728033", reason);
  }
}

export function drawOverview(canvas, outline, state, view) {
  const panel = new Panel(canvas, 0, outline.duration_s), count = outline.rate_low.length;
  panel.spans(state.spans);
  const y = panel.scale(range([...outline.rate_low, ...outline.rate_high]));
  panel.text("Heart rate of all beats (/min); shaded: left out of HRV", LEFT, 13);
  outline.rate_low.forEach((low, i) => {
    if (low !== null) panel.upright(((i + 0.5) / count) * outline.duration_s, INK, 1.2, y(outline.rate_high[i]) - 1, y(low));
  });
  panel.band(view.start_s, view.end_s, CURSOR);
  panel.text("▼", panel.x((view.start_s + view.end_s) / 2), TOP + 6, ACCENT, "center");
  return panel.timeAt;
}

function drawTrace(panel, view, [lows, highs], lead, top, bottom) {
  const y = panel.scale(range([...lows, ...highs]), top + 6, bottom - 6), pen = panel.pen;
  pen.beginPath();
  lows.forEach((low, i) => {
    if (low === null) return;
    const x = panel.x(view.trace_start_s + i * view.trace_step_s), falling = low < (lows[i - 1] ?? low);
    pen[(lows[i - 1] ?? null) === null ? "moveTo" : "lineTo"](x, y(falling ? highs[i] : low));
    pen.lineTo(x, y(falling ? low : highs[i]));
  });
  pen.strokeStyle = INK;
  pen.stroke();
  panel.text(lead.unit ? `${lead.name} (${lead.unit})` : lead.name, LEFT + 4, top + 13, "#1b1f24", "left", "bold");
}

function drawPoints(panel, view) {
  const shown = view.times.map((time, i) => (time >= panel.start && time <= panel.end ? view.rr_ms[i] : null));
  const y = panel.scale(range(shown));
  shown.forEach((rr, i) => {
    const [mark, colour] = view.is_nn[i] ? ["●", INK] : ["✕", ACCENT];
    if (rr !== null) panel.text(mark, panel.x(view.times[i]), y(rr) + 4, colour, "center");
  });
}

export function drawLeads(canvas, outline, state, view, cursor, pending) {
  const panel = new Panel(canvas, view.start_s, view.end_s), lines = ["strict", "best", "loose", "disagree"].filter((name) => view.lines?.[name]);
  panel.floor -= LINE_HEIGHT * lines.length;
  panel.spans(state.spans);
  if (pending) panel.band(...pending, "#1f4e7922");
  const floor = panel.floor, height = (floor - TOP) / view.traces.length;
  const crowded = view.times.length > 0.25 * panel.right;
  view.times.forEach((time, i) => {
    const label = view.labels[i], normal = label === "N";
    if (time < view.start_s || time > view.end_s || (crowded && normal)) return;
    panel.upright(time, normal ? "#6b728066" : ACCENT, 1, TOP, floor);
    panel.text(label, panel.x(time), 14, normal ? MUTED : ACCENT, "center", normal ? "" : "bold");
  });
  view.traces.forEach((trace, i) => drawTrace(panel, view, trace, outline.leads[i], TOP + i * height, TOP + (i + 1) * height));
  if (!view.traces.length) {
    drawPoints(panel, view);
    panel.text("RR (ms)", 0, 14);
  }
  lines.forEach((name, i) => {
    const top = floor + i * LINE_HEIGHT;
    panel.text(name, LEFT - 2, top + 11, MUTED, "right");
    for (const time of view.lines[name]) panel.upright(time, name === "disagree" ? ACCENT : INK, 3, top + 2, top + 13);
  });
  panel.upright(cursor, CURSOR, 7);
  return panel.timeAt;
}

export function drawIntervals(canvas, view) {
  const length = view.end_s - view.start_s;
  const panel = new Panel(canvas, view.start_s - length, view.end_s + length);
  panel.band(view.start_s, view.end_s, "#1f4e7911");
  panel.text("RR (ms):  ● normal   ✕ left out", LEFT, 13);
  drawPoints(panel, view);
  return panel.timeAt;
}
