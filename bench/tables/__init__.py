"""Each module here lists its tables in TABLES, and run.py finds it. cells.py has the parts."""

from __future__ import annotations

import importlib
import pkgutil

from cells import Table


def by_module() -> dict[str, list[Table]]:
    names = (module.name for module in pkgutil.iter_modules(__path__))
    return {name: importlib.import_module(f"{__name__}.{name}").TABLES for name in names}
