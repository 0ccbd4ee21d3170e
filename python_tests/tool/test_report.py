"""The page of --report, as a browser shows it."""

import browser
import pytest
from tooling import ROOT, place, pythread

# The first use installs packages.
pytestmark = pytest.mark.timeout(600, method="thread")

# The share of a canvas's pixels that have a state's colour.
SHARE_OF_COLOUR = """(canvas, state) => {
    const probe = new OffscreenCanvas(1, 1).getContext("2d");
    probe.fillStyle = getComputedStyle(document.body).getPropertyValue(`--${state}`);
    probe.fillRect(0, 0, 1, 1);
    const [wanted] = new Uint32Array(probe.getImageData(0, 0, 1, 1).data.buffer);
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const pixels = new Uint32Array(data.buffer);
    return pixels.filter((pixel) => pixel === wanted).length / pixels.length;
}"""


@pytest.fixture
def report(chromium, newest, tmp_path):
    """Opens the page of a run. Any error, dialog or request for another file fails the test."""
    page, mishaps, file = chromium.new_page(viewport=browser.WINDOW), [], tmp_path / "report.html"
    page.on("pageerror", lambda error: mishaps.append(error))
    page.on("console", lambda message: message.type == "error" and mishaps.append(message.text))
    page.on("dialog", lambda dialog: mishaps.append(dialog.dismiss()))
    page.on("request", lambda request: request.url == file.as_uri() or mishaps.append(request.url))

    def run(*command, options=(), status=0, program=newest):
        done = pythread("run", "--report", file, *options, "--", program, *command)
        assert done.returncode == status, done.stderr
        page.goto(file.as_uri())
        return page

    yield run
    page.close()
    assert mishaps == []


def lane(page, name):
    return page.locator("#lanes .lane", has_text=name).locator("canvas")


def test_a_convoy_is_told_drawn_and_shown_with_its_source(report):
    page = report("gil.py", "convoy")
    findings = page.inner_text("#findings")
    assert "A GIL convoy" in findings and "time.sleep(0.0005)  # polls" in findings
    held = page.locator("#places .card", has_text="Held the GIL").locator("tr").nth(1).inner_text()
    assert place("gil.py", "computes") in held and "while running: pass" in held
    main, compute = lane(page, "(main)"), lane(page, "(compute)")
    assert main.evaluate(SHARE_OF_COLOUR, "gil") > compute.evaluate(SHARE_OF_COLOUR, "gil")
    assert compute.evaluate(SHARE_OF_COLOUR, "running") > 0.05
    assert compute.evaluate(SHARE_OF_COLOUR, "lock") == 0


def test_the_timeline_zooms_and_tells_what_is_under_the_pointer(report):
    page = report("gil.py", "quiet")
    main = lane(page, "(main)")
    waiting = page.evaluate(
        """() => {
            const [first] = data.groups[0].threads[0].segments.toSorted((a, b) => b[7] - a[7]);
            return [first[0] / data.length, first[1] / data.length];
        }"""
    )
    assert main.evaluate(SHARE_OF_COLOUR, "outside") < 1
    box = main.bounding_box()
    left, right = (box["x"] + box["width"] * part for part in waiting)
    page.mouse.move(left + 3, box["y"] + 5)
    assert "ours.recv(1)" in page.inner_text("#tip")
    page.mouse.down()
    page.mouse.move(right - 3, box["y"] + 5)
    page.mouse.up()
    assert main.evaluate(SHARE_OF_COLOUR, "outside") > 0.99
    page.click("#whole")
    assert main.evaluate(SHARE_OF_COLOUR, "outside") < 0.99


def test_names_from_the_program_stay_text(report):
    page = report("gil.py", "markup", "<img src=x onerror=alert(3)>")
    for number in 1, 2, 3:
        assert f"<img src=x onerror=alert({number})>" in page.inner_text("body")
    lane(page, "onerror").hover()
    assert page.locator("img").count() == 0


def test_two_thousand_threads_fold_into_one_lane_that_opens(report):
    page = report("gil.py", "crowd")
    assert page.locator("#lanes canvas").count() == 2
    assert lane(page, "2000 threads: attend").evaluate(SHARE_OF_COLOUR, "lock") > 0
    page.click("text=2000 threads: attend")
    assert page.locator(".members canvas").count() == 40
    page.click("text=Show more (1960 left)")
    assert page.locator(".members canvas").count() == 80


def test_a_deadlock_is_drawn_as_a_graph(report):
    page = report(ROOT / "examples/transfers.py", options=["--deadlock"], status=123)
    threads = " ".join(page.locator("#hang .graph .thread").all_text_contents())
    assert "save" in threads and "spend" in threads
    things = " ".join(page.locator("#hang .graph .thing").all_text_contents())
    assert "transfers.py:7" in things and "transfers.py:8" in things
    assert "Threads queue for a lock" not in page.inner_text("#findings")
    assert page.locator("#hang .graph .waits").count() >= 2
    assert page.locator("#hang .graph .holds").count() >= 2


def test_orders_of_locking_are_shown_with_their_source(report):
    page = report("orders.py", "opposite", options=["--lock-order"], status=122)
    findings = page.inner_text("#findings")
    assert "with b:  # b second" in findings and "with a:  # a second" in findings


def test_a_run_in_which_nothing_was_seen_is_not_called_good(report):
    text = report(program="true").inner_text("body")
    assert "nothing was recorded" in text and "Nothing stands out" not in text
