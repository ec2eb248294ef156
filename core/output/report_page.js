// The script of report.html. It reads the blocks that report.cc writes. Text from them reaches the
// page only as text nodes, and the page's policy has the browser refuse markup from strings.

const MASKED = -1;
const OUTSIDE = -2;
const MAX_NEIGHBOR_ROWS = 200;
const MAX_SCALE = 64;  // CSS pixels for each of the image's.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

// Reading the result

const blockText = (name) => byId(`data-${name}`)?.textContent;

function readBlob(name, type) {
  const text = blockText(name);
  if (!text) return null;
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; ++i) bytes[i] = binary.charCodeAt(i);
  return new Blob([bytes], {type});
}

async function readPicture(name) {
  const blob = readBlob(name, "image/png");
  if (!blob) return null;
  const picture = new Image();
  await new Promise((resolve, reject) => {
    picture.onload = resolve;
    picture.onerror = () => reject(new Error(`the ${name} picture does not decode`));
    picture.src = URL.createObjectURL(blob);
  });
  return picture;
}

async function readRaster(name, Values) {
  const stream = readBlob(name)?.stream().pipeThrough(new DecompressionStream("deflate"));
  return stream ? new Values(await new Response(stream).arrayBuffer()) : null;
}

const facts = JSON.parse(blockText("facts"));
const {width, height} = facts;
const regionLines = blockText("regions").split("\n").filter(Boolean);
const pictures = {};
const rasters = {};

function parseRegion(id) {
  if (!(id in regionLines)) return null;
  const [area, confidence, model, plane, neighbors, trackId, fitError] = JSON.parse(regionLines[id]);
  return {id, area, confidence, model, plane, neighbors, trackId, fitError};
}

const labelAt = (pixel) => rasters.labels?.[pixel.y * width + pixel.x] ?? OUTSIDE;

const state = {
  view: null,
  boundaries: true,
  pointer: null,  // The pixel that the mouse or the arrow keys are on.
  byKeys: false,  // No mouse shows where the pointer is, so the page draws it.
  pinned: null,   // A region's id.
  region: null,   // The pinned region, or else the one under the pointer.
  zoom: 1,        // Relative to the size that fits the stage.
  center: {x: width / 2, y: height / 2},
};

// Numbers as text. One that is not finite arrives as null.

const withMinus = (text) => text.replace(/^-(?=[0.]*$)/, "").replace(/^-/, "\u2212");
const fixed = (value, digits) => value === null ? "?" : withMinus(value.toFixed(digits));
const rounded = (value, digits) =>
  value === null ? "?" : withMinus(String(Number(value.toPrecision(digits))));
const grouped = (count) => count.toLocaleString("en-US");
const percent = (fraction) => `${Math.round(100 * fraction)}%`;
const duration = (ms) => ms < 1000 ? `${fixed(ms, 1)} ms` : `${fixed(ms / 1000, 2)} s`;
const fieldName = facts.flow ? "Flow" : "Disparity";
const componentNames = facts.flow ? ["u", "v"] : ["d"];

function formula([offset, dx, dy], component) {
  const term = (slope, axis) =>
    slope ? ` ${slope < 0 ? "\u2212" : "+"}\u00a0${rounded(Math.abs(slope), 3)}\u00a0${axis}` : "";
  return `${componentNames[component]} = ${fixed(offset, 2)}${term(dx, "x")}${term(dy, "y")}`;
}

// The views. Each has a picture, or a `paint` that gives the colour of the pixel with some index,
// or both. Colours are packed as a little-endian Uint32Array sees ImageData.

const rgba = (r, g, b, a = 255) => (a << 24 | b << 16 | g << 8 | r) >>> 0;

// Hues a golden angle apart, so that regions with close ids differ most.
const PALETTE = Uint32Array.from({length: 233}, (_, i) => {
  const channel = (phase) => 165 + 25 * (i % 3 - 1) + 62 * Math.cos(2.39996 * i + phase);
  return rgba(channel(2.1), channel(4.2), channel(0));
});

