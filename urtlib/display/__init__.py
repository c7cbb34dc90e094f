"""Tables and arrays, shown in a terminal, in HTML and as figures."""
