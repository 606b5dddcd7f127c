"""Results for people: sentences, one HTML page, plots and a notebook summary.

`timeline`, `network` and `class_chart` decide what a picture shows, and what it summarises. `page`
draws that as SVG, and `plots` with matplotlib.
"""
