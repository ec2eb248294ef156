// The result, from the blocks that report.cc writes.

const MASKED = -1;
const OUTSIDE = -2;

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
  const [area, confidence, model, plane, neighbors, trackId, fitError, [x, y, width, height]] =
      JSON.parse(regionLines[id]);
  const box = {x, y, width, height};
  return {id, area, confidence, model, plane, neighbors, trackId, fitError, box};
}

const {objects = [], ground} = facts;
const objectOfRegion = new Int32Array(regionLines.length);
for (const {id, regions} of objects) for (const region of regions) objectOfRegion[region] = id;

const indexOf = (pixel) => pixel.y * width + pixel.x;
const labelAt = (pixel) => rasters.labels?.[indexOf(pixel)] ?? OUTSIDE;

const KINDS = ["unknown", "ground", "obstacle", "overhead", "drop"];
const kindAt = (index) => rasters.kinds[index] < KINDS.length ? rasters.kinds[index] : 0;

// The field equals its region's model wherever it is known, so the page needs no copy of it.
const modelAt = ([offset, dx, dy], pixel) => offset + dx * pixel.x + dy * pixel.y;
const isUnsure = (pixel) =>
  rasters.confidence?.[indexOf(pixel)] / 255 < facts.summary.options.min_confidence;

// The highest and the lowest over the region's pixels, or null if all are unsure.
function disparityRange({id, box, model}) {
  let [high, low] = [-Infinity, Infinity];
  for (let y = box.y; y < box.y + box.height; ++y) {
    for (let x = box.x; x < box.x + box.width; ++x) {
      const pixel = {x, y};
      if (labelAt(pixel) !== id || isUnsure(pixel)) continue;
      const disparity = modelAt(model[0], pixel);
      high = Math.max(high, disparity);
      low = Math.min(low, disparity);
    }
  }
  return high >= low ? [high, low] : null;
}
