"""The report in a real browser: Chromium or Chrome from PATH, driven by Playwright."""

import shutil
from contextlib import contextmanager

import pytest

from support.bags import copy_bag, edited_json, on, stcq

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(BROWSER is None, reason="needs chromium or google-chrome on PATH"),
]
playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright, of the extra `test`")

MARKUP = "</script><script>window.ran = true</script><img src=x onerror='window.ran = true'> $\\frac$"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        # The browser resolves no name, so not even its own services leave this machine.
        yield driver.chromium.launch(executable_path=BROWSER, args=["--host-resolver-rules=MAP * ~NOTFOUND"])


@contextmanager
def opened(browser, path):
    """A page that must log no error and ask for nothing but itself."""
    page, complaints, requests = browser.new_page(), [], []
    page.set_default_timeout(120_000)
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: request.url.startswith("data:") or requests.append(request.url))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert complaints == []
    assert requests == [path.as_uri()]


def picture(page):
    return page.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")


def test_the_top_view_tells_when_the_robots_follow_a_plan(browser, planned, tmp_path, capsys):
    stcq(capsys, "analyze", planned.bag, "--out", tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html") as page:
        assert "running in “wedge”" in page.locator("output").inner_text()
        page.locator("[data-time]").first.click()
        assert "following a plan to “home”" in page.locator("output").inner_text()


def test_the_slider_moves_the_robots_and_figures_download(browser, plain, tmp_path, capsys):
    _, result = stcq(capsys, "analyze", plain.bag, "--out", tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html") as page:
        assert page.locator("h1").inner_text().startswith("The fleet formed after")
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 5
        slider, readout, at_the_end = page.get_by_label("Time"), page.locator("output"), picture(page)
        assert f"error {100 * result['final_error']:.1f} cm" in readout.inner_text()
        slider.click(position={"x": slider.bounding_box()["width"] / 4, "y": 5})
        assert float(readout.inner_text().split()[0]) == pytest.approx(result["duration"] / 4, abs=0.4)
        assert picture(page) != at_the_end
        page.get_by_label("Speed").select_option("100")
        page.get_by_role("button", name="Play").click()
        playwright.expect(readout).to_contain_text(f"{result['duration']:.1f} s ·", timeout=120_000)
        assert picture(page) == at_the_end
        with page.expect_download() as download:
            page.get_by_role("link", name="PDF").first.click()
        assert download.value.path().read_bytes().startswith(b"%PDF")


def test_runs_are_compared_and_a_bag_s_text_stays_text(browser, plain, troubled, tmp_path, capsys):
    def rename(info):
        info["mission"] += f"# {MARKUP}\n"
        info["release"] = info["design"]["certificate"] = MARKUP

    def say(chunk):
        chunk["rows"][0][2:] = [[["Note", "warning", "odd", MARKUP]]]

    speak, renamed = on("/a/stcq/trace", 9, edited_json(say)), edited_json(rename)
    bag = tmp_path / "<b>$\\frac$"
    copy_bag(
        plain.bag, bag, lambda record: renamed(record) if record.topic.endswith("info") else speak(record)
    )
    _, result = stcq(capsys, "analyze", "--compare", bag, troubled.bag, "--out", tmp_path / "report.html")
    assert [run["converged"] for run in result["runs"].values()] == [True, True]
    with opened(browser, tmp_path / "report.html") as page:
        assert page.locator("h1").first.inner_text() == "The fleet formed in 2 of 2 runs."
        assert page.locator("span.warning").first.inner_text() == MARKUP
        assert page.evaluate("[window.ran, document.querySelectorAll('b, img[onerror]').length]") == [None, 0]
        moment = page.locator("#run1 [data-time]").nth(2)
        moment.click()
        assert page.locator("#run1 output").inner_text().startswith(moment.inner_text())
