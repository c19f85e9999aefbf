# Shen et al. (2016), "Accelerated variance reduced block coordinate descent": l1l2-logistic
# regression. Settings are the paper's unless marked "ours"; avrbcd_fig1.yaml explains ours.
title: "AVRBCD: Figure 2"

dataset:
  - rcv1
  - &news20
    name: news20
    solvers: &fewer {SVRG: null, MRBCD II: null, AVRBCD: null, AVRBCD (our schedule): null}
    problem: {solvers: *fewer}          # among the tuned ones too

problem:
  - &printed {name: l1l2-logistic, loss: logistic, l1: 1e-4, l2: 1e-8}
  - <<: *printed                        # ours
    name: l1l2-logistic (tuned steps)
    solvers:
      SVRG: &of_own_step {step_scale: {tune: [0.0625, 0.125, 0.25, 0.5, 1, 2, 4, 8, 16]}}
      MRBCD II: &over_L {step_scale: {tune: [0.5, 1, 2, 4, 8, 16, 32, 64, 128]}}
      MRBCD III: *over_L
      Katyusha: *of_own_step
      Katyusha (strongly convex rule): *of_own_step
      AVRBCD: *of_own_step
      AVRBCD-AS: *of_own_step
      AVRBCD (our schedule): *of_own_step
      AVRBCD-AS (our schedule): *of_own_step

budget: {passes: 60}                    # ours
trials: 10

solvers:
  - {name: svrg, label: SVRG, steps: n, step_scale: 0.5, snapshot: last}
  - &mrbcd {name: mrbcd, label: MRBCD II, blocks: 10, batch: 8, step_scale: 4, snapshot: last}
  - {<<: *mrbcd, label: MRBCD III, active_set: true}
  # The paper does not say which of Katyusha's rules it used at l2 = 1e-8, so both run.
  - {name: katyusha, label: Katyusha, option: 2, schedule: convex}
  - {name: katyusha, label: Katyusha (strongly convex rule), option: 2, schedule: strongly_convex}
  - &avrbcd
    {name: avrbcd, label: AVRBCD, blocks: 10, batch: 8, step_rule: experiment, schedule: smooth}
  - {<<: *avrbcd, label: AVRBCD-AS, active_set: true}
  - {<<: *avrbcd, label: AVRBCD (our schedule), schedule: fixed}
  - {<<: *avrbcd, label: AVRBCD-AS (our schedule), schedule: fixed, active_set: true}

figures:
  - {name: figure-2, title: "AVRBCD, Figure 2", problem: l1l2-logistic, y: suboptimality, average: mean}
  - name: figure-2-tuned
    title: AVRBCD, Figure 2 with all steps tuned alike
    problem: l1l2-logistic (tuned steps)
    y: suboptimality
    average: mean

claims:
  - says: AVRBCD needs about the passes of Katyusha
    data: rcv1
    solvers: [AVRBCD, AVRBCD (our schedule)]
    than: [Katyusha, Katyusha (strongly convex rule)]
    reach: common
    between: [0.5, 2]                   # ours
  - &lowest
    says: With the active set AVRBCD gets lowest
    data: rcv1
    solvers: AVRBCD-AS
    than: [SVRG, MRBCD II, MRBCD III, Katyusha, Katyusha (strongly convex rule), AVRBCD]
  - {<<: *lowest, data: news20, than: &on_news20 [MRBCD III, Katyusha, Katyusha (strongly convex rule)]}
  - &ours
    says: With the active set AVRBCD gets lowest (our schedule)
    data: rcv1
    solvers: AVRBCD-AS (our schedule)
    than: [SVRG, MRBCD II, MRBCD III, Katyusha, Katyusha (strongly convex rule), AVRBCD (our schedule)]
  - {<<: *ours, data: news20, than: *on_news20}

profiles:
  quick:
    dataset:
      - {name: rcv1, fallback: {name: synthetic-rcv1, rows: 1500}}
      - {<<: *news20, name: synthetic-news20, role: news20, rows: 400, budget: {passes: 12}, trials: 2}
    budget: {passes: 30}
    trials: 3
    tuning: {stride: 2}
  medium:
    dataset:
      - rcv1
      - {<<: *news20, problem: [*printed], trials: 3}
