# Not yet run on GitHub: it has only been checked with actionlint.
name: Reproduce the papers

on:
  schedule:
    - cron: "17 3 * * 1" # Mondays
  workflow_dispatch:

permissions:
  contents: read

jobs:
  reproduce:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make reproduce REPLICATES=paper
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: reproduce
          path: |
            results/reproduce/
            logs/