function scaleLegend(title, ramp, ticks) {
  const labels = element("div", "ticks", ...ticks.map((tick) => element("span", "", tick)));
  return [element("span", "", title), element("div", "scale", ramp, labels)];
}

function legendPicture(className) {
  return Object.assign(pictures.legend.cloneNode(), {className, alt: "Colour scale"});
}

function fieldLegend() {
  const [low, high] = facts.scale;
  if (facts.flow) {
    const text = `Hue is direction. White is at rest, and the rim is ${rounded(high, 3)} px.`;
    return [legendPicture("wheel"), text];
  }
  const ticks = [low, (low + high) / 2, high].map((value) => fixed(value, 1));
  return scaleLegend("Disparity (px)", legendPicture("ramp"), ticks);
}

function depthLegend() {
  const [far, near] = facts.depthScale;
  const ticks = [far, Math.sqrt(far * near), near].map((value) => rounded(value, 3));
  return scaleLegend("Depth (m)", legendPicture("ramp"), ticks);
}

function availableViews() {
  const {labels, confidence, occlusion} = rasters;
  const occluded = rgba(255, 60, 110, 210);  // As the style sheet's swatch.
  const black = rgba(0, 0, 0);
  const views = [
    pictures.image && {
      name: "Image",
      picture: pictures.image,
      boundary: rgba(255, 230, 0, 190),
      legend: () => ["Positions and regions refer to this image."],
    },
    {name: fieldName, picture: pictures.field, legend: fieldLegend},
    labels && {
      name: "Regions",
      paint: (i) => labels[i] === MASKED ? black : PALETTE[labels[i] % PALETTE.length],
      legend: () => ["Colours only tell regions apart."],
    },
    confidence && {
      name: "Confidence",
      boundary: rgba(0, 130, 255, 200),
      paint: (i) => rgba(confidence[i], confidence[i], confidence[i]),
      legend: () => scaleLegend("Confidence", element("div", "ramp grey"), ["0%", "50%", "100%"]),
    },
    occlusion && {
      name: "Occlusion",
      picture: pictures.image,
      filter: "grayscale(1)",
      boundary: rgba(255, 255, 255, 110),
      paint: (i) => occlusion[i] ? occluded : rgba(0, 0, 0, 50),
      legend: () => [element("span", "swatch"), "The other image does not show these points."],
    },
    pictures.depth && {name: "Depth", picture: pictures.depth, legend: depthLegend},
  ];
  return views.filter(Boolean);
}

// Drawing. The canvases have the stage's size, not the image's, so a frame costs the same for any
// image, and boundaries are thin at any zoom.

const stage = byId("stage");

// Where the image lies on the stage, in CSS pixels.
function placement() {
  const scale = state.zoom * Math.min(stage.clientWidth / width, stage.clientHeight / height);
  // Panning reaches just as far as zooming in on the image's edge does.
  const origin = (room, size, center) => {
    const margin = size / 2 / state.zoom;
    return room / 2 - scale * clamp(center, margin, size - margin);
  };
  return {
    scale,
    left: origin(stage.clientWidth, width, state.center.x),
    top: origin(stage.clientHeight, height, state.center.y),
  };
}

// What each pixel of the canvases shows: the image's column and row, and the label there.
let grid = null;

function makeGrid() {
  const {scale, left, top} = placement();
  const axis = (room, origin, size) =>
    Int32Array.from({length: Math.max(Math.round(room * devicePixelRatio), 1)}, (_, i) => {
      const at = Math.floor(((i + 0.5) / devicePixelRatio - origin) / scale);
      return at >= 0 && at < size ? at : OUTSIDE;
    });
  const columns = axis(stage.clientWidth, left, width);
  const rows = axis(stage.clientHeight, top, height);
  grid = {columns, rows, labels: new Int32Array(columns.length * rows.length).fill(OUTSIDE)};
  if (rasters.labels) sample(grid.labels, (i) => rasters.labels[i]);
}

function sample(out, valueOf) {
  const {columns, rows} = grid;
  for (let y = 0; y < rows.length; ++y) {
    if (rows[y] === OUTSIDE) continue;
    for (let x = 0; x < columns.length; ++x) {
      if (columns[x] === OUTSIDE) continue;
      out[y * columns.length + x] = valueOf(rows[y] * width + columns[x]);
    }
  }
}

