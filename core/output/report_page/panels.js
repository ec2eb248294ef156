// The text around the picture.

const MAX_NEIGHBOR_ROWS = 200;

function showPixel() {
  const {pointer} = state;
  const index = pointer && indexOf(pointer);
  const label = idAt(regionLayer, pointer);
  const isChosen = state.layer === regionLayer && label === state.chosen?.id;
  const region = isChosen ? state.chosen : parseRegion(label);
  const unsure = region && isUnsure(pointer);
  const values = !unsure && region?.model.map((part) => modelAt(part, pointer));
  const known = pointer && label !== MASKED;
  const unknown = label === MASKED ? "masked" : unsure ? "unsure" : NO_VALUE;
  const terms = [
    ["Pixel", pointer ? `${pointer.x}, ${pointer.y}` : NO_VALUE],
    [fieldName, values ? `${values.map((value) => fixed(value, 2)).join(", ")} px` : unknown],
    facts.camera && ["Depth", values ? depthText(values[0]) : unknown],
    rasters.confidence &&
        ["Confidence", known ? percent(rasters.confidence[index] / 255) : NO_VALUE],
    rasters.occlusion && ["Occluded", known ? (rasters.occlusion[index] ? "yes" : "no") : NO_VALUE],
    rasters.kinds && ["Kind", known ? KINDS[kindAt(index)] : NO_VALUE],
  ].filter(Array.isArray);
  showTerms("pixel", terms);
  const title = state.chosen && byId(state.layer === objectLayer ? "object-title" : "region-title");
  const parts = [title?.textContent, ...terms.map((term) => term.join("\u00a0"))];
  byId("reading").textContent = pointer ? parts.filter(Boolean).join(" \u00b7 ") : "";
}

function showFreeSpace() {
  if (!pictures.plan) return;
  pictures.plan.alt = "The free ground in green, with rings at whole metres from the camera";
  byId("way-ahead").textContent = `${facts.wayAhead.replace(/^t/, "T")}.`;
  byId("free-space").append(pictures.plan);
}

// Both are in the camera before, whose x runs right and whose z runs ahead.
function showCameraMotion() {
  const {rotation, translation, confidence} = facts.camera_motion ?? {};
  if (!translation) return;
  const turn = Math.atan2(rotation[2], rotation[8]) * 180 / Math.PI;
  const side = Math.abs(turn) < 0.005 ? "" : turn < 0 ? " to the left" : " to the right";
  byId("camera-motion").hidden = false;
  showTerms("camera", [
    ["Travel", stepText(Math.hypot(...translation))],
    ["Turn", `${fixed(Math.abs(turn), 2)}\u00b0${side}`],
    ["Confidence", `${percent(confidence)}${confidence < 0.5 ? ", so only a guess" : ""}`],
  ]);
}

function neighborRow([id, sharedLength, frontId]) {
  const button = element("button", "", String(id));
  button.setAttribute("aria-label", `Pin region ${id}`);
  button.onclick = () => {
    goTo(id);
    stage.focus({preventScroll: true});  // This button is gone.
  };
  const order = frontId === null ? "no step" : frontId === id ? "in front" : "behind";
  return tableRow(button, `${grouped(sharedLength)} px`, ...(facts.flow ? [] : [order]));
}

function showRegion(region) {
  byId("region-title").textContent = region ? `Region ${region.id}` : "Region";
  byId("unpin").hidden = regionLayer.pinned === null;
  byId("region-hint").hidden = region !== null;
  byId("model").textContent = region?.model.map(formula).join("\n") ?? "";
  showTerms("region", !region ? [] : [
    facts.camera && ["Depth", depthRangeText(region)],
    ["Area", areaText(region.area)],
    ["Confidence", confidenceText(region.confidence)],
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
  byId("steps").hidden = byId("step-keys").hidden = !facts.step;
  byId("step").textContent = facts.step ? `Step ${facts.step}` : "";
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
