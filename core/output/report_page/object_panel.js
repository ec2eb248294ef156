// The list of objects, and the facts of the chosen one.

const motionText = ({x, y}) => `${fixed(x, 1)}, ${fixed(y, 1)} px`;
const stepText = (length) => `${fixed(length, 3)} m a step`;
const speedText = ({speed, velocity}) =>
  speed === undefined ? stepText(Math.hypot(...velocity)) : `${fixed(speed, 1)} m/s`;
const numberOf = (object) => object.track_id ?? object.id;  // As in the overlay.

// Each is a key of an object, its term, and its text from the value and the object.
const OBJECT_TERMS = [
  ["distance", "Distance", metres],
  ["size", "Size", (size) => `${size.map((side) => fixed(side, 2)).join(" \u00d7 ")} m (W, H, L)`],
  ["wall", "Wall", (wall) => wall ? "yes" : "no"],
  ["motion", "Motion", motionText],
  ["velocity", "Speed", (_, object) => speedText(object)],
  ["velocity_error", "Uncertainty", (error) => `\u00b1 ${stepText(error)}`],
  ["moving_probability", "Moving", (chance) => `${percent(chance)} likely`],
  ["area", "Area", areaText],
  ["confidence", "Confidence", confidenceText],
  ["track_id", "Track", String],
].filter(([key]) => objects.some((object) => key in object));

function objectHint() {
  if (state.track !== null && objectLayer.pinned === null) {
    return `Track ${state.track} is not in this step.`;
  }
  if (objects.length > 0) return "";
  return facts.flow ? "There are no objects: nothing was found that moves by itself." :
                      "There are no objects: nothing was found that stands in the way.";
}

// The terms stay when nothing is chosen, or the list below them would move under the mouse.
function showObject(object) {
  byId("object-title").textContent = object ? `Object ${numberOf(object)}` : "Objects";
  byId("object-hint").textContent = objectHint();
  byId("unpin-object").hidden = objectLayer.pinned === null && state.track === null;
  showTerms("object", OBJECT_TERMS.map(([key, term, text]) =>
    [term, object && key in object ? text(object[key], object) : NO_VALUE]));
  byId("objects").querySelectorAll("button").forEach((button, index) => {
    button.setAttribute("aria-pressed", objects[index].id === objectLayer.pinned);
  });
}

function objectButton(object) {
  const badge = element("span", "badge", String(numberOf(object)));
  badge.style.background = cssColor(object.color);
  const {distance, motion, area} = object;
  let brief = distance ? metres(distance) : motion ? motionText(motion) : `${grouped(area)} px`;
  if (object.moving) brief += `, ${speedText(object)}`;
  const button = element("button", "", badge, brief);
  button.setAttribute("aria-label", `Object ${numberOf(object)}, ${brief}`);
  button.onmouseenter = () => pointAt(innerPixel(objectLayer, object), true);
  button.onmouseleave = () => pointAt(null, false);
  button.onclick = () => object.id === objectLayer.pinned ? pin(null) : goTo(object.id);
  return button;
}

function listObjects() {
  byId("objects").append(...objects.map((object) => element("li", "", objectButton(object))));
}
