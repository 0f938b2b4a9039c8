"""The page in the browser. `state` is a workspace in plain Python, `jobs` plans in other processes, `pages` shows both."""
