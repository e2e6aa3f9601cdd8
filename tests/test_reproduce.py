import json

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from mgcore import InputError, cli, reproduce
from mgcore.article import Article
from mgcore.execute import execute
from mgcore.plots.style import panels

WRITES = """
from mgcore.running import output_folder
folder = output_folder(None, "unused") / "{name}"
folder.mkdir()
(folder / "fig01_a.png").write_text("new")
(folder / "scorecard.csv").write_text("paper\\n{name}\\n")
"""


def notebook(path, *sources):
    cells = [new_code_cell("label = ''\nseed = 0", metadata={"tags": ["parameters"]})]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells += map(new_code_cell, sources)
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    return path


def test_a_failing_notebook_is_named_and_harms_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(reproduce, "NOTEBOOKS", tmp_path)
    notebook(tmp_path / "a_bad.ipynb", WRITES.format(name="a_bad"), "1 / 0")
    notebook(tmp_path / "b_good.ipynb", WRITES.format(name="b_good"))
    out = tmp_path / "out"
    (out / "a_bad").mkdir(parents=True)
    (out / "a_bad/fig01_a.png").write_text("old")
    (out / "a_bad/scorecard.csv").write_text("paper\nearlier\n")

    assert cli.main(["reproduce", "--out", str(out)]) == 1
    assert "a_bad.ipynb, cell [3]: ZeroDivisionError" in capsys.readouterr().err
    assert (out / "a_bad/fig01_a.png").read_text() == "old"
    assert (out / "b_good/fig01_a.png").read_text() == "new"
    assert (out / "scorecard.csv").read_text() == "paper\nearlier\nb_good\n"
    assert sorted(path.name for path in out.iterdir()) == ["a_bad", "b_good", "scorecard.csv"]
    executed = (out / "b_good/b_good.ipynb").read_text()
    assert str(tmp_path) not in executed
    assert "start_time" not in executed


def test_parameters_stay_text_and_must_exist(tmp_path):
    path = notebook(tmp_path / "n.ipynb", "import json; print(json.dumps(label))")
    text = "a\"b'\\n\n{seed} ${HOME} é"
    assert json.loads(execute(path, {"label": text}).cells[-1].outputs[0].text) == text
    with pytest.raises(InputError, match="no parameter 'sead'; did you mean seed"):
        execute(path, {"sead": 1})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["cairo"], "choose from abu_monqar_woa"), (["-p", "runs", "many"], "whole number")],
)
def test_bad_arguments_get_one_line(arguments, message, capsys, tmp_path):
    assert cli.main(["reproduce", *arguments, "--out", str(tmp_path)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize(("suffix", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_vector_formats_add_latex_tables(tmp_path, suffix, start):
    article = Article("demo", str(tmp_path), suffix, stamp="$file^$")
    article.figure(5, "empty", panels()[0])
    article.table("A1", "prices", pd.DataFrame({"pv_kw": [1.5], "kind": "O&M"}))
    assert (tmp_path / f"demo/fig05_empty.{suffix}").read_bytes().startswith(start)
    assert r"1.5 & O\&M" in (tmp_path / "demo/tableA1_prices.tex").read_text()
    assert (tmp_path / "demo/tableA1_prices.csv").read_text() == "pv_kw,kind\n1.5,O&M\n"
