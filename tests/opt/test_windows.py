"""Where the rolling horizon cuts its windows."""

from opt.chain.flows.roll import _monthly_windows
from scenarios.chain.schema import Chain


def test_windows_keep_whole_calendar_months_where_a_limit_is_monthly():
    chain = Chain.model_validate({"format": 1, "days": 75, "start": "2028-01-20", "tanks": {"tank": {}}})
    # January ends on day 12, and a leap February on day 41. March ends too near the last day for a window of its own.
    assert _monthly_windows(chain, 5) == [(5, 12, 18), (13, 41, 47), (42, 75, 75)]
