import time

import numpy as np

import latido
from benchmarks.measuring import Cost
from benchmarks.tables import REVIEW
from latido.report import write_report
from tests.review.serving import Tab, chromium, served

# From a key to the end of the page's work on it, and to its band powers, by the page's own clock.
TIMED_KEY = """async key => {
  const until = (node, what) => new Promise(go => new MutationObserver(go).observe(node, what));
  const began = performance.now();
  dispatchEvent(new KeyboardEvent("keydown", {key}));
  await until(document.body, {attributeFilter: ["data-done"]});
  const shown = performance.now(), indices = document.getElementById("indices");
  while (indices.textContent.includes("…")) await until(indices, {childList: true});
  return [shown - began, performance.now() - began];
}"""


def test_the_page_on_a_day(results, day, tmp_path):
    openings, times_ms = [], []
    with chromium() as browser:
        for number in range(3):
            began = time.perf_counter()
            with served(day, "--edits", tmp_path / f"{number}.json") as address:
                page = Tab(browser, address).page
                openings.append(time.perf_counter() - began)
                for _ in range(15):
                    times_ms.append([page.evaluate(TIMED_KEY, key) for key in (" ", "Delete")])
                assert "15 edits saved" in page.text_content("#status")
                page.close()
    (jump_s, _), (edit_s, bands_s) = np.median(times_ms, axis=0) / 1000
    figures = {
        "from the command to the page": Cost(np.median(openings)),
        "a jump": Cost(jump_s),
        "an edit, with the time domain": Cost(edit_s),
        "and with LF and HF": Cost(bands_s),
    }
    results[REVIEW, None] = figures
    write_report(latido.analyze(day), tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 5e6
