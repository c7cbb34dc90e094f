"""Calibration: what the counts at the metro's gates say about the walk and the loads.

`observed` sets the counts beside the trains, `walk` fits one load for all trains, `loads` refines it, and
`fitting` judges both on later days. Its result is a `Calibration`.
"""
