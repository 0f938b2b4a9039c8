"""The page in the browser. `state` is a workspace, `jobs` plans in other processes, and `pages` shows both."""
