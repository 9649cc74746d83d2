version: "2"
run:
  build-tags: [peers, browser, release]
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocognit
    - gocritic
    - intrange
    - lll
    - makezero
    - misspell
    - modernize
    - nilnesserr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    gocognit:
      min-complexity: 30
    lll:
      line-length: 120
      tab-width: 4
  exclusions:
    presets: [std-error-handling]
    rules:
      # A name that is deprecated for users may still be how takt's own packages talk to each other.
      - linters: [staticcheck]
        text: 'SA1019: .*takt''s own'
formatters:
  enable: [gofumpt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/taktsim/takt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
