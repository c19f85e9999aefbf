# Shen et al. (2016), "Accelerated variance reduced block coordinate descent": l1-logistic
# regression. Settings are the paper's unless marked "ours".
title: "AVRBCD: Figure 1 and Table 1"

dataset:
  - rcv1
  - real-sim
  - {name: news20, solvers: {SVRG: null, MRBCD II: null, AVRBCD: null}}
problem: {name: l1-logistic, loss: logistic, l1: 1e-5}
budget: {passes: 60}                    # ours
trials: 10

# The paper gives neither the number of blocks nor the first α. Ours are 10, and the start of its
# Theorem 1. SVRG and MRBCD take the mean of an epoch as the snapshot, as their own papers do.
solvers:
  - {name: svrg, label: SVRG, steps: n, step_scale: 0.5}
  - {name: mrbcd, label: MRBCD II, blocks: 10, batch: 8, step_scale: 4}
  - {name: mrbcd, label: MRBCD III, blocks: 10, batch: 8, step_scale: 4, active_set: true}
  - {name: katyusha, label: Katyusha, option: 2, schedule: convex}
  - {name: avrbcd, label: AVRBCD, blocks: 10, batch: 8, step_rule: experiment, schedule: smooth}
  - {name: avrbcd, label: AVRBCD-AS, blocks: 10, batch: 8, step_rule: experiment, schedule: smooth, active_set: true}

readings:
  10 blocks: {}
  L of the mean loss in (12): {solvers: {AVRBCD-AS: {active_step_unit: full}}}
  rivals keep the last iterate: {all_solvers: {snapshot: last}}
  both of these: {extends: L of the mean loss in (12), all_solvers: {snapshot: last}}
  start of Theorem 2:
    extends: L of the mean loss in (12)
    solvers: {AVRBCD: {schedule: proximal}, AVRBCD-AS: {schedule: proximal}}
  # With ν = 4 and α₃ = ½, α₁ is 0 in every epoch, so one of the three momenta is gone.
  α₁ starts at ¼:
    extends: L of the mean loss in (12)
    solvers: {AVRBCD: {first_alpha1: 0.25}, AVRBCD-AS: {first_alpha1: 0.25}}
  # Only narrow blocks are ever all zero, so only here does an active set skip any.
  narrow blocks: {only: {data: [rcv1, real-sim]}, all_solvers: {blocks: d/20}}
  narrow blocks, L of the mean loss in (12):
    extends: narrow blocks
    solvers: {AVRBCD-AS: {active_step_unit: full}}
  # Ours: nine steps for each method, with the better of the choices above.
  tuned:
    kind: tuned
    extends: both of these
    only: {data: [rcv1, real-sim]}
    all_solvers: {step_scale: {tune: [0.0625, 0.125, 0.25, 0.5, 1, 2, 4, 8, 16]}}
    solvers:
      MRBCD II: &over_L {step_scale: {tune: [0.5, 1, 2, 4, 8, 16, 32, 64, 128]}}
      MRBCD III: *over_L
  # Ours too: the printed recursion drives α₃ toward 1.
  tuned, with α₃ held at ½:
    extends: tuned
    solvers: {AVRBCD: null, AVRBCD-AS: {schedule: fixed}}
  # Narrow blocks make a pass slow, so this search leaves out the block methods that skip none.
  tuned, narrow blocks:
    extends: tuned
    all_solvers: {blocks: d/20}
    solvers:
      MRBCD II: null
      AVRBCD: null
      MRBCD III: {step_scale: {tune: auto, start: 8}}
      AVRBCD-AS: {step_scale: {tune: auto}}

figures:
  - {name: figure-1, title: "AVRBCD, Figure 1", readings: 10 blocks, y: suboptimality, average: mean}
  - name: figure-1-tuned
    title: AVRBCD, Figure 1 with all steps tuned alike
    readings: [tuned, "tuned, with α₃ held at ½"]
    y: suboptimality
    average: mean
  - name: figure-1-readings
    title: AVRBCD, Figure 1 under other readings
    readings: [L of the mean loss in (12), both of these, start of Theorem 2]
    y: suboptimality
    average: mean

tables:
  - name: table-1
    title: AVRBCD, Table 1
    data: [real-sim, rcv1, news20]
    readings: 10 blocks
    facts: [rows, columns, density]

claims:
  - says: AVRBCD needs about the passes of Katyusha
    data: [rcv1, real-sim]
    solvers: AVRBCD
    than: Katyusha
    reach: panel
    between: [0.5, 2]                   # ours
  - says: With the active set AVRBCD needs the fewest passes
    data: [rcv1, real-sim]
    solvers: AVRBCD-AS
    than: [SVRG, MRBCD II, MRBCD III, Katyusha, AVRBCD]
    reach: panel
  - says: With the active set AVRBCD needs the fewest passes
    data: news20
    solvers: AVRBCD-AS
    than: [MRBCD III, Katyusha]
    reach: panel
  - says: MRBCD III needs the fewest passes of the methods without momentum
    data: [rcv1, real-sim]
    solvers: MRBCD III
    than: [SVRG, MRBCD II]
    reach: panel
  # Densities are printed with two or three digits; the ranges undo that rounding.
  - says: real-sim is as in Table 1
    data: real-sim
    tolerance: 0
    printed: {rows: 72309, columns: 20958, density: [2.35e-3, 2.45e-3]}
  - says: rcv1 is as in Table 1
    data: rcv1
    tolerance: 0
    printed: {rows: 20242, columns: 47236, density: [1.55e-3, 1.65e-3]}
  - says: news20 is as in Table 1
    data: news20
    tolerance: 0
    printed: {rows: 19996, columns: 1355191, density: [3.355e-4, 3.365e-4]}

profiles:
  paper:
    readings:
      L of the mean loss in (12): {trials: 3}
      rivals keep the last iterate: {trials: 3}
  quick:
    trials: 2
    tuning: {stride: 2, budget: {passes: 30}}
    reference: {seconds: 20, extra_seconds: 60}
    replace:
      rcv1: {name: rcv1, fallback: {name: synthetic-rcv1, shrink: 10}}
      real-sim: {name: real-sim, trials: 1, fallback: {name: synthetic-real-sim, shrink: 25, trials: 2}}
      news20: {name: news20, trials: 1, fallback: {name: synthetic-news20, shrink: 25, trials: 2}}
    readings:
      L of the mean loss in (12): {only: {data: rcv1}}
      rivals keep the last iterate: {only: {data: rcv1}}
      tuned: {only: {data: rcv1}}
      tuned, with α₃ held at ½: null
  medium:
    trials: 3
    tuning: {budget: {passes: 30}}
    replace: {news20: null}
    readings:
      narrow blocks: {trials: 2}
      tuned, narrow blocks: {trials: 2}
