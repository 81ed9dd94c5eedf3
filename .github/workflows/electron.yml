name: Desktop VS Code

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:
    inputs:
      build:
        description: The build to test (a version, a commit, stable or insiders)
        default: insiders
      baseline:
        description: The build to compare it with
        default: stable
      threshold:
        description: How much worse counts as a regression
        default: "0.2"
      runs:
        description: Samples for each scenario and build (empty samples until decided)
      shards:
        description: How many machines share the scenarios
        type: choice
        options: ["1", "2", "4", "8"]
        default: "4"

permissions:
  contents: read

# A scheduled run has no inputs.
env:
  THRESHOLD: ${{ inputs.threshold || '0.2' }}
  RUNS: ${{ inputs.runs }}
  SHARDS: ${{ inputs.shards || '4' }}
  CHATRIG: dist/adapters/cli/main.js

jobs:
  plan:
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    outputs:
      build: ${{ steps.plan.outputs.build }}
      baseline: ${{ steps.plan.outputs.baseline }}
      shards: ${{ steps.plan.outputs.shards }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: ./.github/actions/build
      - name: Pin the builds, so that a release during the run cannot split the shards
        id: plan
        env:
          BUILD: ${{ inputs.build || 'insiders' }}
          BASELINE: ${{ inputs.baseline || 'stable' }}
        run: |
          pin() {
            case "$1" in
              stable | insiders) node dist/adapters/install/vscode-download-main.mjs resolve "$1" ;;
              *) printf '%s' "$1" | tr -d '\r\n' ;;
            esac
          }
          build=$(pin "$BUILD")
          baseline=$(pin "$BASELINE")
          {
            echo "build=$build"
            echo "baseline=$baseline"
            echo "shards=[$(seq -s , "$SHARDS")]"
          } >> "$GITHUB_OUTPUT"

  bench:
    name: Shard ${{ matrix.shard }}
    needs: plan
    runs-on: ubuntu-24.04
    timeout-minutes: 300
    strategy:
      fail-fast: false
      matrix:
        shard: ${{ fromJSON(needs.plan.outputs.shards) }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: ./.github/actions/build
      - name: Measure
        env:
          BUILD: ${{ needs.plan.outputs.build }}
          BASELINE: ${{ needs.plan.outputs.baseline }}
          SHARD: ${{ matrix.shard }}
        # The merge gives the one verdict and writes the one summary, so here a regression (1) passes.
        run: |
          env -u GITHUB_STEP_SUMMARY node "$CHATRIG" bench --ci --shard "$SHARD/$SHARDS" --out "results/shard-$SHARD" \
            --build "$BUILD" --baseline-build "$BASELINE" --threshold "$THRESHOLD" ${RUNS:+--runs "$RUNS"} ||
            { status=$?; [ "$status" -eq 1 ] || exit "$status"; }
      - uses: actions/upload-artifact@v7
        if: ${{ always() }}
        with:
          name: shard-${{ matrix.shard }}
          path: results
          overwrite: true
          retention-days: 14

  verdict:
    needs: [plan, bench]
    # Also after a shard has failed: the merge then says which is missing.
    if: ${{ !cancelled() && needs.plan.result == 'success' }}
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: ./.github/actions/build
      - uses: actions/download-artifact@v8
        with:
          pattern: shard-*
          path: results
          merge-multiple: true
      - run: node "$CHATRIG" merge results/shard-* --out results/merged --ci
      - uses: actions/upload-artifact@v7
        if: ${{ always() }}
        with:
          name: verdict
          path: results/merged
          overwrite: true

  leak:
    needs: plan
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: ./.github/actions/build
      - name: Check for leaks
        env:
          BUILD: ${{ needs.plan.outputs.build }}
        run: node "$CHATRIG" leak --ci --build "$BUILD" --out results/leak
      - uses: actions/upload-artifact@v7
        if: ${{ always() }}
        with:
          name: leak
          path: |
            results/leak
            !results/leak/**/*.heapsnapshot
          overwrite: true
          retention-days: 14
