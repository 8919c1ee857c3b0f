name: Nightly suite

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:
    inputs:
      accept:
        description: Skip the comparison, and make this run the one to compare with
        type: boolean

permissions:
  actions: read
  contents: read

jobs:
  suite:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: pip install tpchgen-cli
      # The last run that passed, so that a regression keeps failing until it is fixed or accepted.
      - name: Fetch the earlier results
        if: ${{ !inputs.accept }}
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          last=$(gh run list --workflow nightly.yml --branch "$GITHUB_REF_NAME" --status success \
            --limit 1 --json databaseId --jq '.[0].databaseId // empty')
          if [ -z "$last" ] || ! gh run download "$last" --name suite --dir earlier; then
            echo "::warning::There are no earlier results to compare with"
          fi
      - name: Run the suite
        run: |
          if [ -f earlier/results.csv ]; then set -- --compare earlier/results.csv; fi
          scripts/suite.py --size default --work-dir results/nightly "$@" >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: suite
          path: results/nightly
