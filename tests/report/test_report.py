"""report.html in Chromium, against the other files of its result and against known results."""

import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

BIN = Path(os.environ["FACET_BIN_DIR"])
MARKED_UP = "<img src=x onerror=alert(1)><!--<script>&amp;'\".png"
WIDTH, HEIGHT = 160, 120
PIXELS = [(0, 0), (WIDTH - 1, HEIGHT - 1), (40, 90), (80, 60), (120, 30)]


def number(text):
    return float(text.replace("\N{MINUS SIGN}", "-"))


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    subprocess.run([BIN / "facet", "demo", "-o", folder], check=True)
    return folder


@pytest.fixture(scope="module", params=["disparity", "flow"])
def out(request, demo, tmp_path_factory):
    """The output folder of the real command, for a small pair."""
    folder = tmp_path_factory.mktemp(request.param)
    sources = {"disparity": ["left.png", "right.png"], "flow": ["frame1.png", "frame2.png"]}
    names = [MARKED_UP, "second.png"]
    for source, name in zip(sources[request.param], names, strict=True):
        Image.open(demo / request.param / source).resize((WIDTH, HEIGHT)).save(folder / name)
    command = [BIN / "facet", request.param, *names, "--report", "-o", "out"]
    subprocess.run(command, cwd=folder, check=True)
    return folder / "out"


@pytest.fixture
def solved(out, open_page):
    return open_page(out / "report.html", WIDTH, HEIGHT)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    subprocess.run([BIN / "sample_reports", folder], check=True)
    return folder


@pytest.fixture
def wall_and_sky(samples, open_page):
    return open_page(samples / "wall_and_sky.html", 3, 2)


@pytest.fixture
def yard(samples, open_page):
    return open_page(samples / "yard.html", 120, 80)


def read_labels(out):
    return np.asarray(Image.open(out / "labels.png"))


def test_the_command_reports_its_inputs_and_summary(out, solved):
    summary = json.loads((out / "regions.json").read_text())["summary"]
    assert solved.texts("#inputs li") == [MARKED_UP, "second.png"]
    assert solved.all("#inputs li *") == []
    stages = [stage["name"] for stage in summary["stages"]]
    assert solved.texts("#timings td:first-child") == [*stages, "whole solve"]
    assert solved.terms("#options").keys() == summary["options"].keys()


def test_the_command_reports_the_region_under_the_pointer(out, solved):
    regions = json.loads((out / "regions.json").read_text())["regions"]
    labels = read_labels(out)
    confidence = np.asarray(Image.open(out / "confidence.png"))
    assert len({labels[y, x] for x, y in PIXELS}) > 1
    for x, y in PIXELS:
        solved.point(x, y)
        region = regions[labels[y, x]]
        assert solved.title() == f"Region {region['id']}"
        assert solved.terms("#region")["Area"].startswith(f"{region['area']:,} px")
        pixel = solved.terms("#pixel")
        values = (pixel.get("Flow") or pixel["Disparity"]).removesuffix(" px").split(", ")
        expected = [part["offset"] + part["dx"] * x + part["dy"] * y for part in region["model"]]
        assert [number(value) for value in values] == pytest.approx(expected, abs=0.0051)
        assert pixel["Confidence"] == f"{confidence[y, x] / 255:.0%}"
        listed = {tuple(row.split("\t")[:2]) for row in solved.texts("#neighbors tbody tr")}
        assert listed == {(str(n["id"]), f"{n['shared_length']} px") for n in region["neighbors"]}


def test_the_command_reports_the_pictures_of_its_files(out, solved):
    labels = read_labels(out)
    # preview.png darkens a pixel whose right or lower neighbour is in another region.
    x, y = next((x, y) for x, y in PIXELS[2:] if np.ptp(labels[y : y + 2, x : x + 2]) == 0)
    solved.press("b")
    for key, file in [("1", f"../{MARKED_UP}"), ("2", "preview.png"), ("4", "confidence.png")]:
        solved.press(key)
        assert solved.color(x, y) == Image.open(out / file).convert("RGB").getpixel((x, y)), file


def test_text_stays_text(wall_and_sky):
    assert wall_and_sky.texts("#inputs li") == ["</script>\ufffd.png"]
    assert wall_and_sky.texts("#warnings li") == [
        "<b>CODE</b><!--<script></script><img src=x> {{script}} \ufffd"
    ]


def test_the_policy_refuses_other_files(wall_and_sky, samples, browser):
    Image.new("L", (1, 1)).save(samples / "other.png")
    outcome = browser.execute_async_script("""
        const image = new Image();
        image.onload = image.onerror = (event) => arguments[0](event.type);
        image.src = "other.png";""")
    assert outcome == "error"
    assert "Content Security Policy" in browser.get_log("browser")[0]["message"]


