"""The physical model: component curves, hourly dispatch and battery ageing."""
