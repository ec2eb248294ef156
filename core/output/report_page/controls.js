// The mouse, fingers, keys and buttons, bound to the actions.

// An object's number stands for the object.
function pixelUnder(event) {
  const box = stage.getBoundingClientRect();
  const [across, down] = [event.clientX - box.left, event.clientY - box.top];
  const badge = badges.find(({left, right, top, bottom}) =>
    across >= left && across <= right && down >= top && down <= bottom);
  if (badge) return badge.summit;
  const {x, y} = imagePoint(across, down);
  return x >= 0 && y >= 0 && x < width && y < height ? {x: Math.floor(x), y: Math.floor(y)} : null;
}

function listenToPointer() {
  const DRAG_THRESHOLD = 10;  // In CSS pixels. A click seldom holds still, and a tap never.
  let press = null;
  stage.onpointerdown = (event) => {
    if (event.button !== 0) return;
    press = {x: event.clientX, y: event.clientY, pixel: pixelUnder(event), center: visibleCenter()};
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
  stage.onpointerup = () => {
    if (press && !press.dragged) {
      pointAt(press.pixel, false);
      togglePin();
    }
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
    zoomAtPointer(Math.exp(clamp(-event.deltaY / 100, -0.4, 0.4)));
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
    "escape": byId("unpin").onclick = byId("unpin-object").onclick = () => pin(null),
    "n": goToNext,
    "p": goToPrevious,
    ",": () => byId("previous").click(),
    ".": () => byId("next").click(),
  };
  views.forEach((view, index) => {
    const key = String(index + 1);
    view.button = element("button", "", `${view.name} `, element("kbd", "", key));
    view.button.setAttribute("aria-pressed", false);
    view.button.setAttribute("aria-keyshortcuts", key);
    keys[key] = view.button.onclick = () => selectView(view);
    byId("views").append(view.button);
  });
  byId("last-view-key").textContent = views.length;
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
