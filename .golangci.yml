version: "2"
run:
  build-tags: [peers]
linters:
  default: standard
  enable:
    - errorlint
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    staticcheck:
      # Errors reach users as whole sentences, some ending in a question.
      # A formula reads better with math.Pow than multiplied out.
      checks: ["all", "-ST1005", "-QF1005"]
    revive:
      enable-default-rules: true
      rules:
        - name: error-strings
          disabled: true
formatters:
  enable:
    - gofmt
