name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    # .ci/run installs Debian's packages.
    container:
      image: node:24-trixie
      # Some tests make namespaces of their own, for a small disk.
      options: --cap-add SYS_ADMIN --security-opt apparmor=unconfined
    timeout-minutes: 25
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  containers:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - run: docker compose up --build --detach --wait
      - name: Solve through the gateway, before and after both replicas are replaced
        shell: bash
        run: |
          ask() { curl --silent --show-error --fail-with-body --retry 5 --retry-all-errors "$@"; }
          model=http://127.0.0.1:8080/v1/models/plan
          ask http://127.0.0.1:8080/readyz | jq --exit-status '.blas | test("OpenBLAS")'
          ask --request PUT "$model" --data-binary @test/fixtures/plan.mps
          ask --request POST "$model/solve" | jq --exit-status '.status == "Optimal"'
          docker compose up --detach --wait --no-deps --force-recreate replica1 replica2
          ask "$model/solution" | jq --exit-status '.status == "Optimal"'
      - if: failure()
        run: docker compose logs