// Replaces what a canvas shows by the colours that `fill` writes.
function repaint(id, fill) {
  const canvas = Object.assign(byId(id), {width: grid.columns.length, height: grid.rows.length});
  const context = canvas.getContext("2d");
  const image = context.createImageData(canvas.width, canvas.height);
  fill(new Uint32Array(image.data.buffer));
  context.putImageData(image, 0, 0);
  return context;
}

function drawPicture() {
  const {picture, paint, filter = "none"} = state.view;
  const context = repaint("picture", (colors) => paint && sample(colors, paint));
  if (!picture) return;
  const {scale, left, top} = placement();
  context.scale(devicePixelRatio, devicePixelRatio);
  context.globalCompositeOperation = "destination-over";
  context.filter = filter;
  context.imageSmoothingEnabled = scale * devicePixelRatio < 2;
  context.imageSmoothingQuality = "high";
  context.drawImage(picture, left, top, width * scale, height * scale);
}

function paintBoundaries(colors) {
  const {labels} = grid;
  const stride = grid.columns.length;
  const line = state.view.boundary ?? rgba(0, 0, 0, 130);
  const parts = (a, b) => a !== b && a !== OUTSIDE && b !== OUTSIDE;
  for (let row = 0; row + stride < labels.length; row += stride) {
    for (let i = row; i + 1 < row + stride; ++i) {
      if (parts(labels[i], labels[i + 1]) || parts(labels[i], labels[i + stride])) colors[i] = line;
    }
  }
}

// A white line inside a black one shows on any colour. Only a pin dims the rest, so that
// pointing leaves the colours as the legend explains them.
function paintHighlight(colors, id) {
  const {labels} = grid;
  const stride = grid.columns.length;
  const step = Math.round(1.5 * devicePixelRatio) || 1;
  const [white, black] = [rgba(255, 255, 255), rgba(0, 0, 0)];
  const dimmed = rgba(0, 0, 0, state.pinned === null ? 0 : 70);
  for (let y = 0; y < grid.rows.length; ++y) {
    const up = y >= step ? step * stride : 0;
    const down = y + step < grid.rows.length ? step * stride : 0;
    for (let x = 0, i = y * stride; x < stride; ++x, ++i) {
      if (labels[i] === OUTSIDE) continue;
      const left = x >= step ? step : 0;
      const right = x + step < stride ? step : 0;
      const around = (labels[i - up] === id) + (labels[i + down] === id) +
          (labels[i - left] === id) + (labels[i + right] === id);
      if (labels[i] === id) {
        if (around < 4) colors[i] = white;
      } else {
        colors[i] = around > 0 ? black : colors[i] || dimmed;
      }
    }
  }
}

function drawOverlay() {
  repaint("overlay", (colors) => {
    if (state.boundaries) paintBoundaries(colors);
    if (state.region) paintHighlight(colors, state.region.id);
  });
}

function drawCursor() {
  const cursor = byId("cursor");
  cursor.hidden = !(state.pointer && state.byKeys);
  if (cursor.hidden) return;
  const {scale, left, top} = placement();
  cursor.style.left = `${left + (state.pointer.x + 0.5) * scale}px`;
  cursor.style.top = `${top + (state.pointer.y + 0.5) * scale}px`;
}

// Events can come faster than frames, so each step runs once in the next frame, in this order.
const DRAWING_STEPS = [makeGrid, drawPicture, drawOverlay, drawCursor];
const staleSteps = new Set();

function redraw(...steps) {
  if (staleSteps.size === 0) {
    requestAnimationFrame(() => {
      for (const step of DRAWING_STEPS) if (staleSteps.delete(step)) step();
    });
  }
  for (const step of steps) staleSteps.add(step);
}

// The panels

// An entry that is not a [term, value] pair is left out.
function showTerms(id, entries) {
  const nodes = entries.filter(Array.isArray)
      .flatMap(([term, value]) => [element("dt", "", term), element("dd", "", value)]);
  byId(id).replaceChildren(...nodes);
}

