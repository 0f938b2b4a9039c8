"""What every command returns: a result that can also show and save itself."""

from pathlib import Path

from carbonwake import result
from carbonwake.notebook import result_html
from carbonwake.output import write_result
from carbonwake.terminal import result_text


class Result(result.Result):
    """`summary` is what `summary.json` holds, and `tables` has a DataFrame for each CSV file.

    Their entries are attributes too: `result.cost`, `result.deliveries`. Where both have a name, the summary's wins.
    """

    def __repr__(self) -> str:
        return result_text(self)

    def _repr_html_(self) -> str:
        return result_html(self)

    def save(self, out: str | Path, *, excel: bool = False) -> None:
        """Writes `summary.json`, the tables and `report.html` into a folder, and with `excel` also `results.xlsx`."""
        write_result(self, Path(out), excel)
