"""What kind of vehicle a route_type stands for, among GTFS's basic types and the extended ones."""

MAINLINE, METRO, TRAM, BUS = "mainline train", "metro", "tram", "bus"
REPLACEMENT_BUS, FERRY_OR_CABLEWAY = "rail replacement bus", "ferry or cableway"

_TYPES = {
    REPLACEMENT_BUS: [714],
    MAINLINE: [2, *range(100, 200), *range(300, 400)],
    METRO: [1, 12, *range(400, 700)],
    TRAM: [0, 5, *range(900, 1000)],
    BUS: [3, 11, *range(200, 300), *range(700, 900)],
    FERRY_OR_CABLEWAY: [4, 6, 7, *range(1000, 1100), *range(1200, 1500), 1701],
}


def mode_of(route_type: str) -> str:
    """One of the modes above, or a description of a type that is none of them."""
    if not route_type.isdecimal():
        return "a route with no valid route_type"
    return next((mode for mode, types in _TYPES.items() if int(route_type) in types), f"route_type {route_type}")
