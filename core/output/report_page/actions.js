// What the reader can do.

const MAX_SCALE = 64;  // CSS pixels for each of the image's.

function selectView(view) {
  state.view?.button.setAttribute("aria-pressed", false);
  Object.assign(state, {view, layer: view.layer ?? regionLayer});
  view.button.setAttribute("aria-pressed", true);
  byId("legend").replaceChildren(...view.legend());
  byId("free-space").hidden = !view.plan;
  byId("region-panel").hidden = state.layer !== regionLayer;
  byId("object-panel").hidden = state.layer !== objectLayer;
  showChoice();
  updateAddress();
  redraw(...DRAWING_STEPS);
}

function toggleBoundaries() {
  state.boundaries = !state.boundaries;
  byId("boundaries").setAttribute("aria-pressed", state.boundaries);
  redraw(drawOverlay);
}

const chosenId = () => state.layer.pinned ?? idAt(state.layer, state.pointer);

function showChoice() {
  state.chosen = state.layer.item(chosenId());
  (state.layer === objectLayer ? showObject : showRegion)(state.chosen);
  showPixel();
  redraw(drawOverlay);
}

function pointAt(pixel, byKeys) {
  Object.assign(state, {pointer: pixel, byKeys});
  const id = chosenId();
  const isSame = state.chosen ? id === state.chosen.id : id < state.layer.firstId;
  (isSame ? showPixel : showChoice)();
  redraw(drawCursor);
}

function pin(id) {
  const item = state.layer.item(id);
  state.layer.pinned = item?.id ?? null;
  if (state.layer === objectLayer) state.track = item?.track_id ?? null;
  showChoice();
  updateAddress();
}

function togglePin() {
  const id = idAt(state.layer, state.pointer);
  pin(id === state.layer.pinned ? null : id);
}

function centerOn(pixel) {
  state.center = {x: pixel.x + 0.5, y: pixel.y + 0.5};
  redraw(...DRAWING_STEPS);
}

// Puts the pointer on a pixel, and pans if that is out of sight.
function goToPixel(pixel) {
  const {x, y} = stagePoint(pixel);
  if (x < 0 || y < 0 || x > stage.clientWidth || y > stage.clientHeight) centerOn(pixel);
  pointAt(pixel, true);
}

function goTo(id) {
  const item = state.layer.item(id);
  const pixel = item && innerPixel(state.layer, item);
  if (!pixel) return;
  pin(id);
  goToPixel(pixel);
}

function goToNext() {
  const {pinned, firstId} = state.layer;
  goTo(pinned === null ? firstId : pinned + 1);
}

function goToPrevious() {
  const {pinned, lastId} = state.layer;
  goTo(pinned === null ? lastId : pinned - 1);
}

// The point of the image, in fractional pixels from its corner, at a point of the stage.
function imagePoint(x, y) {
  const {scale, left, top} = placement();
  return {x: (x - left) / scale, y: (y - top) / scale};
}

const visibleCenter = () => imagePoint(stage.clientWidth / 2, stage.clientHeight / 2);

function visibleBox() {
  const [from, to] = [imagePoint(0, 0), imagePoint(stage.clientWidth, stage.clientHeight)];
  const [x, y] = [Math.floor(from.x), Math.floor(from.y)];
  return {x, y, width: Math.ceil(to.x) - x, height: Math.ceil(to.y) - y};
}

function movePointer(dx, dy, far) {
  const step = far ? Math.ceil(24 / placement().scale) : 1;
  const from = state.pointer ?? visibleCenter();
  goToPixel({
    x: clamp(Math.floor(from.x) + dx * step, 0, width - 1),
    y: clamp(Math.floor(from.y) + dy * step, 0, height - 1),
  });
}

// The pixel under the pointer stays where it is.
function zoomAtPointer(factor) {
  const center = visibleCenter();
  const anchor = state.pointer ? {x: state.pointer.x + 0.5, y: state.pointer.y + 0.5} : center;
  const fittingScale = placement().scale / state.zoom;
  const zoom = clamp(state.zoom * factor, 1, Math.max(MAX_SCALE / fittingScale, 1));
  const moved = (axis) => anchor[axis] + (center[axis] - anchor[axis]) * state.zoom / zoom;
  Object.assign(state, {zoom, center: {x: moved("x"), y: moved("y")}});
  stage.classList.toggle("zoomed", zoom > 1);
  redraw(...DRAWING_STEPS);
}

// Closes in on what can be seen of the pinned item, unless the pointer is on it already.
function zoomBy(factor) {
  const {layer, chosen, pointer} = state;
  const isElsewhere = layer.pinned !== null && idAt(layer, pointer) !== layer.pinned;
  const target = isElsewhere && innerPixel(layer, chosen, visibleBox());
  zoomAtPointer(factor);
  if (target) centerOn(target);
}
