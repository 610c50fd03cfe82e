name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: make test
        env:
          WPT_NO_SKIPS: "1"  # the runner has Chromium, so the browser tests must run
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: book
          path: _build/html
