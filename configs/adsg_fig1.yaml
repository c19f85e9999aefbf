# Shen, Qian, Mu and Zhang (IJCAI 2017), section 6. Settings are the paper's unless marked "ours".
# As written this runs for days: try --dry-run first, or a --profile.
title: "ADSG: Figure 1 and Table 2"

problem:
  - {name: l1-logistic, loss: logistic, l1: 1e-6}
  - {name: l1l2-logistic, loss: logistic, l1: 1e-6, l2: 1e-10}
  - {name: ridge, loss: squared, l2: 1e-10}

dataset:
  - name: news20
    budget: {passes: 80}
    problem: &on_news20
      - {name: l1-logistic, loss: logistic, l1: 1e-4}
      - {name: l1l2-logistic, loss: logistic, l1: 1e-4, l2: 1e-10}
      - {name: ridge, loss: squared, l2: 1e-10}
  - kdd2010
  - name: avazu
    problem:
      - {name: l1-logistic, loss: logistic, l1: 1e-5}
      - {name: l1l2-logistic, loss: logistic, l1: 1e-5, l2: 1e-10}
      - {name: ridge, loss: squared, l2: 1e-10, budget: {passes: 80}}
  - url

budget: {passes: 60}
trials: 5                               # ours

# The paper gives all methods one batch size and one number of blocks, and prints neither: 64 and
# 4 are ours. Its curves have a point every 2 passes, which fixes the epochs. Those of SVRG and
# MRBCD coincide, so the two share a snapshot rule. Their step is "usually 1/L".
solvers:
  - {name: adsg, label: ADSG, batch: 64, blocks: 4, schedule: convex, enlarge_for_batch: false}
  - {name: katyusha, label: Katyusha, batch: 64, option: 2, schedule: convex, enlarge_for_batch: false}
  - {name: svrg, label: SVRG, batch: 64, step_scale: 1, snapshot: last}
  - {name: mrbcd, label: MRBCD, batch: 64, blocks: 4, step_scale: 1, snapshot: last}
  - {name: asbcd, label: ASBCD, batch: 64, blocks: 4, step_scale: 2}   # mentioned, but not drawn

published: {path: published/adsg_fig1.csv, source: "Shen et al. 2017, Figure 1"}

