# This table has the passes to three levels, with the best in bold.
tables:
  - name: table
    levels: [1e-1, 1e-2, 1e-3]
    spread: true
