"""The explorer: the hourly model in the reader's browser, started from a scenario's values."""

import json
from collections.abc import Mapping

from urtlib import method
from urtlib.core.bundle import ROOT
from urtlib.core.results import jsonable
from urtlib.core.scenario import Service, Values
from urtlib.hourly.model import Plan
from urtlib.hourly.period import Period


def explorer_html(period: Period, selected: Service, paper: Plan | None = None) -> str:
    """The explorer for a period, with one service selected and, if given, the paper's plan marked."""
    which = period.services.index(selected)
    data: Mapping[str, object] = {
        "length_s": period.length_s,
        "passengers": period.passengers,
        "transfer_share": period.transfer_share,
        "objective": period.objective.model_dump(),
        "services": [service.model_dump(include={"name", *Values.model_fields}) for service in period.services],
        "selected": which,
        "paper": paper and (paper.services[which].headway_s, paper.services[which].dwell_s),
        "grade_edges": method.GRADE_EDGES,
        "grades": method.GRADES,
    }
    form = (ROOT / "book" / "explorer" / "form.html").read_text("utf-8")
    script = (ROOT / "book" / "explorer" / "explorer.js").read_text("utf-8")
    values = json.dumps(jsonable(data)).replace("<", "\\u003c")  # so that no name can close the script
    return f"{form}<script>\n{{\nconst data = {values};\n{script}}}\n</script>"
