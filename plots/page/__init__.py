"""The report, which `adsg-bench report` writes, is one HTML file that needs no network.

Each run shows its first figure and its verdicts. The other figures, the tables, curves to zoom
into, the tuning, the config, and the versions, machine and checksums are folded away below.
"""
