"""The example of the manual's page runs."""

import re
from pathlib import Path


def test_the_example_runs():
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(example, {})  # noqa: S102