def test_geometry_is_in_metres(wall_and_sky):
    page = wall_and_sky
    page.point(0, 0)
    assert page.terms("#pixel")["Depth"] == "5 m"
    assert page.texts("#model") == ["d = 8.00"]
    region = page.terms("#region")
    assert (region["Normal"], region["Track"]) == ("0.000, 0.000, 1.000", "0")
    assert region["Plane"] == "5 m from the camera"
    assert page.texts("#neighbors td") == ["1", "2 px", "behind"]
    page.point(1, 0)
    assert page.terms("#pixel")["Depth"] == "infinite"
    assert page.terms("#region").keys() == {"Depth", "Area", "Confidence", "Fit error"}
    assert page.texts("#neighbors td") == ["0", "2 px", "in front"]


@pytest.mark.parametrize(
    ("name", "disparity", "depth"), [("unsure", "unsure", "unsure"), ("far", "8.00 px", "too far")]
)
def test_withheld_values_are_not_shown(samples, open_page, name, disparity, depth):
    page = open_page(samples / f"{name}.html", 3, 2)
    page.point(0, 0)
    pixel = page.terms("#pixel")
    assert (pixel["Disparity"], pixel["Depth"]) == (disparity, depth)
    assert page.terms("#region")["Depth"] == depth


def test_buttons_switch_views(wall_and_sky):
    page = wall_and_sky
    colors = {}
    for button in page.all("#views button"):
        button.click()
        assert page.all("#views [aria-pressed=true]") == [button]
        shot = page.screenshot()
        colors[button.text.split()[0]] = [shot.getpixel(page.position(x, 0)) for x in range(3)]
    assert list(colors) == ["Image", "Disparity", "Regions", "Confidence", "Occlusion", "Depth"]
    assert colors["Image"][0] == (255, 255, 255)
    assert colors["Confidence"][0] == (51, 51, 51)
    for view in ["Disparity", "Regions", "Depth"]:
        wall, sky, masked = colors[view]
        assert wall != sky != masked == (0, 0, 0), view


def test_a_click_pins_and_highlights(wall_and_sky):
    page = wall_and_sky
    page.press("1")
    page.point(0, 0, click=True)
    page.point(1, 0)
    assert page.title() == "Region 0"
    assert page.color(0, 0) == (255, 255, 255) != page.color(1, 0)
    page.press(Keys.ESCAPE)
    assert page.title() == "Region 1"
    assert page.color(1, 0) == page.color(0, 0) == (255, 255, 255)
    left, top = page.position(0.5, 0)
    assert page.screenshot().getpixel((left - 1, top)) == (0, 0, 0)  # The highlight's outer line.


def test_the_keyboard_is_enough(wall_and_sky):
    page = wall_and_sky
    page.press(Keys.TAB * (len(page.all("#toolbar button")) + 1), Keys.LEFT, Keys.ENTER, Keys.RIGHT)
    assert (page.terms("#pixel")["Pixel"], page.title()) == ("1, 1", "Region 0")
    page.press(Keys.TAB, Keys.TAB, Keys.ENTER)  # Past Unpin, to the first neighbour.
    assert page.title() == "Region 1"
    page.press("p")
    assert page.title() == "Region 0"


def test_masked_pixels_have_no_region(samples, open_page):
    page = open_page(samples / "all_masked.html", 2, 2)
    page.point(1, 1, click=True)
    page.press("n", "p")
    assert (page.terms("#pixel")["Flow"], page.title()) == ("masked", "Region")


def test_a_single_pixel(samples, open_page):
    page = open_page(samples / "one_pixel.html", 1, 1)
    page.point(0, 0)
    assert page.title() == "Region 0"


def test_labels_past_16_bits_are_exact_at_any_zoom(samples, open_page):
    page = open_page(samples / "mosaic.html", 300, 240)
    page.point(250, 230)
    assert page.title() == "Region 69250"
    assert page.terms("#pixel")["Disparity"] == "69250.00 px"
    page.press("+++")
    page.point(250 - 8, 230)  # Eight pixels of the fitted image are now one.
    assert page.title() == "Region 69249"


def test_a_pinned_region_shows_its_depth(yard):
    yard.point(90, 60, click=True)
    yard.move_mouse(0, 0)
    assert yard.terms("#region")["Depth"] == "1 m \N{EN DASH} 3.9 m"


def test_zooming_keeps_the_pinned_region_in_sight(yard):
    yard.point(110, 70, click=True)
    for _ in range(3):
        yard.all("#zoom-in")[0].click()
    yard.press(Keys.ESCAPE)
    yard.point(60, 40)  # The middle of the stage.
    assert yard.title() == "Region 4"


def test_a_neighbour_is_entered_well_inside(yard):
    yard.point(90, 10, click=True)
    yard.all("#neighbors button")[0].click()
    x, y = map(int, yard.terms("#pixel")["Pixel"].split(", "))
    # The frame lies 10 to 20 pixels from its centroid, which is in the pane.
    assert 13 <= max(abs(x - 40), abs(y - 40)) <= 17


