"""What a result must offer for `-o` to write its timetable."""

from abc import abstractmethod

import pandas as pd

from urthub.model.line_operations import Change, Traffic
from urtlib.results import Result


class Exportable(Result):
    """A result that holds a timetable for the whole hub."""

    @abstractmethod
    def tables_to_write(self) -> dict[str, pd.DataFrame]:
        """The tables by title, in the workbook's order. Each is also a CSV file."""

    def shifts_to_write(self) -> pd.DataFrame | None:
        """How far each trip moves, if the timetable is made of today's trips. This table stands before the others."""
        return None

    @abstractmethod
    def change_to(self, traffic: Traffic) -> Change:
        """What the timetable does to the trains of one feed."""

    def notes_on_the_files(self) -> list[str]:
        """A caution, if the files hold a timetable that is not advised."""
        return []
