// Loads the pictures and shows the first view.

async function start() {
  showSummary();
  for (const name of ["image", "field", "depth", "legend", "plan"]) {
    pictures[name] = await readPicture(name);
  }
  rasters.labels = await readRaster("labels", Int32Array);
  rasters.confidence = await readRaster("confidence", Uint8Array);
  rasters.occlusion = await readRaster("occlusion", Uint8Array);
  rasters.kinds = await readRaster("kinds", Uint8Array);
  showFreeSpace();
  showCameraMotion();

  const views = availableViews();
  addControls(views);
  listObjects();
  followAddress(views);
  window.onhashchange = () => followAddress(views);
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