const tableRow = (...cells) => element("tr", "", ...cells.map((cell) => element("td", "", cell)));

function depthText(disparity) {
  const {fx, baseline, disparityOffset} = facts.camera;
  const shifted = disparity + disparityOffset;
  const depth = shifted > 0 ? fx * baseline / shifted : Infinity;
  if (depth > facts.summary.options.max_depth) return "too far";
  return depth < Infinity ? `${rounded(depth, 4)} m` : "infinite";
}

// The field equals its region's model wherever it is known, so the page needs no copy of it.
function showPixel() {
  const {pointer} = state;
  const index = pointer && pointer.y * width + pointer.x;
  const label = pointer ? labelAt(pointer) : OUTSIDE;
  const region = label === state.region?.id ? state.region : parseRegion(label);
  const unsure = region && rasters.confidence?.[index] / 255 < facts.summary.options.min_confidence;
  const values =
    !unsure && region?.model.map(([offset, dx, dy]) => offset + dx * pointer.x + dy * pointer.y);
  const none = "\u2013";
  const known = pointer && label !== MASKED;
  const unknown = label === MASKED ? "masked" : unsure ? "unsure" : none;
  showTerms("pixel", [
    ["Pixel", pointer ? `${pointer.x}, ${pointer.y}` : none],
    [fieldName, values ? `${values.map((value) => fixed(value, 2)).join(", ")} px` : unknown],
    facts.camera && ["Depth", values ? depthText(values[0]) : unknown],
    rasters.confidence && ["Confidence", known ? percent(rasters.confidence[index] / 255) : none],
    rasters.occlusion && ["Occluded", known ? (rasters.occlusion[index] ? "yes" : "no") : none],
  ]);
}

function neighborRow([id, sharedLength, frontId]) {
  const button = element("button", "", String(id));
  button.setAttribute("aria-label", `Pin region ${id}`);
  button.onclick = () => {
    goToRegion(id);
    stage.focus({preventScroll: true});  // This button is gone.
  };
  const order = frontId === null ? "no step" : frontId === id ? "in front" : "behind";
  return tableRow(button, `${grouped(sharedLength)} px`, ...(facts.flow ? [] : [order]));
}

function showRegion() {
  const {region} = state;
  byId("region-title").textContent = region ? `Region ${region.id}` : "Region";
  byId("region-hint").hidden = region !== null;
  byId("model").textContent = region?.model.map(formula).join("\n") ?? "";
  showTerms("region", !region ? [] : [
    ["Area", `${grouped(region.area)} px (${rounded(100 * region.area / (width * height), 2)}%)`],
    ["Confidence", `${percent(region.confidence)} on average`],
    ["Fit error", `${fixed(region.fitError, 2)} px`],
    region.plane && ["Normal", region.plane[0].map((value) => fixed(value, 3)).join(", ")],
    region.plane && ["Plane", `${rounded(region.plane[1], 4)} m from the camera`],
    region.trackId !== null && ["Track", String(region.trackId)],
  ]);
  const neighbors = [...region?.neighbors ?? []].sort((a, b) => b[1] - a[1]);
  const unlisted = neighbors.length - MAX_NEIGHBOR_ROWS;
  const table = byId("neighbors");
  table.hidden = neighbors.length === 0;
  table.tBodies[0].replaceChildren(...neighbors.slice(0, MAX_NEIGHBOR_ROWS).map(neighborRow));
  byId("more-neighbors").textContent = unlisted > 0 ? `and ${grouped(unlisted)} more` : "";
}

