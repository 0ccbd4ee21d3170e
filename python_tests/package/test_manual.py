"""The examples in the manual run."""

import re
import sys

from children import ROOT, output_of, run_code


def test_examples():
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert examples
    for example in examples:
        output_of(run_code(sys.executable, example))
