name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "23 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

env:
  ADSG_BENCH_OFFLINE: "1"

jobs:
  check:
    if: github.event_name != 'schedule'
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, python: "3.11"}
          - {os: ubuntu-latest, python: "3.13"}
          - {os: macos-latest, python: "3.13"}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: make lint
        if: matrix.python == '3.11'
      - run: make test
      - run: make test-slow
      - run: make regression
      - run: .ci/wheel
      - name: Keep the findings, and a picture of each curve that fell behind
        if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: regression-${{ matrix.os }}-${{ matrix.python }}
          path: |
            results/regression/junit.xml
            results/regression/check/
          if-no-files-found: ignore

  # Windows has no make, so these are the README's plain commands.
  windows:
    if: github.event_name != 'schedule'
    runs-on: windows-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python install.py --dev
      - run: .venv\Scripts\adsg-bench run configs/l1_logreg.yaml
      # The tests' own files are in UTF-8. The run above has the system's encoding, as a user's has.
      - run: .venv\Scripts\pytest -n 2 --dist worksteal -m "not slow"
        env: {PYTHONUTF8: "1"}
      - run: .venv\Scripts\pytest -n 2 --dist worksteal -m slow
        env: {PYTHONUTF8: "1"}

  # native/ uses private names of numba's. This tells whether the ceiling on it can be raised.
  next-numba:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: make .venv/installed
      - run: .venv/bin/pip install --pre --upgrade --only-binary numba,llvmlite numba
      - run: make test
      - run: make test-slow