function showSummary() {
  const {solve_ms: total, stages, options, warnings} = facts.summary;
  const problem = facts.flow ? "optical flow" : "disparity";
  const regions = `${grouped(regionLines.length)} region${regionLines.length === 1 ? "" : "s"}`;
  document.title = [`facet ${problem}`, ...facts.inputs].join(" \u00b7 ");
  byId("problem").textContent = problem;
  byId("inputs").append(...facts.inputs.map((name) => element("li", "", name)));
  byId("headline").textContent =
      [`${width} \u00d7 ${height} px`, regions, duration(total)].join(" \u00b7 ");
  byId("order-heading").hidden = facts.flow;
  for (const {code, message} of warnings) {
    byId("warnings").append(element("li", "notice", element("strong", "", code), message));
  }
  for (const {name, ms} of [...stages, {name: "whole solve", ms: total}]) {
    const bar = element("div", "bar");
    bar.style.width = `${total > 0 ? 100 * Math.min(ms / total, 1) : 0}%`;
    byId("timings").tBodies[0].append(tableRow(name, bar, duration(ms)));
  }
  showTerms("options", Object.entries(options).map(([name, value]) => [name, String(value)]));
}

// What the user can do

function selectView(view) {
  state.view?.button.setAttribute("aria-pressed", false);
  state.view = view;
  view.button.setAttribute("aria-pressed", true);
  byId("legend").replaceChildren(...view.legend());
  redraw(drawPicture, drawOverlay);
}

function toggleBoundaries() {
  state.boundaries = !state.boundaries;
  byId("boundaries").setAttribute("aria-pressed", state.boundaries);
  redraw(drawOverlay);
}

function followSelection() {
  const id = state.pinned ?? (state.pointer ? labelAt(state.pointer) : OUTSIDE);
  if (Math.max(id, MASKED) !== (state.region?.id ?? MASKED)) {
    state.region = parseRegion(id);
    showRegion();
    redraw(drawOverlay);
  }
  byId("unpin").hidden = state.pinned === null;
  showPixel();
}

function pointAt(pixel, byKeys) {
  Object.assign(state, {pointer: pixel, byKeys});
  followSelection();
  redraw(drawCursor);
}

function pin(id) {
  state.pinned = id in regionLines ? id : null;
  followSelection();
  redraw(drawOverlay);
}

function togglePin() {
  const id = state.pointer && labelAt(state.pointer);
  pin(id === state.pinned ? null : id);
}

// Puts the pointer on a pixel, and pans if that is out of sight.
function goToPixel(pixel) {
  const {scale, left, top} = placement();
  const [x, y] = [left + (pixel.x + 0.5) * scale, top + (pixel.y + 0.5) * scale];
  if (x < 0 || y < 0 || x > stage.clientWidth || y > stage.clientHeight) {
    state.center = {x: pixel.x + 0.5, y: pixel.y + 0.5};
    redraw(...DRAWING_STEPS);
  }
  pointAt(pixel, true);
}

function goToRegion(id) {
  const index = rasters.labels?.indexOf(id) ?? -1;
  if (id < 0 || index < 0) return;
  pin(id);
  goToPixel({x: index % width, y: Math.floor(index / width)});
}

// The point of the image, in fractional pixels from its corner, at a point of the stage.
function imagePoint(x, y) {
  const {scale, left, top} = placement();
  return {x: (x - left) / scale, y: (y - top) / scale};
}

const visibleCenter = () => imagePoint(stage.clientWidth / 2, stage.clientHeight / 2);

function movePointer(dx, dy, far) {
  const step = far ? Math.ceil(24 / placement().scale) : 1;
  const from = state.pointer ?? visibleCenter();
  goToPixel({
    x: clamp(Math.floor(from.x) + dx * step, 0, width - 1),
    y: clamp(Math.floor(from.y) + dy * step, 0, height - 1),
  });
}

// The pixel under the pointer stays where it is.
function zoomBy(factor) {
  const center = visibleCenter();
  const anchor = state.pointer ? {x: state.pointer.x + 0.5, y: state.pointer.y + 0.5} : center;
  const fittingScale = placement().scale / state.zoom;
  const zoom = clamp(state.zoom * factor, 1, Math.max(MAX_SCALE / fittingScale, 1));
  const moved = (axis) => anchor[axis] + (center[axis] - anchor[axis]) * state.zoom / zoom;
  Object.assign(state, {zoom, center: {x: moved("x"), y: moved("y")}});
  redraw(...DRAWING_STEPS);
}

