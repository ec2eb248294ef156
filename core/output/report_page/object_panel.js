// The list of objects, and the facts of the chosen one.

const motionText = ({x, y}) => `${fixed(x, 1)}, ${fixed(y, 1)} px`;

// Each is a key of an object, its term, and its value as text.
const OBJECT_TERMS = [
  ["distance", "Distance", metres],
  ["size", "Size", (size) => `${size.map((side) => fixed(side, 2)).join(" \u00d7 ")} m (W, H, L)`],
  ["wall", "Wall", (wall) => wall ? "yes" : "no"],
  ["motion", "Motion", motionText],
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
  byId("object-title").textContent = object ? `Object ${object.id}` : "Objects";
  byId("object-hint").textContent = objectHint();
  byId("unpin-object").hidden = objectLayer.pinned === null && state.track === null;
  showTerms("object", OBJECT_TERMS.map(
      ([key, term, text]) => [term, object && key in object ? text(object[key]) : NO_VALUE]));
  byId("objects").querySelectorAll("button").forEach((button, index) => {
    button.setAttribute("aria-pressed", objects[index].id === objectLayer.pinned);
  });
}

function objectButton(object) {
  const badge = element("span", "badge", String(object.id));
  badge.style.background = cssColor(object.color);
  const {distance, motion, area} = object;
  const brief = distance ? metres(distance) : motion ? motionText(motion) : `${grouped(area)} px`;
  const button = element("button", "", badge, brief);
  button.setAttribute("aria-label", `Object ${object.id}, ${brief}`);
  button.onmouseenter = () => pointAt(innerPixel(objectLayer, object), true);
  button.onmouseleave = () => pointAt(null, false);
  button.onclick = () => object.id === objectLayer.pinned ? pin(null) : goTo(object.id);
  return button;
}

function listObjects() {
  byId("objects").append(...objects.map((object) => element("li", "", objectButton(object))));
}
