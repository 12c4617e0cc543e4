import time

import numpy as np

import latido
from benchmarks.measuring import Cost
from latido.report import write_report
from tests.review.serving import Tab, chromium, served

# From the key to the end of the page's work on it, by the page's own clock.
TIMED_KEY = """key => new Promise(done => {
  const began = performance.now();
  new MutationObserver(() => done(performance.now() - began))
    .observe(document.body, {attributeFilter: ["data-done"]});
  dispatchEvent(new KeyboardEvent("keydown", {key}));
})"""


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
    figures = {"from the command to the page": Cost(np.median(openings))}
    for name, column in zip(("a jump", "an edit"), np.transpose(times_ms), strict=True):
        figures[name] = Cost(np.median(column) / 1000)
        figures[f"{name}, 9 in 10 within"] = Cost(np.percentile(column, 90) / 1000)
    results["the review page on the day, medians", None] = figures
    write_report(latido.analyze(day), tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 5e6
