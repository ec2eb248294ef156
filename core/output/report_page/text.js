// Numbers as text. One that is not finite arrives as null.

const NO_VALUE = "\u2013";

const withMinus = (text) => text.replace(/^-(?=[0.]*$)/, "").replace(/^-/, "\u2212");
const fixed = (value, digits) => value === null ? "?" : withMinus(value.toFixed(digits));
const rounded = (value, digits) =>
  value === null ? "?" : withMinus(String(Number(value.toPrecision(digits))));
const grouped = (count) => count.toLocaleString("en-US");
const percent = (fraction) => `${Math.round(100 * fraction)}%`;
const duration = (ms) => ms < 1000 ? `${fixed(ms, 1)} ms` : `${fixed(ms / 1000, 2)} s`;
const metres = (value) => `${rounded(value, 3)} m`;
const areaText = (area) => `${grouped(area)} px (${rounded(100 * area / (width * height), 2)}%)`;
const confidenceText = (mean) => `${percent(mean)} on average`;
const fieldName = facts.flow ? "Flow" : "Disparity";
const componentNames = facts.flow ? ["u", "v"] : ["d"];

function formula([offset, dx, dy], component) {
  const term = (slope, axis) =>
    slope ? ` ${slope < 0 ? "\u2212" : "+"}\u00a0${rounded(Math.abs(slope), 3)}\u00a0${axis}` : "";
  return `${componentNames[component]} = ${fixed(offset, 2)}${term(dx, "x")}${term(dy, "y")}`;
}

function depthText(disparity) {
  const {fx, baseline, disparity_offset: offset} = facts.camera;
  const shifted = disparity + offset;
  const depth = shifted > 0 ? fx * baseline / shifted : Infinity;
  if (depth > facts.summary.options.max_depth) return "too far";
  return depth < Infinity ? `${rounded(depth, 4)} m` : "infinite";
}

function depthRangeText(region) {
  const ends = disparityRange(region)?.map(depthText) ?? ["unsure"];
  return [...new Set(ends)].join(" \u2013 ");
}
