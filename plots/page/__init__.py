"""The report, which `adsg-bench report` writes, is one HTML file that needs no network.

Each run shows its first figure, and a row for each claim with the verdict and the ratio. The rest
is folded away: each claim in each reading, the other figures and the tables, curves to zoom into,
the sensitivity to each tuned parameter, the parameters used, the config, and the versions, machine
and checksums.
"""
