"""Pyomo models, the algorithms that solve them, and the solver wrapper."""

from pyomo.common import dependencies

# Pyomo would answer our imports of these two by loading scipy.stats and pyplot, which slows every command's start.
# It still loads them itself if it needs them. Its list of them is private: where that is gone, nothing is done.
_callbacks = getattr(getattr(dependencies, "DeferredImportCallbackFinder", None), "_callbacks", None)
if isinstance(_callbacks, dict):
    for _package in ("scipy", "matplotlib"):
        _callbacks.pop(_package, None)
