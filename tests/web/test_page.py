"""The page in Chromium, with a real run behind it."""

import shutil
from contextlib import closing

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.performing import PATIENCE, need, until
from tests.support import ROOT
from tests.web.staging import staged

pytestmark = [pytest.mark.xdist_group("stage page"), pytest.mark.long, pytest.mark.posix]

MARKUP = "<img src=x onerror=alert(1)>"
PROGRAM = """\
// Idƴl 🎹
cutoff = slider(1000, 0, 4000)
wait = slider(1b, 2b, 0b, step=0.25b)
drums: hit(`[bd ~ sd ~]*4`)
bass: play(`[c2 e2]*4`)
"""
# It notes each light, which may be over before a test has looked, and keeps the socket so that a test can cut it.
WATCHING = """
WebSocket = class extends WebSocket { constructor(url) { super(url); window.socket = this; } };
window.seen = new Set();
new MutationObserver((changes) => {
  for (const { target } of changes) {
    const name = ["lit", "called"].find((each) => target.classList.contains(each));
    if (name) seen.add(`${name} ${target.textContent}`);
  }
}).observe(document, { subtree: true, attributeFilter: ["class"] });
const animate = Element.prototype.animate;
Element.prototype.animate = function (frames, options) {
  if (options.id === "edit") seen.add(`flashed ${this.textContent}`);
  return animate.call(this, frames, options);
};
"""


@pytest.fixture(scope="module")
def browser():
    """With no fading, which takes most of a core where there is no graphics card."""
    flags = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1"]
    path = shutil.which(need("chromium"))
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as driver, closing(driver.chromium.launch(executable_path=path, args=flags)) as browser:
        context = browser.new_context(has_touch=True, reduced_motion="reduce")
        context.add_init_script(WATCHING)
        yield context


