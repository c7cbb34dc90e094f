"""Matplotlib figures in one style. Each function draws one kind of result on the axes that it is given."""
