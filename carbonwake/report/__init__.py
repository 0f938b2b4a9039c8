"""The self-contained `report.html`.

A page is a function `(scenario, Result) -> Page`, named in `kinds.KINDS` or in `page.PAGES`. It is built from
`blocks`, with ready charts from `plots`, its own through `charts.chart`, and the parts that kinds share from `common`.
"""
