name: Package

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  install:
    name: Node ${{ matrix.node }} on ${{ matrix.os }}, from ${{ matrix.from }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04]
        node: [20, 22, 24]
        from: [pack, git]
        # chatrig has not yet been run on these two.
        include:
          - { os: macos-15, node: 22, from: pack }
          - { os: windows-2025, node: 22, from: pack }
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: npm ci
      - run: npm run test:package -- --from "$FROM"
        shell: bash
        env:
          FROM: ${{ matrix.from }}

  action:
    name: The Action fails a planted regression
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: ./
        id: gate
        continue-on-error: true
        with:
          build: demo:long-tasks
          baseline-build: demo
          scenarios: text-only
          comment: false
      - run: test "$OUTCOME $VERDICT" = "failure regression"
        env:
          OUTCOME: ${{ steps.gate.outcome }}
          VERDICT: ${{ steps.gate.outputs.verdict }}