# The paper tuned the steps of ADSG and Katyusha, and does not give them.
readings:
  ADSG's step doubled: {kind: fitted, solvers: {ADSG: {step_scale: 2}, ASBCD: null}}
  printed steps: {}
  steps enlarged for the batch: {all_solvers: {enlarge_for_batch: true}, solvers: {ASBCD: null}}
  batch of 8: {only: {data: news20}, all_solvers: {batch: 8}, solvers: {ASBCD: null}}
  # Without l1 the two options are the same.
  Katyusha's Option I:
    only: {data: news20, problem: [l1-logistic, l1l2-logistic]}
    solvers: {Katyusha: {option: 1}, ASBCD: null}
  strongly convex rule:
    only: {problem: [l1l2-logistic, ridge]}
    all_solvers: {schedule: strongly_convex}
    solvers: {ASBCD: null}
  # The paper timed kernels that touch a whole block, or the whole vector, at every step.
  dense kernels: {extends: ADSG's step doubled, only: {data: news20}, all_solvers: {kernel: dense}}
  dense kernels, printed steps: {extends: dense kernels, kind: reading, solvers: {ADSG: {step_scale: 1}}}
  # Ours: seven steps for each method, and with each the two forms that its own paper offers.
  tuned:
    kind: tuned
    only: {data: news20}
    all_solvers: {enlarge_for_batch: true}
    solvers:
      ADSG: {step_scale: {tune: [0.25, 0.5, 1, 2, 4, 8, 16]}, schedule: {tune: [convex, smooth]}}
      Katyusha: {step_scale: {tune: [0.5, 1, 2, 4, 8, 16, 32]}, option: {tune: [2, 1]}}
      SVRG: {step_scale: {tune: [8, 16, 32, 64, 128, 256, 512]}, snapshot: {tune: [last, average]}}
      MRBCD: {step_scale: {tune: [8, 16, 32, 64, 128, 256, 512]}, snapshot: {tune: [last, average]}}
      ASBCD: null
  tuned but for Katyusha's option: {extends: tuned, solvers: {Katyusha: {option: 2}}}

figures:
  - name: figure-1
    title: ADSG, Figure 1 (times of lazy kernels)
    readings: ADSG's step doubled
    x: [passes, time]
    y_scale: {l1-logistic: linear}
  - name: figure-1-tuned
    title: ADSG, Figure 1 with all methods tuned alike
    readings: [tuned, tuned but for Katyusha's option]
  - name: figure-1-readings
    title: ADSG, Figure 1 under other readings
    solvers: [ADSG, Katyusha, SVRG, MRBCD]
    readings: [printed steps, steps enlarged for the batch, batch of 8, Katyusha's Option I, strongly convex rule]
  - name: figure-1-dense
    title: ADSG, the time panels of Figure 1 with dense kernels
    readings: [dense kernels, "dense kernels, printed steps"]
    x: time

tables:
  - {name: table-2, title: "ADSG, Table 2", readings: ADSG's step doubled, facts: [rows, columns, density]}

claims:
  - says: The accelerated methods need fewer passes than SVRG and MRBCD
    problem: [l1-logistic, l1l2-logistic]
    solvers: [ADSG, Katyusha]
    than: [SVRG, MRBCD]
    reach: panel
  - {says: ADSG needs the fewest passes, solvers: ADSG, than: [Katyusha, SVRG, MRBCD], reach: panel}
  - says: The block methods need less time than Katyusha and SVRG
    problem: [l1-logistic, l1l2-logistic]
    readings: &dense [dense kernels, "dense kernels, printed steps"]
    x: time
    solvers: [ADSG, MRBCD]
    than: [Katyusha, SVRG]
    reach: panel
  - says: ADSG needs the least time
    readings: *dense
    x: time
    solvers: ADSG
    than: [Katyusha, SVRG, MRBCD]
    reach: panel
  - says: ADSG needs the least time with lazy kernels too (ours; the paper does not claim it)
    readings: [ADSG's step doubled, printed steps, tuned]
    x: time
    solvers: ADSG
    than: [Katyusha, SVRG, MRBCD]
    reach: panel
  - says: ASBCD needs about the passes of MRBCD
    readings: printed steps
    solvers: ASBCD
    than: MRBCD
    reach: panel
    between: [0.5, 2]                   # ours
  # Densities are printed with one to three digits; the ranges undo that rounding.
  - says: news20 is as in Table 2
    data: news20
    tolerance: 0
    printed: {rows: 19996, columns: 1355191, density: [3.355e-4, 3.365e-4]}
  - says: kdd2010 is as in Table 2
    data: kdd2010
    tolerance: 0
    printed: {rows: 19264097, columns: 1129522, density: [7.5e-6, 8.5e-6]}
  - says: avazu is as in Table 2
    data: avazu
    tolerance: 0
    printed: {rows: 14596137, columns: 999990, density: [1.45e-5, 1.55e-5]}
  - says: url is as in Table 2
    data: url
    tolerance: 0
    printed: {rows: 2396130, columns: 3231961, density: [3.55e-5, 3.65e-5]}

profiles:
  # On the three large sets: the published figure alone, from one trial.
  paper:
    replace:
      news20: {name: news20, trials: 2}
      kdd2010: {name: kdd2010, trials: 1}
      avazu: {name: avazu, trials: 1}
      url: {name: url, trials: 1}
    readings:
      printed steps: {only: {data: news20}}
      steps enlarged for the batch: {only: {data: news20}}
      strongly convex rule: {only: {data: news20, problem: [l1l2-logistic, ridge]}}
      tuned: null
      tuned but for Katyusha's option: null
  quick:
    trials: 2
    tuning: {stride: 2, budget: {passes: 20}}
    reference: {seconds: 20, extra_seconds: 60}
    replace:
      news20: {name: news20, fallback: {name: synthetic-news20, shrink: 12}}
      kdd2010: {name: kdd2010, rows: 200000, trials: 1, fallback: {name: synthetic-kdd2010, shrink: 1000, trials: 2}}
      avazu: {name: avazu, rows: 200000, trials: 1, fallback: {name: synthetic-avazu, shrink: 1000, trials: 2}}
      url:
        name: url
        rows: 200000
        trials: 1
        budget: {passes: 30}
        fallback: {name: synthetic-url, shrink: 1000, trials: 2, budget: {passes: 60}}
    readings:
      printed steps: {only: {data: [news20, avazu], problem: l1l2-logistic}, solvers: {ASBCD: null}}
      steps enlarged for the batch: {only: &one_panel {data: avazu, problem: l1l2-logistic}}
      batch of 8: null
      Katyusha's Option I: null
      strongly convex rule: null
      dense kernels: null
      dense kernels, printed steps: null
      tuned: {only: *one_panel}
      tuned but for Katyusha's option: null
  # A pass over news20 is slow, so most readings run on rcv1, which has as many rows.
  medium:
    trials: 3
    tuning: {budget: {passes: 40}}
    dataset:
      - {name: news20, budget: {passes: 80}, trials: 2, problem: *on_news20, solvers: {ASBCD: null}}
      - name: rcv1
        problem:
          - {name: l1-logistic, loss: logistic, l1: 1e-4}
          - {name: ridge, loss: squared, l2: 1e-10}
    readings:
      printed steps: {only: {problem: [l1-logistic, ridge]}}
      steps enlarged for the batch: {only: {data: rcv1}}
      batch of 8: {only: {data: rcv1}}
      Katyusha's Option I: {only: {data: rcv1, problem: l1-logistic}}
      strongly convex rule: {only: {data: rcv1, problem: ridge}}
      dense kernels: {only: {data: news20, problem: l1-logistic}}
      tuned: {only: {data: rcv1}}
