# Four methods are drawn against passes and against time.
figures:
  - name: curves
    x: [passes, time]