def test_a_swipe_scrolls_or_pans_and_only_a_tap_reads(phone, yard, browser):
    x, y = yard.position(90, 60)
    swipe = [(x, y - step) for step in range(0, 100, 20)]
    yard.press("+")
    yard.touch(*swipe)
    assert (yard.title(), browser.execute_script("return scrollY")) == ("Region", 0)
    yard.press("0")
    yard.touch((x, y))
    reading = yard.terms("#pixel")
    assert yard.title() == "Region 1"
    yard.screenshot()
    yard.touch(*swipe)
    WebDriverWait(browser, 10, 0.05).until(lambda _: browser.execute_script("return scrollY"))
    assert yard.terms("#pixel") == reading


@pytest.mark.parametrize("zoom", ["0", "+"])
def test_a_tap_may_slip_and_its_reading_is_in_sight(phone, yard, browser, zoom):
    yard.press(zoom)
    x, y = yard.position(90, 65)
    yard.touch((x, y), (x + 3, y + 4), (x + 5, y + 5))
    assert yard.title() == "Region 1"
    [reading] = yard.all("#reading")
    assert reading.text.startswith("Region 1")
    assert yard.terms("#pixel")["Depth"] in reading.text
    script = "const {top, bottom} = arguments[0].getBoundingClientRect(); return [top, bottom]"
    top, bottom = browser.execute_script(script, reading)
    assert y < top < bottom <= 800


def test_the_address_follows_the_view_and_the_pins(yard, samples, browser):
    yard.point(90, 60, click=True)
    yard.press("4", "p")
    assert browser.current_url.endswith("#view=objects&object=2&region=1")
    browser.refresh()
    yard.wait_for(samples / "yard.html")
    assert yard.texts("#object-title") == ["Object 2"]
    yard.press(Keys.ESCAPE, "3")
    assert browser.current_url.endswith("#view=regions&region=1")
    assert yard.title() == "Region 1"
    browser.execute_script("location.hash = 'view=image&region=4&object=99'")
    WebDriverWait(browser, 10, 0.05).until(lambda _: yard.title() == "Region 4")
    assert browser.current_url.endswith("#view=image&region=4")


def test_a_click_on_its_number_pins_an_object(yard):
    yard.press("4")
    yard.screenshot()
    left, top = yard.position(40, 19.5)
    yard.move_mouse(left, top - 8, click=True)
    yard.move_mouse(0, 0)
    assert yard.texts("#object-title") == ["Object 2"]


@pytest.mark.parametrize(
    ("name", "key", "has_scale", "black"),
    [
        ("all_masked", "2", False, "masked"),
        ("wall_and_sky", "2", True, "masked"),
        ("wall_and_sky", "6", True, "masked"),
        ("far", "6", False, "masked or too far"),
        ("yard", "2", True, None),
    ],
)
def test_a_legend_has_a_scale_only_for_values_and_explains_black(
    samples, open_page, name, key, has_scale, black
):
    page = open_page(samples / f"{name}.html", 3, 2)
    page.press(key)
    assert bool(page.all("#legend img")) == has_scale
    assert bool(re.search(r"\d", page.texts("#legend")[0])) == has_scale
    assert page.texts("#legend .keys") == ([f"Black is {black}."] if black else [])


def badge_color(page, index):
    color = page.all("#objects .badge")[index].value_of_css_property("background-color")
    return tuple(map(int, re.findall(r"\d+", color)[:3]))


def test_objects_are_outlined_on_a_tinted_ground(yard):
    yard.press("4")
    shot = yard.screenshot()
    red, green, _ = shot.getpixel(yard.position(90, 60))
    assert green > red
    assert shot.getpixel(yard.position(90, 10)) == (255, 255, 255)
    left, top = yard.position(19.5, 40)
    assert shot.getpixel((left + 1, top)) == badge_color(yard, 1) != badge_color(yard, 0)
    left, top = yard.position(40, 19.5)
    assert shot.getpixel((left - 6, top - 8)) == badge_color(yard, 1)  # Behind its number.
    assert yard.texts("#legend") == ["The ground, 1.65 m below the camera, 90% sure."]


def test_kinds_have_a_legend_and_the_free_space_beside_them(yard):
    [plan] = yard.all("#free-space img")
    assert not plan.is_displayed()
    yard.press("5")
    assert plan.is_displayed()
    assert yard.texts("#way-ahead") == ["The way ahead is free for 3.90 m, up to an obstacle."]
    kinds = yard.texts("#legend .keys > span")
    assert kinds == ["unknown", "ground", "obstacle", "overhead", "drop"]
    pixels = [(90, 10), (90, 60), (25, 40), (40, 40), (111, 71)]
    shot = yard.screenshot()
    assert len({shot.getpixel(yard.position(*pixel)) for pixel in pixels}) == len(kinds)
    for kind, pixel in zip(kinds, pixels, strict=True):
        yard.point(*pixel)
        assert yard.terms("#pixel")["Kind"] == kind


