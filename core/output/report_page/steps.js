// The address, whose fragment holds the view and the pins, as in #view=objects&track=3&region=12.
// The links between a clip's steps carry the view and the track, which mean the same in each.

const viewKey = (view) => view.name.toLowerCase();
const stepLinks = ["previous", "next"].filter(blockText).map(byId);

function updateAddress() {
  const fragment = new URLSearchParams({view: viewKey(state.view)});
  if (state.track !== null) fragment.set("track", state.track);
  for (const link of stepLinks) {
    link.href = `../${encodeURIComponent(blockText(link.id))}/report.html#${fragment}`;
  }
  if (state.track === null && objectLayer.pinned !== null) fragment.set("object", objectLayer.pinned);
  if (regionLayer.pinned !== null) fragment.set("region", regionLayer.pinned);
  history.replaceState(null, "", `#${fragment}`);
}

function followAddress(views) {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const number = (key) => /^\d+$/.test(fragment.get(key)) ? Number(fragment.get(key)) : null;
  const object = objects.find((object) => object.track_id === number("track")) ??
      objectLayer.item(number("object"));
  state.track = object?.track_id ?? number("track");
  objectLayer.pinned = object?.id ?? null;
  regionLayer.pinned = regionLayer.item(number("region"))?.id ?? null;
  selectView(views.find((view) => viewKey(view) === fragment.get("view")) ??
             views.find((view) => view.picture === pictures.field));
}
