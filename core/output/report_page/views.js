// The views. Each has a picture, or a `paint` that gives the colour of the pixel with some index,
// or both. Colours are packed as a little-endian Uint32Array sees ImageData.

const rgba = (r, g, b, a = 255) => (a << 24 | b << 16 | g << 8 | r) >>> 0;
const cssColor = (channels) => `rgb(${channels.join(" ")})`;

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

const blackKey = (meaning) => element("div", "keys", element("span", "", swatch([0, 0, 0]), meaning));

// `scale` makes the legend of the colours from their two ends, if any pixel has one of them.
function valueLegend({ends, black}, scale, name) {
  const {min_confidence: leastConfidence, max_depth: maxDepth} = facts.summary.options;
  const causes = [
    rasters.labels?.includes(MASKED) && "masked",
    leastConfidence > 0 && "unsure",
    name === "depth" && maxDepth && "too far",
  ].filter(Boolean);
  return [
    ...(ends ? scale(...ends) : [`No pixel has a finite ${name}.`]),
    ...(black ? [blackKey(`Black is ${causes.join(" or ") || "unknown"}.`)] : []),
  ];
}

function fieldScale(low, high) {
  if (facts.flow) {
    const text = `Hue is direction. White is at rest, and the rim is ${rounded(high, 3)} px.`;
    return [legendPicture("wheel"), text];
  }
  const ticks = [low, (low + high) / 2, high].map((value) => fixed(value, 1));
  return scaleLegend("Disparity (px)", legendPicture("ramp"), ticks);
}

function depthScale(far, near) {
  const ticks = [far, Math.sqrt(far * near), near].map((value) => rounded(value, 3));
  return scaleLegend("Depth (m)", legendPicture("ramp"), ticks);
}

function swatch(color) {
  const node = element("span", "swatch");
  node.style.background = cssColor(color);
  return node;
}

const groundColor = facts.kindColors[KINDS.indexOf("ground")];

function objectsLegend() {
  if (facts.flow) return ["Outlined things move by themselves. Their motion is less the camera's."];
  if (!ground) return ["No ground was found."];
  const below = ground.plane?.distance ? `, ${metres(ground.plane.distance)} below the camera` : "";
  return [swatch(groundColor), `The ground${below}, ${percent(ground.confidence)} sure.`];
}

function objectsView() {
  const tints = new Uint32Array(regionLines.length);
  for (const region of ground?.regions ?? []) tints[region] = rgba(...groundColor, 90);
  for (const {regions, color} of objects) {
    for (const region of regions) tints[region] = rgba(...color, 50);
  }
  return {
    name: "Objects",
    layer: objectLayer,
    picture: pictures.image,
    boundary: rgba(255, 255, 255, 50),
    paint: (i) => tints[rasters.labels[i]] ?? 0,
    legend: objectsLegend,
  };
}

function kindsView() {
  const tints = facts.kindColors.map((color) => rgba(...color, 140));
  const key = (name, kind) => element("span", "", swatch(facts.kindColors[kind]), name);
  return {
    name: "Kinds",
    picture: pictures.image,
    plan: pictures.plan,
    filter: "grayscale(1)",
    boundary: rgba(255, 255, 255, 50),
    paint: (i) => tints[kindAt(i)],
    legend: () => [element("div", "keys", ...KINDS.map(key))],
  };
}

function availableViews() {
  const {labels, confidence, occlusion} = rasters;
  const occluded = [255, 60, 110];
  const black = rgba(0, 0, 0);
  const views = [
    pictures.image && {
      name: "Image",
      picture: pictures.image,
      boundary: rgba(255, 230, 0, 190),
      legend: () => ["Positions and regions refer to this image."],
    },
    {
      name: fieldName,
      picture: pictures.field,
      legend: () => valueLegend(facts.scale, fieldScale, fieldName.toLowerCase()),
    },
    labels && {
      name: "Regions",
      paint: (i) => labels[i] === MASKED ? black : PALETTE[labels[i] % PALETTE.length],
      legend: () => [
        "Colours only tell regions apart.",
        ...(labels.includes(MASKED) ? [blackKey("Black is masked.")] : []),
      ],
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
      paint: (i) => occlusion[i] ? rgba(...occluded, 210) : rgba(0, 0, 0, 50),
      legend: () => [swatch(occluded), "The other image does not show these points."],
    },
    pictures.depth && {
      name: "Depth",
      picture: pictures.depth,
      legend: () => valueLegend(facts.depthScale, depthScale, "depth"),
    },
    labels && facts.scene && objectsView(),
    rasters.kinds && kindsView(),
  ];
  return views.filter(Boolean);
}
