// Drawing. The canvases have the stage's size, not the image's, so a frame costs the same for any
// image, and boundaries are thin at any zoom.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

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

// The point of the stage at a pixel's centre.
function stagePoint(pixel) {
  const {scale, left, top} = placement();
  return {x: left + (pixel.x + 0.5) * scale, y: top + (pixel.y + 0.5) * scale};
}

// What each pixel of the canvases shows: the image's column and row, the label there, and the id
// in the view's layer.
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
  grid.ids = state.layer === regionLayer ? grid.labels : grid.labels.map(state.layer.idOf);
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

// Calls `visit` for each pixel of the canvas that shows the image, with its index and the ids at
// `reach` CSS pixels to its four sides.
function forEachCross(reach, visit) {
  const {ids} = grid;
  const stride = grid.columns.length;
  const step = Math.round(reach * devicePixelRatio) || 1;
  for (let y = 0; y < grid.rows.length; ++y) {
    const up = y >= step ? step * stride : 0;
    const down = y + step < grid.rows.length ? step * stride : 0;
    for (let x = 0, i = y * stride; x < stride; ++x, ++i) {
      if (ids[i] === OUTSIDE) continue;
      const left = x >= step ? step : 0;
      const right = x + step < stride ? step : 0;
      visit(i, ids[i - up], ids[i + down], ids[i - left], ids[i + right]);
    }
  }
}

// Each line lies inside its object, so two that touch show both colours.
function paintOutlines(colors) {
  const lines = objects.map((object) => rgba(...object.color));
  forEachCross(3, (i, a, b, c, d) => {
    const id = grid.ids[i];
    if (id > 0 && (a !== id || b !== id || c !== id || d !== id)) colors[i] = lines[id - 1];
  });
}

// A white line inside a black one shows on any colour. Only a pin dims the rest, so that
// pointing leaves the colours as the legend explains them.
function paintHighlight(colors, id) {
  const [white, black] = [rgba(255, 255, 255), rgba(0, 0, 0)];
  const dimmed = rgba(0, 0, 0, state.layer.pinned === null ? 0 : 70);
  forEachCross(1.5, (i, a, b, c, d) => {
    const around = (a === id) + (b === id) + (c === id) + (d === id);
    if (grid.ids[i] === id) {
      if (around < 4) colors[i] = white;
    } else {
      colors[i] = around > 0 ? black : colors[i] || dimmed;
    }
  });
}

// The numbers on the stage, the topmost first: their edges, and a pixel of each one's object.
let badges = [];

// A number stands above its object's highest pixels, where it hides none of a small one.
function drawNumbers(context) {
  const HEIGHT = 16;
  const {scale, top} = placement();
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "600 12px system-ui, sans-serif";
  Object.assign(context, {textAlign: "center", textBaseline: "middle"});
  for (const object of [...objects].reverse()) {
    const summit = innerPixel(objectLayer, object, {...object.box, height: 1});
    const {x} = stagePoint(summit);
    const edge = top + summit.y * scale;
    if (edge + object.box.height * scale < 0) continue;
    const y = Math.max(edge - HEIGHT, 0);
    const length = context.measureText(numberOf(object)).width + 8;
    badges.unshift({left: x - length / 2, right: x + length / 2, top: y, bottom: y + HEIGHT, summit});
    context.fillStyle = cssColor(object.color);
    context.fillRect(x - length / 2, y, length, HEIGHT);
    context.fillStyle = "black";
    context.fillText(numberOf(object), x, y + HEIGHT / 2 + 1);
  }
}

function drawOverlay() {
  const showsObjects = state.layer === objectLayer;
  const context = repaint("overlay", (colors) => {
    if (state.boundaries) paintBoundaries(colors);
    if (showsObjects) paintOutlines(colors);
    if (state.chosen) paintHighlight(colors, state.chosen.id);
  });
  badges = [];
  if (showsObjects) drawNumbers(context);
}

function drawCursor() {
  const cursor = byId("cursor");
  cursor.hidden = !(state.pointer && state.byKeys);
  if (cursor.hidden) return;
  const {x, y} = stagePoint(state.pointer);
  Object.assign(cursor.style, {left: `${x}px`, top: `${y}px`});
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
