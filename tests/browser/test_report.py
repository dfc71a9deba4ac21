"""The report, opened in headless Chromium."""

import json
import os
import shutil

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys

import tdnf
from validation import probes
from validation.oracles import Dipole

HOSTILE = '</title><script>document.body.id="run"</script><img src="x.png"> $title & "é".h5'
PICTURE = "return document.getElementById('solid').toDataURL()"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("Chromium and its driver are not installed; on Debian, make test installs them")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    for flag in (
        *flags.split(),
        "disable-sync",
        "window-size=1300,1000",
        f"user-data-dir={tmp_path_factory.mktemp('user')}",
    ):
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root without it
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


def test_it_works_offline_and_its_controls_change_the_picture(browser, tmp_path):
    dipoles = [Dipole((x, 0, 0), (0, 0, np.exp(-5j * x))) for x in (-0.2, 0, 0.2)]
    antenna = probes.radiator(dipoles, [3e8, 4e8, 5e8], tdnf.Medium())
    antenna.notes = (HOSTILE,)
    tdnf.plots.report(antenna, tmp_path / "report.html", title=HOSTILE)
    browser.get("about:blank")
    browser.get_log("performance")
    browser.get((tmp_path / "report.html").as_uri())

    first = browser.execute_script(PICTURE)
    slider, chosen = (browser.find_element("id", name) for name in ("frequency", "chosen"))
    assert chosen.text == "400 MHz"
    slider.send_keys(Keys.ARROW_RIGHT)
    assert chosen.text == "500 MHz" and browser.execute_script(PICTURE) != first
    slider.send_keys(Keys.ARROW_LEFT)
    assert browser.execute_script(PICTURE) == first
    ActionChains(browser).drag_and_drop_by_offset(browser.find_element("id", "solid"), 60, 20).perform()
    browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    assert browser.execute_script(PICTURE) != first

    assert browser.title == browser.find_element("tag name", "h1").text == HOSTILE
    assert browser.find_element("css selector", "#warnings li").text == HOSTILE
    assert browser.execute_script(
        "return [document.body.id, [...document.images].every((i) => i.naturalWidth)]"
    ) == ["", True]
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = {e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"}
    assert {url for url in asked if not url.startswith("data:")} == {browser.current_url}
