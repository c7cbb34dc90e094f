"""The explorer: a page's sliders for the hourly model. Its form and its script are in book/explorer."""

import json

from urthub.model.scenario import Values
from urthub.scenario_file import ROOT
from urtlib.display.labels import plan_label
from urtlib.method.matching import GRADES, grade_edges
from urtlib.paper import published
from urtlib.results import jsonable
from urtlib.results.optimise import Choice


def explorer_html(versions: dict[str, Choice], selected: str) -> str:
    """The explorer, with one service selected. Only the paper's case has several versions, and names for them."""
    data = {}
    for name, choice in versions.items():
        period = choice.source
        is_the_papers_hour = name and period.start_s == published.peak_hour().start_s
        data[name] = {
            "length_s": period.length_s,
            "passengers": period.passengers,
            "transfer_share": period.transfer_share,
            "objective": period.objective.model_dump(),
            "services": [service.model_dump(include={"name", *Values.model_fields}) for service in period.services],
            "selected": period.services.index(period.service(selected)),
            "optimum": choice.best.choices,
            "optimum_is_called": plan_label("best", choice.is_optimum).capitalize(),
            "paper": published.plans(period)["optimal"].choices[0] if is_the_papers_hour else None,
            "grade_edges": grade_edges(period.objective.target),
            "grades": GRADES,
        }
    form, script = ((ROOT / "book" / "explorer" / file).read_text("utf-8") for file in ("form.html", "explorer.js"))
    values = json.dumps(jsonable(data)).replace("<", "\\u003c")  # so that no name can close the script
    return f"{form}<script>\n{{\nconst versions = {values};\n{script}}}\n</script>"