def test_objects_are_chosen_in_the_picture_in_the_list_and_by_keys(yard):
    yard.press("4")
    yard.point(40, 40)
    assert yard.texts("#object-title") == ["Object 2"]
    assert yard.terms("#object") == {
        "Distance": "1.95 m",
        "Size": "1.07 \u00d7 1.20 \u00d7 0.65 m (W, H, L)",
        "Wall": "yes",
        "Area": "1,681 px (18%)",
        "Confidence": "90% on average",
    }
    yard.point(90, 60, click=True)
    assert yard.texts("#object-title") == ["Objects"]
    buttons = yard.all("#objects button")
    buttons[0].click()
    yard.point(40, 40)
    assert yard.texts("#object-title") == ["Object 1"]
    yard.press(Keys.TAB, Keys.ENTER)
    assert yard.all("#objects [aria-pressed=true]") == [buttons[1]]
    yard.press("p")
    assert yard.terms("#pixel")["Pixel"] == "111, 71"


@pytest.mark.parametrize(
    ("name", "speed", "confidence"),
    [("timed", "1.3 m/s", "90%"), ("untimed", "0.130 m a step", "30%, so only a guess")],
)
def test_a_stereo_step_shows_the_motions_and_the_tracks(
    samples, open_page, name, speed, confidence
):
    page = open_page(samples / f"{name}.html", 120, 80)
    camera = {"Travel": "0.500 m a step", "Turn": "1.15\u00b0 to the left"}
    assert page.terms("#camera") == {**camera, "Confidence": confidence}
    assert page.all("#camera")[0].is_displayed()
    page.press("4", "n")
    assert page.texts("#objects button") == [f"31\n1.56 m, {speed}", "32\n1.95 m"]
    assert page.texts("#object-title") == ["Object 31"]
    motion = {"Speed": speed, "Uncertainty": "\u00b1 0.015 m a step", "Moving": "97% likely"}
    assert page.terms("#object").items() >= motion.items()


def test_the_report_says_that_there_are_no_objects(samples, open_page):
    page = open_page(samples / "empty.html", 120, 80)
    page.press("4", "n")
    assert page.texts("#object-hint")[0].startswith("There are no objects")
    assert page.texts("#legend") == ["No ground was found."]
    assert not any(part.is_displayed() for part in page.all("#steps, #camera-motion"))


@pytest.mark.parametrize("name", ["paper", "two_stage"])
def test_the_papers_presets_have_no_objects_view(samples, open_page, name):
    page = open_page(samples / f"{name}.html", 120, 80)
    assert page.texts("#views button") == ["Image 1", "Disparity 2", "Regions 3"]


def test_the_view_and_a_track_last_through_a_step_without_it(samples, open_page):
    page = open_page(samples / "0/report.html", 120, 80)
    page.press("4", "p")
    assert page.texts("#object-title") == ["Object 4"]
    color = badge_color(page, 1)
    page.press(".")
    page.wait_for(samples / "1/report.html")
    assert page.texts("#object-hint") == ["Track 4 is not in this step."]
    page.all("#next")[0].click()
    page.wait_for(samples / "2/report.html")
    assert (page.texts("#object-title"), badge_color(page, 0)) == (["Object 4"], color)
    terms = page.terms("#object")
    assert (terms["Track"], terms["Motion"]) == ("4", "1.5, \N{MINUS SIGN}2.0 px")
    page.press(Keys.ESCAPE, ",")
    page.wait_for(samples / "1/report.html")
    assert page.texts("#object-hint")[0].startswith("There are no objects")


@pytest.mark.parametrize(("more", "exit_code"), [([], 0), (["damaged.png"], 2)])
def test_the_command_links_only_steps_that_exist(demo, tmp_path, open_page, more, exit_code):
    Image.open(demo / "flow/frame1.png").resize((64, 48)).save(tmp_path / "frame.png")
    (tmp_path / "damaged.png").write_text("no picture")
    command = [BIN / "facet", "flow", *["frame.png"] * 3, *more, "--report", "-o", "out"]
    assert subprocess.run(command, cwd=tmp_path, check=False).returncode == exit_code
    page = open_page(tmp_path / "out/000000/report.html", 64, 48)
    assert page.texts("#steps a[href]") == ["Next \N{RIGHTWARDS ARROW}"]
    page.press(".")
    page.wait_for(tmp_path / "out/000001/report.html")
    assert page.texts("#step, #steps a[href]") == ["\N{LEFTWARDS ARROW} Previous", "Step 000001"]
