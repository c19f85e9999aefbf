name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  ADSG_BENCH_OFFLINE: "1"

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: pyproject.toml
      - run: make lint
      - run: make test
      - run: make regression
      - run: .ci/wheel
      - name: Keep the findings, and a picture of each curve that fell behind
        if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: regression-${{ matrix.python }}
          path: |
            results/regression/junit.xml
            results/regression/check/
          if-no-files-found: ignore