function pixelUnder(event) {
  const box = stage.getBoundingClientRect();
  const {x, y} = imagePoint(event.clientX - box.left, event.clientY - box.top);
  return x >= 0 && y >= 0 && x < width && y < height ? {x: Math.floor(x), y: Math.floor(y)} : null;
}

function listenToPointer() {
  const DRAG_THRESHOLD = 4;  // In CSS pixels. A click seldom holds perfectly still.
  let press = null;
  stage.onpointerdown = (event) => {
    if (event.button !== 0) return;
    press = {x: event.clientX, y: event.clientY, center: visibleCenter(), dragged: false};
    stage.setPointerCapture(event.pointerId);
  };
  stage.onpointermove = (event) => {
    if (!press) return pointAt(pixelUnder(event), false);
    const [dx, dy] = [event.clientX - press.x, event.clientY - press.y];
    press.dragged ||= Math.hypot(dx, dy) > DRAG_THRESHOLD;
    if (!press.dragged) return;
    const {scale} = placement();
    state.center = {x: press.center.x - dx / scale, y: press.center.y - dy / scale};
    redraw(...DRAWING_STEPS);
  };
  stage.onpointerup = (event) => {
    pointAt(pixelUnder(event), false);
    if (press && !press.dragged) togglePin();
    press = null;
  };
  stage.onpointercancel = () => press = null;
  stage.onpointerleave = (event) => {
    if (event.pointerType === "mouse" && !state.byKeys) pointAt(null, false);
  };
  // The plain wheel is left to scroll the page. A pinch on a touchpad also arrives like this.
  stage.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    zoomBy(Math.exp(clamp(-event.deltaY / 100, -0.4, 0.4)));
  }, {passive: false});
}

function listenToKeys(target, actions) {
  target.addEventListener("keydown", (event) => {
    const action = actions[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action(event);
  });
}

function addControls(views) {
  const keys = {
    "b": byId("boundaries").onclick = toggleBoundaries,
    "+": byId("zoom-in").onclick = () => zoomBy(2),
    "=": () => zoomBy(2),
    "-": byId("zoom-out").onclick = () => zoomBy(0.5),
    "0": byId("zoom-fit").onclick = () => zoomBy(0),
    "escape": byId("unpin").onclick = () => pin(null),
    "n": () => goToRegion((state.pinned ?? -1) + 1),
    "p": () => goToRegion((state.pinned ?? regionLines.length) - 1),
  };
  views.forEach((view, index) => {
    const key = String(index + 1);
    view.button = element("button", "", `${view.name} `, element("kbd", "", key));
    view.button.setAttribute("aria-pressed", false);
    view.button.setAttribute("aria-keyshortcuts", key);
    keys[key] = view.button.onclick = () => selectView(view);
    byId("views").append(view.button);
  });
  listenToKeys(document, keys);
  listenToKeys(stage, {
    "arrowleft": (event) => movePointer(-1, 0, event.shiftKey),
    "arrowright": (event) => movePointer(1, 0, event.shiftKey),
    "arrowup": (event) => movePointer(0, -1, event.shiftKey),
    "arrowdown": (event) => movePointer(0, 1, event.shiftKey),
    "enter": togglePin,
    " ": togglePin,
  });
  listenToPointer();
}

async function start() {
  showSummary();
  for (const name of ["image", "field", "depth", "legend"]) {
    pictures[name] = await readPicture(name);
  }
  rasters.labels = await readRaster("labels", Int32Array);
  rasters.confidence = await readRaster("confidence", Uint8Array);
  rasters.occlusion = await readRaster("occlusion", Uint8Array);

  const views = availableViews();
  addControls(views);
  redraw(...DRAWING_STEPS);
  selectView(views.find((view) => view.picture === pictures.field));
  showPixel();
  showRegion();
  new ResizeObserver(() => redraw(...DRAWING_STEPS)).observe(stage);
}

try {
  await start();
} catch (error) {
  byId("failure").hidden = false;
  byId("failure").textContent = `This browser cannot show the pictures: ${error.message}`;
  throw error;
} finally {
  document.body.removeAttribute("aria-busy");
}
