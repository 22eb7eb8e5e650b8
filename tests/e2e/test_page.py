"""The page, in headless Chromium. With PWS_SCREENSHOTS=FOLDER it leaves pictures there."""
import os
import signal

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from lab import aper, programs, requests


class Browser:
    def __init__(self, driver):
        self.driver = driver

    def open(self, lab):
        self.driver.get(f"http://{lab.address('admin')}/")

    def __getitem__(self, id):
        return self.driver.find_element(By.ID, id)

    def sees(self, id, text):
        programs.until(lambda: text in self.driver.execute_script(
            "return document.getElementById(arguments[0]).textContent", id))

    def press(self, table, label):
        self.driver.find_element(By.XPATH, f"//*[@id='{table}']//button[.='{label}']").click()

    def count(self, selector):
        return len(self.driver.find_elements(By.CSS_SELECTOR, selector))

    def picture(self, name):
        if folder := os.environ.get("PWS_SCREENSHOTS"):
            os.makedirs(folder, exist_ok=True)
            assert self.driver.save_screenshot(f"{folder}/{name}.png")


@pytest.fixture
def browser(tmp_path):
    launcher = tmp_path / "chromium"
    launcher.write_text(f'#!/bin/sh\nexec nice -n {programs.JUDGE_NICENESS} chromium "$@"\n')
    launcher.chmod(0o755)
    options = webdriver.ChromeOptions()
    options.binary_location = str(launcher)
    for argument in ["--headless", "--no-sandbox", "--disable-dev-shm-usage", "--no-proxy-server",
                     "--disable-background-networking", "--window-size=1400,1100",
                     "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]:
        options.add_argument(argument)
    options.add_experimental_option("prefs", {"download.default_directory": str(tmp_path)})
    driver = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
    yield Browser(driver)
    errors = [entry for entry in driver.get_log("browser") if entry["source"] != "network"]
    driver.quit()
    assert errors == []


@pytest.mark.long
def test_compose_send_and_watch(make_lab, browser, tmp_path):
    profiles = "[profile" + (programs.ROOT / "etc/pwsd.conf").read_text().split("[profile", 1)[1]
    lab = make_lab((programs.ROOT / "etc/cells.csv").read_text().split("\n", 1)[1], profiles)
    browser.open(lab.start())
    browser.sees("status", "6 of 6 cells up")
    Select(browser["type"]).select_by_value("tsunami")
    browser["text"].send_keys("Tsunami warning. Move to high ground now. Stay away from the coast "
                              "and from river mouths until further notice.")
    browser.sees("pages", "2 of 15 pages, GSM 7-bit")
    browser["period"].clear()
    browser["period"].send_keys("2")
    Select(browser["area-kind"]).select_by_value("emergency_areas")
    browser["area"].send_keys("0xA1\n")
    browser.sees("outcome", "Dry run: 4 of 4 cells would take it")
    assert lab.active() == []

    browser["send"].click()
    browser.sees("verdict", "pass")
    browser.sees("curve", "4 s limit")
    assert browser.count("#curve polyline") == 2
    browser.press("cells", "hill-1")
    browser.sees("timeline", "SIB11")
    browser.press("cells", "harbour-1")
    browser.sees("timeline", "CTCH")
    programs.until(lambda: browser.count("#timeline rect.text") >= 7)
    browser.picture("page")
    browser["capture"].click()
    programs.until((tmp_path / "warning-1.pcapng").exists)
    browser.press("warnings", "kill")
    browser.sees("warnings", "killed")
    browser.press("cells", "lock")
    browser.sees("status", "5 of 6 cells up")
    lab.stop("pwsd")
    browser.sees("alarm", "does not answer")


def test_a_stopped_daemon_is_noticed(lab, browser):
    browser.open(lab)
    browser.sees("status", "5 of 5 cells up")
    browser.driver.execute_script(  # the page's clock runs ten times as fast
        "const real = setTimeout; window.setTimeout = (act, ms) => real(act, ms / 10)")
    lab.running["pwsd"].send_signal(signal.SIGSTOP)
    programs.until(lambda: "does not answer" in browser["alarm"].text)
    lab.running["pwsd"].send_signal(signal.SIGCONT)
    programs.until(lambda: not browser["alarm"].is_displayed())


def test_users_text_stays_text(make_lab, browser):
    lab = make_lab("<img src=x>,umts,<b>nb,001-01,1,1,,,,\n").start()
    lab.send(message_id=4355, warning_type="tsunami", text="<script>document.title = 'x'</script>")
    browser.open(lab)
    browser.sees("warnings", "<script>")
    browser.sees("remarks", "<img src=x>: only test phones")
    browser.sees("air-title", "<img src=x>")
    assert browser.count("main img, main b, main script") == 0


def test_findings_are_shown_with_requests_reports_and_outcomes(lab, browser):
    lab.send(message_id=50, dcs=15, content="00")
    browser.open(lab)
    for part in ("requests", "remarks"):
        browser.sees(part, "error invalid_pages TS 23.041 9.4.2.2.5")
        assert browser.count(f"#{part} .severity-error") >= 1

    with lab.sbcap() as cbc:
        cbc.ask(aper.sbcap_write(4370, 1, "Flood"))
    browser.sees("requests", "warning cmas_not_concurrent TS 23.041 9.3.32")
    assert browser.count("#requests .severity-warning") >= 1

    Select(browser["area-kind"]).select_by_value("all")
    browser["text"].send_keys("Too much for the channel. " * 50)
    browser["period"].clear()
    browser["period"].send_keys("1\n")
    browser.sees("outcome", "error period_not_met TS 23.041")
    assert browser.count("#outcome .severity-error") >= 1
    browser.picture("findings")


def test_every_reason_for_a_miss_is_shown(lab, browser):
    """The reports are the daemon's, with the rarer reasons put in on their way to the page."""
    lab.send(warning_type="tsunami")
    browser.open(lab)
    browser.sees("verdict", "pass")
    secure = {"kind": "secure", "verdict": "pass", "text_authenticated": 2,
              "text_not_authenticated": 1}
    cells = [{"name": "a", "sent": {"state": "active", "detail": "no room"}, "phones": [secure]},
             {"name": "b", "sent": {"state": "forgotten"}, "phones": []}]

    def alter_reports(**fields):
        browser.driver.execute_script("""
            const fields = arguments[0];
            window.realFetch = window.realFetch || window.fetch;
            window.fetch = async (url, options) => {
              const response = await window.realFetch.call(window, url, options);
              if (!url.includes("/delivery")) return response;
              return new Response(JSON.stringify({...await response.json(), ...fields}));
            };""", fields)

    alter_reports(verdict="missed", cells=cells, cells_by_verdict={"missed": 2},
                  enbs_refused=[{"name": "<b>enb", "mme": "127.0.0.1:1", "cause": "unknown PLMN"}])
    for remark in ["a: no room", "b: missed, and the warning is forgotten there",
                   "eNB <b>enb was refused by MME 127.0.0.1:1: unknown PLMN",
                   "a, secure: text authenticated in 2 phones, not in 1"]:
        browser.sees("remarks", remark)
    alter_reports(verdict="missed", cells=[], why="the area has no cell")
    browser.sees("remarks", "the area has no cell")
    programs.until(lambda: not browser["air"].is_displayed())
    assert not browser["alarm"].is_displayed() and browser.count("main b") == 0


def test_it_asks_for_a_token(make_lab, browser):
    lab = make_lab(settings="[admin]\ntoken_file = secret\n")
    (lab.folder / "secret").write_text("correct-horse-battery")
    browser.open(lab.start_daemon())
    programs.until(browser["token"].is_displayed)
    browser["token"].send_keys("correct-horse-battery\n")
    browser.sees("status", "0 of 5 cells up")


def test_10000_cells(make_lab, browser):
    lab = make_lab(programs.many_cells(9999, "umts") + "last,lte,enb,001-01,,,1,1,,\n",
                   "[nodeb]\nphones = idle\n").start_daemon()
    lab.start_nodes("--node", "nb3000", "--node", "enb")
    lab.wait_for_cells(4)
    lab.send(warning_type="earthquake")
    browser.open(lab)
    browser.sees("range", "1–25 of 10,000")
    browser.sees("report-summary", "Sent in 4 of 10,000 cells")
    browser["next"].click()
    browser.sees("range", "26–50 of 10,000")
    browser["search"].send_keys("u900")
    browser.sees("range", "1–11 of 11")
    browser.sees("verdict", "missed")
    assert browser.count("*") < 1000
    browser.picture("large")


def test_language_look_alikes_and_shapes(lab, browser):
    browser.open(lab)
    Select(browser["type"]).select_by_value("")
    browser["message-id"].clear()
    browser["message-id"].send_keys("4383")
    browser["text"].send_keys("…" + "a" * 615)
    browser.sees("pages", "needs more than 15 pages")
    browser.sees("pages", '"Replace look-alikes" makes it GSM 7-bit')
    browser["text"].clear()
    browser["text"].send_keys("L’eau monte. Quittez les berges et gagnez un point haut…")
    browser["language"].send_keys("xx")
    browser.sees("pages", "ISO 639-1")
    browser["language"].clear()
    browser["language"].send_keys("fr")
    browser.sees("pages", "2 of 15 pages, UCS-2")
    browser.sees("pages", "because of U+2019 RIGHT SINGLE QUOTATION MARK at character 2")
    browser.sees("pages", 'U+2026 HORIZONTAL ELLIPSIS at character 56 with "..."')
    browser.picture("look-alikes")
    browser["look-alikes"].click()
    browser.sees("pages", "1 of 15 pages, GSM 7-bit")

    browser["shapes"].find_element(By.TAG_NAME, "summary").click()
    browser["polygons"].send_keys("48.8,2.3 48.9,2.3 48.9,2.4\n")
    browser["circles"].send_keys("48.85,2.35 2.5")
    browser["max-wait"].send_keys("30")
    browser["area"].send_keys("l1")
    browser["send"].click()
    browser.sees("outcome", "Replaced U+2019")
    browser.sees("warnings", "[fr] L'eau monte.")
    for line in ["Text heard: [fr] L'eau monte.", "Polygon 48.8,2.3 48.9,2.3 48.9,2.4",
                 "Circle of 2.5 km around 48.85,2.35", "a position: 30 s"]:
        browser.sees("remarks", line)
    assert lab.active()[0]["dcs"] == 3
    browser.picture("shapes")

    with lab.sbcap() as cbc:
        cbc.ask(requests.sbcap_write(4372, 1, aper.pages("Flood"), concurrent=True,
                                     coordinates=requests.CIRCLE))
    browser.sees("requests", "[en] FloodCircle of 5 km around 35.68,139.77")


def test_fault_rules_and_what_they_touched_are_shown(make_lab, browser):
    lab = make_lab().start_daemon()
    browser.open(lab)
    lab.http("POST", "faults", {"action": "refuse", "procedure": "load_query", "times": 2})
    with lab.sabp() as cbc:
        cbc.ask(aper.vector("load_query"))
    browser.sees("faults", "Fault 1: refuse load_query on sabp. Matched 1 of 2")
    browser.sees("requests", "fault 1: refuse")
    assert browser["faults"].is_displayed() and browser.count("#requests .fault") == 1
    browser.picture("faults")
    lab.http("DELETE", "faults")
    programs.until(lambda: not browser["faults"].is_displayed())
