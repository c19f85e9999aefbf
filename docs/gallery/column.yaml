# This figure is styled for one column of a paper.
figures:
  - name: column
    size: [3.25, 2.2]
    font: serif
    font_size: 9
    headings: false
    trials_line: false
    legend: upper right
    ylabel: {math: '$(F-F_\star)/(F_0-F_\star)$'}
    labels:
      SVRG: {math: 'SVRG, $\eta = 32/L$'}
    lines:
      SVRG: {color: black, dashes: dashed}
    formats: [pdf, svg, png]
