"""``mgcore size``: run the sizing notebook, and print what it found."""

import json
from pathlib import Path
from typing import Any

from mgcore.bundle import NOTEBOOKS
from mgcore.execute import execute
from mgcore.site import wording
from mgcore.site.outputs import REPORT, RESULT, check_folder
from mgcore.site.study import Study


def size(
    weather: list[Path] | None,
    load: Path | None,
    config: Path | None,
    out: Path,
    quick: bool = False,
) -> Path:
    """Leave report.html, result.json and hourly.csv in ``out``, and return the report's path."""
    out = out.expanduser()
    check_folder(out)
    if config is not None:
        Study.read(config)  # a fault in it is then reported without waiting for a kernel
    parameters = {
        "weather_file": [str(path) for path in weather] if weather else None,
        "load_file": load and str(load),
        "config_file": config and str(config),
        "output_dir": str(out),
        "quick": quick,
    }
    execute(NOTEBOOKS / "size_your_site.ipynb", parameters)
    print(summary(json.loads((out / RESULT).read_text(encoding="utf-8"))))
    return out / REPORT


def summary(result: dict[str, Any]) -> str:
    money, diesel, payback = result["currency"], result["diesel_only"], result["payback_years"]
    lines = {
        "Weather": result["inputs"]["weather"],
        "Load": result["inputs"]["load"],
        "Design" if result["feasible"] else "Nearest": wording.sizes(result["design"].values()),
        "Cost": wording.cost(result, money),
        "Supply": f"{wording.percent(result['lpsp'])} unmet, "
        f"{wording.percent(result['renewable_fraction'])} renewable",
        "Diesel only": wording.cost(diesel, money),
        "Payback": "never" if payback is None else f"{payback:.1f} years",
    }
    printed = [wording.aligned(lines), *(f"Warning: {text}" for text in result["warnings"])]
    return "\n".join(printed).replace("\N{NO-BREAK SPACE}", " ")
