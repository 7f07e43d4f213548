name: Closeout
on: [push, pull_request]
permissions:
  contents: read

env:
  # What pip installs: git+URL@COMMIT, or the URL or path of a wheel. A secret or a repository variable
  # of the same name overrides it, but a pull request from a fork gets neither.
  CLOSEOUT_SOURCE: ""
  # The project's folder, from the top of the repository.
  CLOSEOUT_PROJECT: "."

jobs:
  verify:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
          lfs: true
          submodules: recursive
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - name: Install Closeout
        env:
          OVERRIDE: ${{ secrets.CLOSEOUT_SOURCE || vars.CLOSEOUT_SOURCE }}
        run: |
          sudo apt-get update
          sudo apt-get install -y libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core
          pip install "${OVERRIDE:-${CLOSEOUT_SOURCE:?Set it in .github/workflows/closeout.yml}}"
      # Content hashes decide what is reused, so an old cache is safe.
      - uses: actions/cache/restore@v6
        id: cache
        with:
          path: ${{ env.CLOSEOUT_PROJECT }}/.closeout
          key: closeout-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: closeout-

      - name: Find the commit to compare with
        id: base
        env:
          BEFORE: ${{ github.event.before }}
        run: |
          if [ -n "$GITHUB_BASE_REF" ]; then
            commit=$(git merge-base HEAD "refs/remotes/origin/$GITHUB_BASE_REF")
          else
            # A first push has none, and a forced push may have removed it.
            commit=$(git rev-parse --quiet --verify "$BEFORE^{commit}" || true)
          fi
          echo "commit=$commit" >> "$GITHUB_OUTPUT"
      - name: Verify the requirements
        id: verdicts
        run: |
          status=0
          closeout run -C "$CLOSEOUT_PROJECT" --no-pdf --fail-on failed --github-annotations || status=$?
          if [ "$status" -le 1 ]; then echo "reached=true" >> "$GITHUB_OUTPUT"; fi
          exit "$status"
      - name: Write the reports
        if: ${{ !cancelled() && steps.verdicts.outputs.reached == 'true' }}
        env:
          BASE: ${{ steps.base.outputs.commit }}
        run: |
          # For the rest of this step, GitHub takes no text of the project's for a command.
          exec 2>&1; echo "::stop-commands::$(openssl rand -hex 16)"
          # If the earlier commit cannot be assessed, the reports list no changes.
          closeout run -C "$CLOSEOUT_PROJECT" --since "$BASE" || closeout run -C "$CLOSEOUT_PROJECT"
          cat "$CLOSEOUT_PROJECT/reports/verification-summary.md" >> "$GITHUB_STEP_SUMMARY"
      - name: Stop regressions
        if: ${{ !cancelled() && steps.verdicts.outputs.reached == 'true' && github.event_name == 'pull_request' }}
        env:
          BASE: ${{ steps.base.outputs.commit }}
        run: |
          exec 2>&1; echo "::stop-commands::$(openssl rand -hex 16)"
          closeout diff -C "$CLOSEOUT_PROJECT" "$BASE" --fail-on regressed

      # Finished simulator runs are kept, even if the job failed or was cancelled.
      - uses: actions/cache/save@v6
        if: ${{ always() && steps.cache.outcome == 'success' }}
        with:
          path: ${{ env.CLOSEOUT_PROJECT }}/.closeout
          key: closeout-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() && steps.verdicts.outputs.reached == 'true' }}
        with:
          name: reports
          path: ${{ env.CLOSEOUT_PROJECT }}/reports/