@pytest.fixture(scope="module")
def shared_stage(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stage")
    (folder / "riffs.idyl").write_text("riff = `[g3 b3]*4`\n\nunheard = `f5`\n")
    with staged(folder, PROGRAM, f"set {MARKUP}.idyl", audio="null") as stage:
        yield stage


@pytest.fixture
def stage(shared_stage):
    yield shared_stage
    shared_stage.save(PROGRAM)
    for command in (":unmute", ":set cutoff 1000", ":set wait 1b", ":tempo 120"):
        shared_stage.enter(command)


@pytest.fixture
def open_page(browser, stage):
    """No page may raise an error, break its own policy, or ask for anything from elsewhere.

    The first tab serves every test, since a new one takes a second to start.
    """
    faults, opened = [], []
    watchers = {
        "pageerror": lambda error: faults.append(error),
        "dialog": lambda dialog: faults.append(dialog),
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "request": lambda request: stage.address.host in request.url or faults.append(request.url),
    }

    def start(view="all", size=(800, 500)):
        page = browser.pages[0] if browser.pages and not opened else browser.new_page()
        opened.append(page)
        for event, watcher in watchers.items():
            page.on(event, watcher)
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.goto(f"{stage.address.url}&view={view}")
        page.wait_for_selector("body.connected")
        return page

    yield start
    for page in opened[1:]:
        page.close()
    for event, watcher in watchers.items():
        opened[0].remove_listener(event, watcher)
    assert not faults


def sees(page, *lights):
    def seen():
        page.wait_for_timeout(50)
        return set(page.evaluate("[...seen]"))

    return until(lambda: (found := seen()) >= set(lights) and found, seen)


def fader(page, name):
    return page.get_by_role("slider", name=name)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def has_states(page, **states):
    for name, state in states.items():
        expect(page.get_by_role("group", name=name, exact=True)).to_have_attribute("data-state", state)


def has_value(stage, name, value):
    until(lambda: stage.enter(f":set {name}").startswith(f"{name} = {value} "), lambda: stage.enter(":set"))


class Fingers:
    def __init__(self, page):
        self._browser, self._points = page.context.new_cdp_session(page), {}

    def put(self, finger, target, up=0.5):
        """On a point of the target, or on to another if it is already down."""
        box, kind = target.bounding_box(), "touchMove" if finger in self._points else "touchStart"
        self._points[finger] = {
            "id": finger,
            "x": box["x"] + box["width"] / 2,
            "y": box["y"] + box["height"] * (1 - up),
        }
        self._browser.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": list(self._points.values())})

    def lift(self):
        self._points.clear()
        self._browser.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_steps_and_calls_light_up_and_the_roll_and_the_scope_are_drawn(open_page):
    page = open_page()
    steps = {"lit bd", "lit sd", "lit c2", "lit e2", "called hit", "called play"}
    assert sees(page, *steps) == steps
    expect(page.locator("#lanes li", has_text="bass")).to_contain_text("2")
    rows_in_colour = """(canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width / 1.2, canvas.height);
        const rows = new Set();
        for (let at = 3; at < data.length; at += 4) if (data[at] > 100) rows.add(Math.floor(at / 4 / canvas.width));
        return rows.size;
    }"""
    expect(page.locator("#scope")).to_be_visible()
    for canvas in ("#roll", "#scope"):
        until(lambda canvas=canvas: page.locator(canvas).evaluate(rows_in_colour) > 10)
    lit_at = """async (times) => {
        const { Lights } = await import(document.querySelector("script").src.replace("main", "lights"));
        const [lights, step] = [new Lights(), document.createElement("span")];
        lights.add([step], "lit", "bass", 100, 500);
        return times.filter((time) => lights.show(time) && step.classList.contains("lit"));
    }"""
    assert page.evaluate(lit_at, [99, 100, 500, 600]) == [100, 500]


def test_an_edit_flashes_and_a_refused_one_is_marked_until_it_is_mended(open_page, stage):
    page = open_page("code")
    expect(page.locator("#desk")).to_be_hidden()
    stage.save(PROGRAM.replace("e2", "g2"))
    assert {each for each in sees(page, "flashed g2", "lit g2") if "flashed" in each} == {"flashed g2"}
    stage.save(PROGRAM.replace("play", "plya"))
    expect(page.locator(".line:has(.faulty) + .note")).to_contain_text("'plya'")
    expect(page.locator(".faulty").first).to_have_text("play")
    stage.save(PROGRAM + "odd: print(1 / (counter(dt=100ms) * 0))\n")
    expect(page.locator(".line:has-text('odd:') + .note.warning")).to_contain_text("zero")
    expect(page.locator(".note.error")).to_have_count(0)


def test_a_library_shows_the_part_that_sounds(open_page, stage):
    page = open_page("code")
    stage.save('import("riffs.idyl")\n' + PROGRAM + "keys: play(riff)\n")
    sees(page, "lit g3", "lit b3")
    assert "riffs.idyl\nriff = " in page.inner_text("#listing")
    assert "unheard" not in page.inner_text("#listing")


def test_markup_is_only_ever_text(open_page, stage):
    page = open_page()
    stage.save(f'{PROGRAM}// {MARKUP}\nsay: print("{MARKUP}", counter(dt=100ms))\n')
    stage.enter(f'import("{MARKUP}")')
    for part in ("#file", "#listing .comment:has-text('img')", "#listing .string", "#lanes", "#unplaced"):
        expect(page.locator(part)).to_contain_text(MARKUP)
    assert MARKUP in page.title()
    assert page.locator("img").count() == 0


def test_the_demo_fits_comments_make_way_and_a_long_program_scrolls_to_its_edit(open_page, stage):
    page = open_page("show", (1280, 720))
    stage.save((ROOT / "sessions/demo.idyl").read_text(encoding="utf-8"))
    expect(page.locator("#listing .process")).to_have_count(4)
    for line in (page.locator(".line:visible").first, page.locator(".line:visible").last):
        expect(line).to_be_in_viewport(ratio=0.99)
    stage.save("// A long story.\n" * 150 + PROGRAM)
    expect(page.locator("#listing .process")).to_have_count(2)
    expect(page.locator("#listing .comment").first).to_be_hidden()
    page.keyboard.press("c")
    expect(page.locator("#listing .comment").first).to_be_visible()
    long = "".join(f"value{number} = {number}\n" for number in range(300))
    stage.save(long)
    expect(page.locator("#scroller")).to_have_class("scrolls")
    stage.save(long.replace("= 250", "= 777"))
    expect(page.get_by_text("777")).to_be_in_viewport()


def test_two_fingers_move_two_faders_while_a_third_mutes_and_another_page_follows(open_page, stage):
    page, other = open_page("desk"), open_page("desk", (390, 844))
    expect(page.locator("#code")).to_be_hidden()
    fingers, cutoff, wait = Fingers(page), fader(page, "cutoff"), fader(page, "wait")
    fingers.put(0, cutoff, 0.1)
    fingers.put(1, wait, 0.5)
    expect(page.locator(".held")).to_have_count(2)
    has_value(stage, "cutoff", 1000)
    fingers.put(0, cutoff, 0.6)
    fingers.put(1, wait, 0.85)
    fingers.put(2, button(page, "Mute drums"))
    has_value(stage, "cutoff", 3000)
    has_value(stage, "wait", "0.25b")
    expect(fader(other, "cutoff")).to_have_attribute("aria-valuenow", "3000")
    expect(fader(other, "wait")).to_have_attribute("aria-valuetext", "0.25b")
    has_states(other, drums="muted")

    stage.enter(":set cutoff 50")
    stage.enter(":unmute")
    has_states(page, drums="running")
    assert cutoff.get_attribute("aria-valuenow") == "3000"
    fingers.lift()
    expect(cutoff).to_have_attribute("aria-valuenow", "50")


def test_the_keyboard_and_the_mouse_move_a_fader(open_page, stage):
    page = open_page("desk", (390, 844))
    for name, key, value in [
        ("cutoff", "ArrowUp", 1040),
        ("cutoff", "Shift+ArrowLeft", 1036),
        ("cutoff", "PageUp", 1436),
        ("cutoff", "End", 4000),
        ("wait", "ArrowUp", "0.75b"),
        ("wait", "Home", "2b"),
    ]:
        fader(page, name).press(key)
        has_value(stage, name, value)
    assert [fader(page, "wait").get_attribute(f"aria-value{end}") for end in ("min", "max")] == ["0", "2"]
    fader(page, "wait").click()
    has_value(stage, "wait", "1b")


def test_the_buttons_steer_the_run_and_there_is_a_way_back_from_panic(open_page, stage):
    page = open_page("desk")
    button(page, "Solo drums").tap()
    has_states(page, drums="solo", bass="muted")
    button(page, "Solo bass").click()
    has_states(page, drums="solo", bass="solo")
    for name in ("Solo drums", "Solo bass"):
        button(page, name).press("Space")
    has_states(page, drums="running", bass="running")
    button(page, "Stop bass").press("Enter")
    button(page, "Start bass").tap()
    button(page, "Panic").tap()
    has_states(page, drums="muted", bass="muted")
    page.locator("#unmute.needed").tap()
    has_states(page, drums="running", bass="running")

    tempo = page.get_by_label("Tempo in BPM")
    tempo.fill("90")
    tempo.press("Enter")
    until(lambda: stage.enter(":tempo") == "tempo 90 bpm")
    expect(tempo).to_have_value("90")
    button(page, "Faster").tap()
    expect(tempo).to_have_value("91")

    stage.enter(":mark intro")
    stage.save(PROGRAM.replace("bass", "lead"))
    has_states(page, lead="running")
    button(page, "intro").tap()
    expect(button(page, "Mute lead")).to_have_count(0)


def test_it_says_when_it_is_not_connected_and_comes_back_by_itself(open_page, stage):
    page = open_page("desk")
    cut = """() => new Promise((done) => {
        socket.addEventListener("close", () => done(document.querySelector("[role=status]").textContent));
        socket.close();
    })"""
    assert page.evaluate(cut).startswith("Not connected")
    stage.enter(":set cutoff 123")
    expect(fader(page, "cutoff")).to_have_attribute("aria-valuenow", "123")
    expect(page.get_by_role("status")).to_be_empty()
