# Shen et al. (2016), "Accelerated variance reduced block coordinate descent": l1-logistic
# regression. Settings are the paper's unless marked "ours".
title: "AVRBCD: Figure 1 and Table 1"

dataset:
  - rcv1
  - real-sim
  - &news20
    name: news20
    solvers: &fewer {SVRG: null, MRBCD II: null, AVRBCD: null, AVRBCD (our schedule): null}
    problem: {solvers: *fewer}          # among the tuned ones too

problem:
  - &printed {name: l1-logistic, loss: logistic, l1: 1e-5}
  # Ours: the same again, with every method's step tuned over nine values a factor of 2 apart.
  - <<: *printed
    name: l1-logistic (tuned steps)
    solvers:
      SVRG: &of_own_step {step_scale: {tune: [0.0625, 0.125, 0.25, 0.5, 1, 2, 4, 8, 16]}}
      MRBCD II: &over_L {step_scale: {tune: [0.5, 1, 2, 4, 8, 16, 32, 64, 128]}}
      MRBCD III: *over_L
      Katyusha: *of_own_step
      AVRBCD: *of_own_step
      AVRBCD-AS: *of_own_step
      AVRBCD (our schedule): *of_own_step
      AVRBCD-AS (our schedule): *of_own_step

budget: {passes: 60}                    # ours
trials: 10

# Ours: 10 blocks, the last iterate as the snapshot, and the start of Theorem 1 for the printed
# recursion, which does far better at the printed step than the start of Theorem 2.
solvers:
  - {name: svrg, label: SVRG, steps: n, step_scale: 0.5, snapshot: last}
  - &mrbcd {name: mrbcd, label: MRBCD II, blocks: 10, batch: 8, step_scale: 4, snapshot: last}
  - {<<: *mrbcd, label: MRBCD III, active_set: true}
  - {name: katyusha, label: Katyusha, option: 2, schedule: convex}
  - &avrbcd
    {name: avrbcd, label: AVRBCD, blocks: 10, batch: 8, step_rule: experiment, schedule: smooth}
  - {<<: *avrbcd, label: AVRBCD-AS, active_set: true}
  # Ours: α₃ held at ½, where the printed recursion drives it toward 1.
  - {<<: *avrbcd, label: AVRBCD (our schedule), schedule: fixed}
  - {<<: *avrbcd, label: AVRBCD-AS (our schedule), schedule: fixed, active_set: true}

figures:
  - {name: figure-1, title: "AVRBCD, Figure 1", problem: l1-logistic, y: suboptimality, average: mean}
  - name: figure-1-tuned
    title: AVRBCD, Figure 1 with all steps tuned alike
    problem: l1-logistic (tuned steps)
    y: suboptimality
    average: mean

tables:
  - {name: table-1, title: "AVRBCD, Table 1", data: [real-sim, rcv1, news20], facts: [rows, columns, density]}

claims:
  - says: AVRBCD needs about the passes of Katyusha
    data: [rcv1, real-sim]
    solvers: [AVRBCD, AVRBCD (our schedule)]
    than: Katyusha
    reach: common
    between: [0.5, 2]                   # ours
  - &lowest
    says: With the active set AVRBCD gets lowest
    data: [rcv1, real-sim]
    solvers: AVRBCD-AS
    than: [SVRG, MRBCD II, MRBCD III, Katyusha, AVRBCD]
  - {<<: *lowest, data: news20, than: &on_news20 [MRBCD III, Katyusha]}
  - &ours
    says: With the active set AVRBCD gets lowest (our schedule)
    data: [rcv1, real-sim]
    solvers: AVRBCD-AS (our schedule)
    than: [SVRG, MRBCD II, MRBCD III, Katyusha, AVRBCD (our schedule)]
  - {<<: *ours, data: news20, than: *on_news20}
  - says: MRBCD III gets lowest of the methods without momentum
    data: [rcv1, real-sim]
    solvers: MRBCD III
    than: [SVRG, MRBCD II]
  # Densities are printed with two or three digits; the ranges undo that rounding.
  - &table-1
    says: The data is that of Table 1
    data: real-sim
    tolerance: 0
    printed: {rows: 72309, columns: 20958, density: [2.35e-3, 2.45e-3]}
  - {<<: *table-1, data: rcv1, printed: {rows: 20242, columns: 47236, density: [1.55e-3, 1.65e-3]}}
  - {<<: *table-1, data: news20, printed: {rows: 19996, columns: 1355191, density: [3.355e-4, 3.365e-4]}}

profiles:
  quick:
    dataset:
      - {name: rcv1, fallback: {name: synthetic-rcv1, rows: 1500}}
      - {name: synthetic-real-sim, role: real-sim, rows: 1500}
      - {<<: *news20, name: synthetic-news20, role: news20, rows: 400, budget: {passes: 12}, trials: 2}
    budget: {passes: 30}
    trials: 3
    tuning: {stride: 2}
  medium:
    dataset:
      - rcv1
      - real-sim
      - {<<: *news20, problem: [*printed], trials: 3}
    trials: 5
