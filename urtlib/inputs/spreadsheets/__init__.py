"""Read CSV files and workbooks as people keep them.

A table passes through `open_file`, `find_header`, `find_columns`, `skip_non_arrivals`, the two `parse_` modules,
`service_days` and `one_row_per_train`. The modules `timetables` and `observations` run those steps for each table.
"""
