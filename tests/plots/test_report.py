import html
import json
import os
import re
import shutil
import subprocess

import pytest

from adsg_bench.plots import report

from .folders import decays, save

LABEL = '</script><img src=x onerror="document.title=1"><b>$a_b$ &amp; %{x}</b>'

# Acts as a reader would, and leaves what it saw in the page.
READER = """<script>
(async () => {
  const pause = () => new Promise((done) => setTimeout(done, 400));
  const form = document.querySelector(".explorer"), chart = form.querySelector(".chart");
  const texts = (selector) => [...document.querySelectorAll(selector)].map((e) => e.textContent);
  const look = () => ({ axis: texts(".xtitle")[0], range: [...chart.layout.xaxis.range] });
  const folded = !form.closest("details").open;
  form.closest("details").querySelector("summary").click();
  await pause();
  const seen = { folded, legend: texts(".legendtext"), passes: look() };
  const area = chart.querySelector(".nsewdrag"), box = area.getBoundingClientRect();
  const mouse = (target, type, part) => target.dispatchEvent(new MouseEvent(type, { bubbles: true,
    buttons: 1, clientX: box.x + part * box.width, clientY: box.y + part * box.height }));
  mouse(area, "mousedown", 0.25);
  mouse(document, "mousemove", 0.5);
  mouse(document, "mouseup", 0.5);
  await pause();
  seen.zoomed = look();
  form.querySelector("[value=time]").click();
  await pause();
  seen.time = look();
  form.elements.chart.selectedIndex = 1;
  form.dispatchEvent(new Event("change"));
  await pause();
  Object.assign(seen, {
    notes: texts(".notes"), headings: texts("h2"), claims: texts(".findings td"), faults,
    title: document.title, pictures: [...document.images].map((image) => image.naturalWidth),
    fetched: performance.getEntriesByType("resource").map((entry) => entry.name),
  });
  document.body.textContent = JSON.stringify(seen);
})();
</script>"""
WATCHER = """<script>
const faults = [];
addEventListener("error", (event) => faults.push(event.message));
addEventListener("securitypolicyviolation", (event) => faults.push(event.blockedURI));
</script>"""


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    stand_in = {"dataset": "like", "role": "rcv1", "data_kind": "real stand-in"}
    trials = decays("ADSG", 0.3, speed=10) + decays(LABEL, 0.2, speed=10)
    claims = [{"says": LABEL, "data": "leu", "solvers": "ADSG", "than": LABEL}]
    described = {"claims": claims, "figures": [{"name": LABEL}], "tables": [{"name": LABEL}]}
    save(folder, trials + decays("ADSG", 0.1, **stand_in), title=LABEL, **described)
    return report([folder], folder)


def test_the_page_has_the_verdicts_settings_and_provenance_as_text(page):
    text = page.read_text(encoding="utf-8")
    assert page.name == "report.html"
    assert '<td data-verdict="holds">holds</td>' in text
    assert "processor: Abacus 3000" in text
    assert "name: study" in text
    assert "<img src=x" not in text


def test_the_page_works_in_a_browser_without_the_network(page, tmp_path):
    # On GitHub's runners only Chrome has a sandbox that works.
    names = ["google-chrome", "chromium", "chromium-browser"]
    browser = next(filter(None, map(shutil.which, names)), None)
    if not browser:
        pytest.skip("neither Chrome nor Chromium is on PATH")
    start, end = page.read_text(encoding="utf-8").rsplit("</body>", 1)
    copy = tmp_path / "page.html"
    copy.write_text(start.replace("<body>", "<body>" + WATCHER, 1) + READER + end, encoding="utf-8")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={tmp_path / 'profile'}",
        "--virtual-time-budget=10000",
        "--dump-dom",
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]
    done = subprocess.run(
        [browser, *flags, copy.as_uri()], capture_output=True, timeout=120, check=True
    )
    seen = json.loads(html.unescape(re.search(r"<body>({.*})", done.stdout.decode())[1]))

    assert (seen["faults"], seen["fetched"]) == ([], [])
    assert seen["legend"] == ["ADSG", LABEL]
    assert (seen["title"], seen["headings"]) == ("adsg-bench report", [LABEL])
    assert seen["claims"][0] == LABEL
    assert seen["folded"]
    assert len(seen["pictures"]) == 1
    assert seen["pictures"][0] > 500
    assert (seen["passes"]["axis"], seen["time"]["axis"]) == ("Passes", "Time (s)")
    assert seen["passes"]["range"][1] >= 40
    assert 5 < seen["zoomed"]["range"][0] < seen["zoomed"]["range"][1] < 25
    assert 4 <= seen["time"]["range"][1] < 5
    assert seen["notes"] == ["real stand-in for rcv1"]
