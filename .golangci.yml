version: "2"

run:
  allow-parallel-runners: true

linters:
  default: none
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errcheck
    - errorlint
    - godox
    - govet
    - ineffassign
    - misspell
    - nolintlint
    - revive
    - staticcheck
    - unconvert
    - unused
  settings:
    errcheck:
      check-type-assertions: true
      exclude-functions:
        # Messages for a terminal, which has nowhere else to report a fault.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    errorlint:
      # %v is how an error's text is kept and its type deliberately dropped.
      errorf: false
    misspell:
      mode: restricted
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: blank-imports
        - name: context-as-argument
          arguments: [{allow-types-before: "*testing.T,testing.TB"}]
        - name: dot-imports
        - name: error-naming
        - name: error-return
        - name: error-strings
        - name: errorf
        - name: exported
          arguments: [disable-stuttering-check]
        - name: file-length-limit
          arguments: [{max: 400}]
        - name: package-comments
        - name: receiver-naming
        - name: unexported-return
        - name: unreachable-code
        - name: var-naming
          arguments: [[], [], [{skip-package-name-checks: true}]]
    # Imports run one way: the command (cli, show, session) -> worker -> workflows -> activities -> the rest.
    depguard:
      rules:
        temporal-server:
          list-mode: lax
          files:
            - "$all"
            - "!${base-path}/cmd/matchaudit/internal/embedded/**"
          deny:
            - pkg: go.temporal.io/server
              desc: only cmd/matchaudit/internal/embedded imports the Temporal server
            - pkg: github.com/temporalio/ui-server
              desc: only cmd/matchaudit/internal/embedded imports the Temporal UI
        command:
          list-mode: lax
          files:
            - "$all"
            - "!$test"
            - "!${base-path}/cmd/**"
            - "!${base-path}/bench/**"
            - "!${base-path}/cmd/matchaudit/internal/cli/**"
            - "!${base-path}/cmd/matchaudit/internal/session/**"
            - "!${base-path}/internal/output/terminal/**"
            - "!${base-path}/cmd/matchaudit/internal/embedded/**"
          deny:
            - pkg: github.com/matchaudit/matchaudit/cmd/matchaudit/internal/cli
              desc: only the command imports cmd/matchaudit/internal/cli
            - pkg: github.com/matchaudit/matchaudit/cmd/matchaudit/internal/session
              desc: only the command imports cmd/matchaudit/internal/session
            - pkg: github.com/matchaudit/matchaudit/cmd/matchaudit/internal/embedded
              desc: a program that uses the plugin must not compile the Temporal server
        worker:
          list-mode: lax
          files:
            - "$all"
            - "!$test"
            - "!${base-path}/cmd/**"
            - "!${base-path}/bench/**"
            - "!${base-path}/cmd/matchaudit/internal/cli/**"
            - "!${base-path}/cmd/matchaudit/internal/session/**"
            - "!${base-path}/internal/output/terminal/**"
            - "!${base-path}/examples/**"
            - "!${base-path}/worker/**"
          deny:
            - pkg: github.com/matchaudit/matchaudit/worker
              desc: only the command imports worker
        workflows:
          list-mode: lax
          files:
            - "$all"
            - "!$test"
            - "!${base-path}/cmd/**"
            - "!${base-path}/bench/**"
            - "!${base-path}/cmd/matchaudit/internal/cli/**"
            - "!${base-path}/cmd/matchaudit/internal/session/**"
            - "!${base-path}/internal/output/terminal/**"
            - "!${base-path}/examples/**"
            - "!${base-path}/worker/**"
            - "!${base-path}/workflows/**"
          deny:
            - pkg: github.com/matchaudit/matchaudit/workflows
              desc: only worker and the command import workflows
        activities:
          list-mode: lax
          files:
            - "$all"
            - "!$test"
            - "!${base-path}/cmd/**"
            - "!${base-path}/bench/**"
            - "!${base-path}/cmd/matchaudit/internal/cli/**"
            - "!${base-path}/cmd/matchaudit/internal/session/**"
            - "!${base-path}/internal/output/terminal/**"
            - "!${base-path}/examples/**"
            - "!${base-path}/worker/**"
            - "!${base-path}/workflows/**"
            - "!${base-path}/activities/**"
          deny:
            - pkg: github.com/matchaudit/matchaudit/activities
              desc: only workflows, worker and the command import activities
        pure:
          list-mode: lax
          files:
            - "${base-path}/solver/**"
            - "${base-path}/harm/**"
            - "${base-path}/pool/**"
            - "${base-path}/simulate/**"
            - "${base-path}/models/**"
          deny:
            - pkg: go.temporal.io
              desc: solver, harm, pool, simulate and models know nothing of Temporal
        test-only:
          list-mode: lax
          files:
            - "$all"
            - "!$test"
            - "!${base-path}/internal/testenv/**"
          deny:
            - pkg: github.com/matchaudit/matchaudit/internal/testenv
              desc: test servers stay out of the product
  exclusions:
    rules:
      # A deferred Close or Rollback is clean-up. Code that writes checks its Close or Commit in line.
      - linters: [errcheck]
        source: '^\s*defer .*\.(Close|Rollback|Remove|RemoveAll|Unlock|Destroy)\('

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
