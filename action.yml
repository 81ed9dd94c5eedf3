name: chatrig
description: Fails the job when a chat UI got slower, leaks or misbehaves, and says so in the pull request.
branding:
  icon: activity
  color: blue

inputs:
  command:
    description: bench, check, explore, leak or e2e
    default: bench
  build:
    description: The build under test, as --build. By default the config's.
  baseline-build:
    description: The build to compare it with.
  baseline-ref:
    description: The git ref to compare it with. By default the config's baseline, or else the pull request's base.
  config:
    description: The config file. By default chatrig.config.jsonc, if it is there.
  scenarios:
    description: The ids of the scenarios to play, one a line. By default the config's, or all.
  threshold:
    description: As the command's --threshold.
  args:
    description: More arguments, one a line, such as --runs=10. No shell reads them, so they take no quotes.
  working-directory:
    description: The folder that the paths above are relative to.
    default: .
  out:
    description: The folder for the results.
    default: chatrig-results
  artifact:
    description: The name under which that folder is uploaded. Empty uploads nothing, and nor does Enterprise Server.
    default: chatrig-results
  upload-heap-snapshots:
    description: Whether the upload has the heap snapshots, which hold all that was in the app's memory, secrets too.
    default: "false"
  comment:
    description: Whether to keep a comment with the verdict on the pull request.
    default: "true"
  github-token:
    description: For the comment, which needs write access to pull requests. The command never sees it.
    default: ${{ github.token }}

outputs:
  verdict:
    description: pass, regression, leak, broken, inconclusive, measured or failed
    value: ${{ steps.gate.outputs.verdict }}
  results:
    description: The absolute path of the folder with the results, if any were written.
    value: ${{ steps.gate.outputs.results }}

runs:
  using: composite
  steps:
    - name: Look for a built chatrig
      id: build
      shell: bash
      run: node "$GITHUB_ACTION_PATH/scripts/action-cache.mjs" >> "$GITHUB_OUTPUT"
    - id: restore
      if: ${{ steps.build.outputs.built != 'true' }}
      uses: actions/cache/restore@v5
      with:
        key: ${{ steps.build.outputs.key }}
        path: ${{ steps.build.outputs.paths }}
    - name: Build chatrig if need be
      shell: bash
      run: node "$GITHUB_ACTION_PATH/scripts/install-if-stale.mjs"
    # Saved now, and not after the job, which a finding fails.
    - if: ${{ steps.build.outputs.built != 'true' && steps.restore.outputs.cache-hit != 'true' }}
      uses: actions/cache/save@v5
      with:
        key: ${{ steps.build.outputs.key }}
        path: ${{ steps.build.outputs.paths }}
    - name: Run the gate
      id: gate
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        GATE_COMMAND: ${{ inputs.command }}
        GATE_BUILD: ${{ inputs.build }}
        GATE_BASELINE_BUILD: ${{ inputs.baseline-build }}
        GATE_BASELINE_REF: ${{ inputs.baseline-ref }}
        GATE_CONFIG: ${{ inputs.config }}
        GATE_SCENARIOS: ${{ inputs.scenarios }}
        GATE_THRESHOLD: ${{ inputs.threshold }}
        GATE_ARGS: ${{ inputs.args }}
        GATE_OUT: ${{ inputs.out }}
        GATE_ARTIFACT: ${{ inputs.artifact }}
      # The runner signals only the shell, so the gate takes its place.
      run: exec node "$GITHUB_ACTION_PATH/dist/adapters/cli/action/gate-main.js"
    # This upload fails on Enterprise Server, and github.com fails a job that so much as names the older one.
    - name: Keep the results
      if: ${{ always() && inputs.artifact != '' && steps.gate.outputs.results != '' && steps.gate.outputs.uploads == 'true' }}
      uses: actions/upload-artifact@v7
      with:
        name: ${{ inputs.artifact }}
        path: |
          ${{ steps.gate.outputs.results }}
          ${{ inputs.upload-heap-snapshots != 'true' && format('!{0}/**/*.heapsnapshot', steps.gate.outputs.results) || '' }}
        overwrite: true
    - name: Comment on the pull request
      id: comment
      if: ${{ !cancelled() && inputs.comment == 'true' && steps.gate.outputs.verdict != '' }}
      shell: bash
      env:
        GATE_COMMAND: ${{ inputs.command }}
        GATE_ARTIFACT: ${{ inputs.artifact }}
        GATE_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        GATE_CONFIG: ${{ inputs.config }}
        GATE_BUILD: ${{ inputs.build }}
        GATE_SCENARIOS: ${{ inputs.scenarios }}
        GATE_ARGS: ${{ inputs.args }}
        GATE_MATRIX: ${{ toJSON(matrix) }}
        GATE_TOKEN: ${{ inputs.github-token }}
        GATE_WARNING: ${{ steps.gate.outputs.warning }}
        GATE_RESULTS: ${{ steps.gate.outputs.results }}
      run: node "$GITHUB_ACTION_PATH/dist/adapters/cli/action/comment-main.js"
