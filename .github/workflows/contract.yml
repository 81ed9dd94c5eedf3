name: Contracts

# A fake is only worth testing against while it behaves as its adapter does. The suites play scenarios
# through much of the core, so any change to the source counts.
on:
  push:
    branches: [main]
    paths:
      - src/**
      - test/contract/**
      - test/support/**
      - fixtures/**
      - package-lock.json
      - .github/workflows/contract.yml
  pull_request:
    paths:
      - src/**
      - test/contract/**
      - test/support/**
      - fixtures/**
      - package-lock.json
      - .github/workflows/contract.yml

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  contract:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          cache: npm
      - name: Keep the hosts that the tests install
        uses: actions/cache@v5
        with:
          path: |
            ~/.cache/chatrig
            ~/.cache/ms-playwright
          key: hosts-${{ runner.os }}-24-${{ hashFiles('src/adapters/install/**', 'package-lock.json') }}
      - run: npm run setup -- --for-tests
      - run: npm run test:contract
