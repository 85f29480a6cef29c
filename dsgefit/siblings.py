"""Keep our other two packages importable when the user has a file of the same name, such as `estimation.py`.

The user's module keeps the name, and gains our folder as its search path. Our `__init__.py` files are
empty and we import only submodules, so both work, in whichever order they are imported.
"""

import sys
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any


def share_names() -> None:
    for name in ("data_pipeline", "estimation"):
        ours = str(Path(__file__).parents[1] / name)
        module = sys.modules.get(name)
        if module is None:
            spec = find_spec(name)
            if spec is None or ours in (spec.submodule_search_locations or ()):
                continue
            module = sys.modules[name] = _run_on_first_use(spec)
        if ours not in (path := list(getattr(module, "__path__", ()))):
            module.__path__ = [ours, *path]


def _run_on_first_use(spec: ModuleSpec) -> ModuleType:
    """The user's file may be a script, even the one that is running: it must not run unless they use it."""
    module = module_from_spec(spec)

    def load(attribute: str) -> Any:
        if attribute.startswith("__") and attribute != "__all__":
            raise AttributeError(attribute)
        del module.__dict__["__getattr__"]
        if spec.loader:
            spec.loader.exec_module(module)
        return getattr(module, attribute)

    module.__dict__["__getattr__"] = load
    return module
