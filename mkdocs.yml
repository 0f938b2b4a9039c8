site_name: carbonwake
use_directory_urls: false  # so that site/index.html also works straight from the disk
theme:
  name: readthedocs
  highlightjs: false
extra_css: [tables.css]
hooks: [docs/generator/hooks.py]
exclude_docs: |
  generator/
validation:
  anchors: warn
  unrecognized_links: warn
nav:
  - Overview: index.md
  - Install: install.md
  - Tutorial:
      - Your first chain: tutorial/first-chain.md
  - How-to guides:
      - Model your ships: how-to/ships.md
      - Model plants and trucks: how-to/plants-and-trucks.md
      - The workbench: how-to/workbench.md
      - Read the report: how-to/report.md
      - When there is no plan: how-to/no-plan.md
      - Plan again next week: how-to/weekly-routine.md
      - Carbon rules: how-to/carbon-rules.md
      - Books by consignment: how-to/books.md
      - Stress tests: how-to/stress.md
      - How much safety is worth buying?: how-to/hedging.md
      - Sweeps, fronts and comparisons: how-to/studies.md
      - What CI limits cost: how-to/worked-study.md
      - Cores, clusters and resuming: how-to/many-runs.md
  - Reference:
      - Commands: reference/commands.md
      - Input files: reference/input.md
      - A chain's keys: reference/chain.md
      - The simulator: reference/simulator.md
      - Surprises and uncertainty: reference/surprises.md
      - Outputs: reference/outputs.md
      - Python: reference/python.md
      - Glossary: glossary.md
      - Network design: reference/network.md
      - Sourcing: reference/sourcing.md
      - Green budget: reference/green-budget.md
  - Internals:
      - Benchmarks: internals/benchmarks.md
      - Architecture: internals/architecture.md
      - How a chain is planned: internals/planning.md
      - The ship search: internals/ship-search.md
      - The model: internals/model.md
      - Books: internals/books.md
      - Hedging: internals/hedging.md
      - The workbench: internals/workbench.md
      - The other kinds: internals/other-kinds.md
      - Adding a rule: internals/adding-a-rule.md
      - Reports and docs: internals/reports.md
