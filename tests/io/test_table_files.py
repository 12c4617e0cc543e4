import csv

import numpy as np

from latido.io.table_files import write_csv


def test_the_csv_module_reads_back_what_is_written(tmp_path, rng):
    texts = ["nan", 'a "b", c', "two\nlines", "", "=1+1", "100%s"] * 3_000
    numbers = np.where(rng.random(len(texts)) < 0.1, np.nan, rng.normal(0, 1e3, len(texts)))
    table = {"a,b": np.array(texts), "x": numbers, "n": np.arange(len(texts)), "is": numbers > 0}
    write_csv(tmp_path / "t.csv", table)
    with (tmp_path / "t.csv").open(newline="") as file:
        titles, *rows = csv.reader(file)
    words, x, n, flags = zip(*rows, strict=True)
    assert titles == list(table)
    assert list(words) == [text.replace("=", "'=") for text in texts]
    np.testing.assert_allclose([float(cell or "nan") for cell in x], numbers, rtol=1e-11)
    assert "nan" not in x
    assert (n[-1], flags) == ("17999", tuple(str(int(flag)) for flag in table["is"]))
