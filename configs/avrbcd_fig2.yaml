# Shen et al. (2016), "Accelerated variance reduced block coordinate descent": l1l2-logistic
# regression. Settings are the paper's unless marked "ours"; avrbcd_fig1.yaml explains ours.
title: "AVRBCD: Figure 2"

dataset:
  - rcv1
  - {name: news20, solvers: {SVRG: null, MRBCD II: null, AVRBCD: null}}
problem: {name: l1l2-logistic, loss: logistic, l1: 1e-4, l2: 1e-8}
budget: {passes: 60}                    # ours
trials: 10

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
  Katyusha's strongly convex rule: {solvers: {Katyusha: {schedule: strongly_convex}}}
  # With ν = 4 and α₃ = ½, α₁ is 0 in every epoch, so one of the three momenta is gone.
  α₁ starts at ¼:
    extends: L of the mean loss in (12)
    solvers: {AVRBCD: {first_alpha1: 0.25}, AVRBCD-AS: {first_alpha1: 0.25}}
  # Only narrow blocks are ever all zero, so only here does an active set skip any.
  narrow blocks: {only: {data: rcv1}, all_solvers: {blocks: d/20}}
  narrow blocks, L of the mean loss in (12):
    extends: narrow blocks
    solvers: {AVRBCD-AS: {active_step_unit: full}}
  # Ours: nine steps for each method, with the better of the choices above.
  tuned:
    kind: tuned
    extends: both of these
    only: {data: rcv1}
    all_solvers: {step_scale: {tune: [0.0625, 0.125, 0.25, 0.5, 1, 2, 4, 8, 16]}}
    solvers:
      MRBCD II: &over_L {step_scale: {tune: [0.5, 1, 2, 4, 8, 16, 32, 64, 128]}}
      MRBCD III: *over_L
  tuned, with α₃ held at ½:
    extends: tuned
    solvers: {AVRBCD: {schedule: fixed}, AVRBCD-AS: {schedule: fixed}}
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
  - {name: figure-2, title: "AVRBCD, Figure 2", readings: 10 blocks, y: suboptimality, average: mean}
  - name: figure-2-tuned
    title: AVRBCD, Figure 2 with all steps tuned alike
    readings: [tuned, "tuned, with α₃ held at ½"]
    y: suboptimality
    average: mean
  - name: figure-2-readings
    title: AVRBCD, Figure 2 under other readings
    readings: [L of the mean loss in (12), both of these, start of Theorem 2, Katyusha's strongly convex rule]
    y: suboptimality
    average: mean

claims:
  - says: AVRBCD needs about the passes of Katyusha
    data: rcv1
    solvers: AVRBCD
    than: Katyusha
    reach: panel
    between: [0.5, 2]                   # ours
  - says: With the active set AVRBCD needs the fewest passes
    data: rcv1
    solvers: AVRBCD-AS
    than: [SVRG, MRBCD II, MRBCD III, Katyusha, AVRBCD]
    reach: panel
  - says: With the active set AVRBCD needs the fewest passes
    data: news20
    solvers: AVRBCD-AS
    than: [MRBCD III, Katyusha]
    reach: panel

profiles:
  paper:
    readings:
      L of the mean loss in (12): {trials: 3}
      rivals keep the last iterate: {trials: 3}
      Katyusha's strongly convex rule: {trials: 3}
  quick:
    trials: 2
    tuning: {stride: 2, budget: {passes: 30}}
    reference: {seconds: 20, extra_seconds: 60}
    replace:
      rcv1: {name: rcv1, fallback: {name: synthetic-rcv1, shrink: 10}}
      news20: {name: news20, trials: 1, fallback: {name: synthetic-news20, shrink: 25, trials: 2}}
    readings:
      L of the mean loss in (12): {only: {data: rcv1}}
      rivals keep the last iterate: {only: {data: rcv1}}
      Katyusha's strongly convex rule: {only: {data: rcv1}}
      tuned, with α₃ held at ½: null
  medium:
    trials: 3
    tuning: {budget: {passes: 30}}
    replace: {news20: null}
    readings:
      narrow blocks: {trials: 2}
      tuned, narrow blocks: {trials: 2}
