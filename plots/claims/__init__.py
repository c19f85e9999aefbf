"""A verdict rests on the geometric mean of the trials' ratios, and on its 95% interval.

The trials of two solvers are paired by their number. The work to a level is read off the plotted
line between two logged points. The interval is Student's, on the logarithms. It is widened by what
a trial leaves unknown:

- F* is known only to its duality gap.
- A level is crossed somewhere between two logged points.
- A level or a stopping rule that was not reached may take any amount of work.
- A trial that diverged or failed is no better than its start.

Near the edge of stability a rare trial is far worse than the interval assumes. So fewer than ten
trials decide nothing if only some of them lie in the expected range, and fewer than five decide
nothing if they differ more than tenfold.

Intervals cover the seeds and not the choice of settings, and are not corrected for the number of
claims. A verdict on a stand-in says nothing of the paper's own data.
"""
