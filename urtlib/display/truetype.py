"""Journals refuse the Type 3 fonts that Matplotlib puts into a PDF by default, so our figures embed TrueType."""

import matplotlib.figure


class Figure(matplotlib.figure.Figure):
    """A figure that sets the type of its fonts while it is saved, and leaves Matplotlib's settings as they are."""

    def savefig(self, fname: object, **options: object) -> None:
        from matplotlib.backends.backend_pdf import PdfPages  # slow to import, and most figures are only shown

        # PdfPages writes its fonts later, when it is closed, so the type must stay as its owner has set it.
        truetype = {} if isinstance(fname, PdfPages) else {"pdf.fonttype": 42, "ps.fonttype": 42}
        with matplotlib.rc_context(truetype):  # type: ignore[arg-type]
            super().savefig(fname, **options)  # type: ignore[arg-type]
