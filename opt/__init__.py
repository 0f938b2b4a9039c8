"""Pyomo models, the algorithms that solve them, and the solver wrapper."""

from pyomo.common import dependencies

# Pyomo would answer our imports of these two by loading scipy.stats and pyplot, which takes about a second.
# It still loads them itself if it needs them.
for _package in ("scipy", "matplotlib"):
    getattr(getattr(dependencies, "DeferredImportCallbackFinder", None), "_callbacks", {}).pop(_package, None)
